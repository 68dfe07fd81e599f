import { closeSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Variables } from '../system/context.js';
import { attempt, Failure } from '../system/errors.js';
import { findExecve, type Execve } from '../system/runtime.js';
import { inheritedDescriptors } from './descriptors.js';
import { cannotRun, requireProgram } from './ending.js';

export function requireExecve(): Execve {
  const execve = findExecve();
  if (execve) return execve;
  throw new Failure(
    `--exec needs Node 22.15 or later on Linux or macOS, and this is ${process.version}`,
    'Leave --exec out, or use a newer Node or the single executable.',
  );
}

/** Becomes the command. Node aborts when execve fails, so what execvp would check is checked first. */
export function replaceProcess(command: string[], environment: Variables, folder: string | undefined): never {
  const [program = '', ...parameters] = command;
  const where = { variables: environment, folder };
  const file = requireProgram(where, program);
  const start = attempt(() => readStart(file));
  const interpreter = /^#![ \t]*([^ \t\n]+)/.exec(start ?? '')?.[1];
  if (interpreter) requireProgram(where, resolve(interpreter));

  // Node ignores these two, and exec keeps an ignored signal ignored but resets a handled one.
  for (const signal of ['SIGPIPE', 'SIGXFSZ']) process.on(signal, () => undefined);

  const isBareScript = start !== undefined && !interpreter && !start.includes('\0');
  const [path, words] = isBareScript ? ['/bin/sh', ['sh', file, ...parameters]] : [file, command];
  requireExecve()(path, words, environment, inheritedDescriptors());
  throw cannotRun(program, 'the system refused it');
}

function readStart(file: string): string {
  const descriptor = openSync(file, 'r');
  const buffer = Buffer.alloc(256);
  const length = readSync(descriptor, buffer);
  closeSync(descriptor);
  return buffer.toString('utf8', 0, length);
}
