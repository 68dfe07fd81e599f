// awsenv runs as an npm package on Node, or as one executable that Bun has compiled. All that differs stands here.

import { closeSync, constants, openSync, readFileSync, readSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import type { Variables } from './context.js';
import { attempt } from './errors.js';
import { HAS_PROC, IS_MACOS, IS_WINDOWS } from './platform.js';
import { restoreDefault } from './processes/signals.js';

/** Bun shows the executable's own files in this folder. */
const EMBEDDED_FOLDER = '/$bunfs/root';

export const IS_STANDALONE = process.argv[1]?.startsWith(EMBEDDED_FOLDER) ?? false;

export function describeBuild(): string {
  return IS_STANDALONE
    ? `the single executable, on Bun ${process.versions.bun}`
    : `the npm package, on Node ${process.version}`;
}

/** What starts this awsenv, and the name under which each of those files may be linked on PATH. */
export function ownFiles(): { file: string; name: string }[] {
  if (IS_STANDALONE) return [{ file: process.execPath, name: 'awsenv' }];
  return [
    { file: process.execPath, name: 'node' },
    { file: ownScript(), name: 'awsenv' },
  ];
}

/** Reads package.json or a file of shell/. */
export function readPackageFile(path: string): string {
  return readFileSync(join(IS_STANDALONE ? EMBEDDED_FOLDER : join(ownScript(), '../..'), path), 'utf8');
}

function ownScript(): string {
  return realpathSync.native(process.argv[1] ?? '');
}

type Hash = (algorithm: string, data: string | Buffer, encoding: 'hex') => string;
declare const Bun: { CryptoHasher: { hash: Hash }; gc(isFull: boolean): void };

const MOST_GARBAGE = 2 * 1024 * 1024;
let garbageBytes = 0;

/** For a loop that copies much. Bun would let the copies grow to twice the size of all that is still in use. */
export function noteGarbage(bytes: number): void {
  garbageBytes = (garbageBytes % MOST_GARBAGE) + bytes;
  if (IS_STANDALONE && garbageBytes >= MOST_GARBAGE) Bun.gc(true);
}

/** Bun hashes natively with no module to load. Loading node:crypto would be a third of what a cached export adds. */
export function nativeHash(algorithm: string, data: string | Buffer): string | undefined {
  return IS_STANDALONE ? Bun.CryptoHasher.hash(algorithm, data, 'hex') : undefined;
}

/** Bun would answer a crash with a page of text, and on macOS with a report to its makers. */
export function silenceCrashReports(): void {
  if (!IS_STANDALONE) return;
  for (const signal of ['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGABRT', 'SIGTRAP'] as const) restoreDefault(signal);
  if (IS_MACOS) setNativeVariable('BUN_CRASH_REPORT_URL', '');
}

/** Bun keeps process.env to itself, where a native module such as the keychain's cannot see a change. */
export function setNativeVariable(name: string, value: string | undefined): void {
  if (!IS_STANDALONE) return;
  if (value === undefined) libc().unsetenv(cText(name));
  else libc().setenv(cText(name), cText(value), 1);
}

export type Execve = (file: string, command: string[], environment: Variables, descriptors: number[]) => void;

/** Replaces this process. Node has execve from 22.15 on, and closes the low descriptors whatever it is told. */
export function findExecve(): Execve | undefined {
  if (IS_WINDOWS) return undefined;
  return IS_STANDALONE ? execveOfLibc : (process as { execve?: Execve }).execve;
}

/** Bun's own execve would close every descriptor above stderr. */
function execveOfLibc(...[file, command, environment, descriptors]: Parameters<Execve>): void {
  // Not fcntl, which takes the flags as a variadic argument: bun:ffi cannot pass one on Apple's processors.
  const FIONCLEX = IS_MACOS ? 0x20006602 : 0x5450;
  for (const descriptor of descriptors) libc().ioctl(descriptor, FIONCLEX);
  const variables = Object.entries(environment).map(([name, value]) => `${name}=${value}`);
  const lists = [command, variables].map((texts) => texts.map(cText));
  const pointersTo = (texts: Buffer[]) => BigUint64Array.from([...texts.map((text) => ffi().ptr(text)), 0], BigInt);
  libc().execve(cText(file), ...lists.map(pointersTo));
  // Keeps the texts alive until the call has returned.
  lists.length = 0;
}

/** Bun reads a terminal in a thread that cannot be called back, which would take the next line from the shell. */
export function makeStoppable(keyboard: Readable): void {
  if (!IS_STANDALONE) return;
  const descriptor = openSync('/dev/tty', constants.O_RDONLY | constants.O_NONBLOCK);
  const poll = () => {
    if (keyboard.destroyed) return closeSync(descriptor);
    const buffer = Buffer.alloc(256);
    const length = attempt(() => readSync(descriptor, buffer));
    if (length === undefined) setTimeout(poll, 10);
    else keyboard.push(length > 0 ? buffer.subarray(0, length) : null);
  };
  keyboard._read = poll;
}

/**
 * On Linux, Bun starts a child with vfork. If the job is stopped before that child's exec, the child stops and awsenv
 * cannot, so the shell waits for ever. A child that is started here inherits a mask with which no terminal stops it.
 */
export function startUnstoppable<T>(start: () => T): T {
  if (!IS_STANDALONE || !HAS_PROC) return start();
  const [SIG_BLOCK, SIG_SETMASK] = [0, 2];
  const [SIGTSTP, SIGTTIN, SIGTTOU] = [20, 21, 22];
  const before = signalSet();
  libc().sigprocmask(SIG_BLOCK, signalSet(SIGTSTP, SIGTTIN, SIGTTOU), before);
  try {
    return start();
  } finally {
    libc().sigprocmask(SIG_SETMASK, before, signalSet());
  }
}

/** A sigset_t: 1,024 bits, of which the lowest stands for signal 1. */
function signalSet(...signals: number[]): Uint32Array {
  const set = new Uint32Array(32);
  set[0] = signals.reduce((bits, signal) => bits | (1 << (signal - 1)), 0);
  return set;
}

type LibcName = 'setenv' | 'unsetenv' | 'ioctl' | 'execve' | 'sigprocmask';
type Libc = Record<LibcName, (...values: (ArrayBufferView | number)[]) => number>;

interface Ffi {
  dlopen(file: string, functions: object): { symbols: Libc };
  ptr(bytes: Buffer): number;
}

const ffi = () => process.getBuiltinModule('bun:ffi') as Ffi;
const cText = (text: string) => Buffer.from(`${text}\0`);
let openedLibc: Libc | undefined;

function libc(): Libc {
  return (openedLibc ??= ffi().dlopen(IS_MACOS ? 'libSystem.B.dylib' : 'libc.so.6', {
    setenv: { args: ['ptr', 'ptr', 'int'] },
    unsetenv: { args: ['ptr'] },
    ioctl: { args: ['int', 'u64'] },
    execve: { args: ['ptr', 'ptr', 'ptr'] },
    sigprocmask: { args: ['int', 'ptr', 'ptr'] },
  }).symbols);
}
