import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { Variables } from '../system/context.js';
import { attempt, Failure } from '../system/errors.js';
import { cannotRun } from './ending.js';

type Execve = (file: string, command: string[], environment: Variables) => never;

const { execve } = process as { execve?: Execve };

export function requireExecve(): Execve {
  if (execve && process.platform !== 'win32') return execve;
  throw new Failure(
    `--exec needs Node 22.15 or later on Linux or macOS, and this is ${process.version}`,
    'Leave --exec out, or use a newer Node.',
  );
}

/** Becomes the command. Node aborts when execve fails, so what execvp would check is checked first. */
export function replaceProcess(command: string[], environment: Variables): never {
  const [program = '', ...parameters] = command;
  const file = findProgram(program, environment.PATH ?? '/usr/bin:/bin');
  const start = attempt(() => readStart(file));
  const interpreter = /^#![ \t]*([^ \t\n]+)/.exec(start ?? '')?.[1];
  if (interpreter) findProgram(resolve(interpreter), '');

  // Node ignores these two, and exec keeps an ignored signal ignored but resets a handled one.
  for (const signal of ['SIGPIPE', 'SIGXFSZ']) process.on(signal, () => undefined);
  const isBareScript = start !== undefined && !interpreter && !start.includes('\0');
  return isBareScript
    ? requireExecve()('/bin/sh', ['sh', file, ...parameters], environment)
    : requireExecve()(file, command, environment);
}

function findProgram(program: string, path: string): string {
  const candidates = program.includes('/')
    ? [program]
    : path.split(delimiter).map((folder) => resolve(folder, program));
  const existing = candidates.filter((file) => attempt(() => statSync(file)));
  const runnable = existing.find((file) => attempt(() => (accessSync(file, constants.X_OK), statSync(file).isFile())));
  if (runnable) return runnable;
  throw cannotRun(program, existing.length > 0 ? 'EACCES' : 'ENOENT');
}

function readStart(file: string): string {
  const descriptor = openSync(file, 'r');
  const buffer = Buffer.alloc(256);
  const length = readSync(descriptor, buffer);
  closeSync(descriptor);
  return buffer.toString('utf8', 0, length);
}
