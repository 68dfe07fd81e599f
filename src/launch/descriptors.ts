import { readdirSync, readlinkSync } from 'node:fs';
import { attempt } from '../system/errors.js';

const FOLDER = '/proc/self/fd';

/**
 * The descriptors above stderr that awsenv was started with, as from `3<file` or zsh's `<(…)`. Node marks them
 * close-on-exec, so they must be handed on by number. Linux only. Call it before anything else is opened.
 */
export function inheritedDescriptors(): number[] {
  const open = (attempt(() => readdirSync(FOLDER)) ?? [])
    .map(Number)
    .filter((descriptor) => descriptor > 2)
    .map((descriptor) => ({
      descriptor,
      target: attempt(() => readlinkSync(`${FOLDER}/${descriptor}`)) ?? 'anon_inode',
    }));
  // Node's own are its event queues, and pipes of which it holds both ends. All come after its first queue.
  const firstOwn = Math.min(
    ...open.filter(({ target }) => target.startsWith('anon_inode')).map(({ descriptor }) => descriptor),
  );
  const isPaired = (target: string) =>
    target.startsWith('pipe:') && open.filter((other) => other.target === target).length > 1;
  return open
    .filter(({ descriptor, target }) => descriptor < firstOwn || !(target.startsWith('anon_inode') || isPaired(target)))
    .map(({ descriptor }) => descriptor);
}
