import { execa, type ResultPromise } from 'execa';
import type { Variables } from '../system/context.js';
import { IS_WINDOWS } from '../system/platform.js';
import { untouchedByExeca } from '../system/processes/programs.js';
import { handingOnDescriptors } from './descriptors.js';
import { cannotRun, endingOf, requireProgram, type Ending } from './ending.js';
import type { SignalRelay } from './signal-relay.js';

/** execa would otherwise merge awsenv's own variables back in, hide a window, and kill the child on a signal. */
export const UNSUPERVISED = {
  extendEnv: false,
  cleanup: false,
  reject: false,
  buffer: false,
  windowsHide: false,
} as const;

/** Runs the command on awsenv's own streams and terminal. */
export async function runChild(
  command: string[],
  env: Variables,
  folder: string | undefined,
  relay: SignalRelay,
): Promise<Ending> {
  const [program = '', ...parameters] = command;

  const file = fileToStart(program, env, folder);
  const child = handingOnDescriptors(() => execa(file, parameters, { ...UNSUPERVISED, env, stdio: 'inherit' }));
  relay.follow(child.pid);
  // Not execa's result, which takes a millisecond to put together, unless the command did not start.
  const result = child.pid === undefined ? await child : await exitOf(child);
  relay.stop();
  return endingOf(program, result);
}

function exitOf(child: ResultPromise): Promise<{ exitCode?: number; signal?: NodeJS.Signals }> {
  return new Promise((resolve) => {
    child.prependOnceListener('exit', (status: number | null, signal: NodeJS.Signals | null) =>
      resolve({ exitCode: status ?? undefined, signal: signal ?? undefined }),
    );
  });
}

/** On Windows a missing program would be left to cmd.exe, whose status for that is one that any command may give. */
export function fileToStart(program: string, variables: Variables, folder: string | undefined): string {
  if (program === '') throw cannotRun(program, 'ENOENT');
  return IS_WINDOWS ? untouchedByExeca(requireProgram({ variables, folder }, program)) : program;
}
