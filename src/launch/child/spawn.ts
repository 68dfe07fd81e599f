import { spawn, type ChildProcess } from 'node:child_process';
import type { Variables } from '../../system/context.js';
import { errorCode } from '../../system/errors.js';
import { IS_WINDOWS } from '../../system/platform.js';
import { findProgram } from '../../system/processes/programs.js';
import { cannotRun } from './cannot-run.js';
import { inheritedDescriptors } from './descriptors.js';
import type { ExitStatus } from './exit-status.js';
import { throughShell } from './file-format.js';

export interface Command {
  words: string[];
  env: Variables;
  cwd: string | undefined;
}

export interface Streams {
  stdio: readonly ['inherit', 'inherit', 'inherit'] | readonly ['ignore', 'pipe', 'pipe'];
  detached?: boolean;
}

/** Runs a command to its end. `onStart` gets the process before any signal or output can be handled. */
export async function runChild(
  command: Command,
  streams: Streams,
  onStart: (child: ChildProcess) => void,
): Promise<ExitStatus> {
  const [program = ''] = command.words;
  const where = { userEnv: command.env, cwd: command.cwd, isTyped: true };
  const file = findProgram(where, program);
  // On Windows a missing program would be left to cmd.exe, whose status for that is one that any command may give.
  if (program === '' || (IS_WINDOWS && !file)) throw cannotRun(where, program);
  const start = IS_WINDOWS ? (await import('./spawn-windows.js')).startOnWindows : startOnPosix;

  return new Promise<ExitStatus>((resolve, reject) => {
    const child = start(file, command, streams);
    child.on('error', reject);
    child.on('close', (status, signal) => resolve(signal ? { signal } : { status: status ?? 0 }));
    if (child.pid !== undefined) onStart(child);
  }).catch((error: unknown) => {
    throw errorCode(error) ? cannotRun(where, program, errorCode(error)) : error;
  });
}

function startOnPosix(file: string | undefined, { words, env }: Command, streams: Streams): ChildProcess {
  const [program = '', ...parameters] = (file && throughShell(file, words)) || words;
  const stdio: ('inherit' | 'ignore' | 'pipe')[] = [...streams.stdio];
  for (const descriptor of inheritedDescriptors()) stdio[descriptor] = 'inherit';
  return spawn(program, parameters, { ...streams, env, stdio: Array.from(stdio, (use) => use ?? 'ignore') });
}
