import { existsSync } from 'node:fs';
import { quote } from 'shlex';
import type { Context } from '../system/context.js';
import { Failure } from '../system/errors.js';
import { candidatesFor, findProgram } from '../system/processes/programs.js';

/** How a command ended, and so how awsenv ends. */
export type Ending = { status: number; signal?: undefined } | { signal: NodeJS.Signals; status?: undefined };

/** The statuses of env(1). */
export const LAUNCH_FAILED = 125;
const CANNOT_EXECUTE = 126;
const NOT_FOUND = 127;

export function endingOf(
  program: string,
  result: { exitCode?: number; signal?: NodeJS.Signals; code?: string },
): Ending {
  if (result.signal) return { signal: result.signal };
  if (result.exitCode === undefined) throw cannotRun(program, result.code);
  return { status: result.exitCode };
}

export function cannotRun(program: string, code: string | undefined): Failure {
  return code === 'ENOENT' || program === ''
    ? new Failure(`cannot run ${program}: command not found`, notFoundHint(program), NOT_FOUND)
    : new Failure(
        `cannot run ${program}: ${code === 'EACCES' ? 'permission denied' : code}`,
        'Check that it is an executable file.',
        CANNOT_EXECUTE,
      );
}

function notFoundHint(program: string): string {
  if (/^\w+=/.test(program)) return 'To set a variable, put env in front:  awsenv LABEL -- env NAME=VALUE COMMAND';
  if (/[\s|;&<>]/.test(program)) {
    return `It runs with no shell. For a whole line:  awsenv LABEL -- sh -c ${quote(program)}`;
  }
  return `It runs with no shell. For an alias or a function:  awsenv LABEL -- $SHELL -ic ${quote(program)}`;
}

/** The file that would run, or the error that a shell would give. */
export function requireProgram(where: Pick<Context, 'variables' | 'folder'>, program: string): string {
  const file = findProgram(where, program);
  if (file) return file;
  throw cannotRun(program, candidatesFor(where, program).some((one) => existsSync(one)) ? 'EACCES' : 'ENOENT');
}
