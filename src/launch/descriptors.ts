import type { SpawnOptions } from 'node:child_process';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { attempt } from '../system/errors.js';
import { HAS_PROC } from '../system/platform.js';
import { PASSES_OPEN_DESCRIPTORS } from '../system/runtime.js';

const FOLDER = '/proc/self/fd';
const CLOSE_ON_EXEC = 0o2000000;

let inherited: number[] | undefined;

/**
 * The descriptors above stderr that awsenv was started with, as from `3<file` or zsh's `<(…)`. Both runtimes
 * mark some of them close-on-exec, so they must be handed on by number. Linux only.
 * The first call must come before awsenv opens anything that stays open, which would pass for one of them.
 */
export function inheritedDescriptors(): number[] {
  return (inherited ??= HAS_PROC ? findInherited() : []);
}

function findInherited(): number[] {
  const open = (attempt(() => readdirSync(FOLDER)) ?? [])
    .map(Number)
    .filter((descriptor) => descriptor > 2)
    .map((descriptor) => ({
      descriptor,
      target: attempt(() => readlinkSync(`${FOLDER}/${descriptor}`)) ?? 'anon_inode',
    }));
  // The runtime's own are its event queues, and pipes of which it holds both ends. All come after its first queue.
  const firstOwn = Math.min(
    ...open.filter(({ target }) => target.startsWith('anon_inode')).map(({ descriptor }) => descriptor),
  );
  const isPaired = (target: string) =>
    target.startsWith('pipe:') && open.filter((other) => other.target === target).length > 1;
  return open
    .filter(({ descriptor, target }) => descriptor < firstOwn || !(target.startsWith('anon_inode') || isPaired(target)))
    .map(({ descriptor }) => descriptor)
    .filter((descriptor) => !PASSES_OPEN_DESCRIPTORS || isCloseOnExec(descriptor));
}

function isCloseOnExec(descriptor: number): boolean {
  const flags = /^flags:\s*(\d+)/m.exec(attempt(() => readFileSync(`${FOLDER}info/${descriptor}`, 'utf8')) ?? '')?.[1];
  return (parseInt(flags ?? '0', 8) & CLOSE_ON_EXEC) !== 0;
}

/**
 * Runs `start`, whose child gets the standard streams and the inherited descriptors. execa could be told of those, but
 * would take a tenth of a millisecond over each number up to the highest, and editors leave some in the hundreds.
 */
export function handingOnDescriptors<T>(start: () => T): T {
  const descriptors = inheritedDescriptors();
  if (descriptors.length === 0) return start();
  const stdio = Array<'inherit' | 'ignore'>(Math.max(...descriptors) + 1).fill('ignore');
  for (const descriptor of [0, 1, 2, ...descriptors]) stdio[descriptor] = 'inherit';
  const processes = process.getBuiltinModule('node:child_process');
  const { spawn } = processes;
  const spawnWithAll = (file: string, words: string[], options: SpawnOptions) => {
    const child = spawn(file, words, { ...options, stdio });
    return Object.defineProperty(child, 'stdio', { value: [null, null, null] });
  };
  Object.assign(processes, { spawn: spawnWithAll });
  try {
    return start();
  } finally {
    Object.assign(processes, { spawn });
  }
}
