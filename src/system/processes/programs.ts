import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, extname, isAbsolute, resolve } from 'node:path';
import type { Context } from '../context.js';
import { attempt, errorCode } from '../errors.js';
import { IS_WINDOWS, NOT_FROM_WORKING_FOLDER } from '../platform.js';

export interface Where extends Pick<Context, 'userEnv' | 'cwd'> {
  /** The user has typed this program as the command, so on Windows it may be in the working folder, as in cmd.exe. */
  isTyped?: boolean;
}

const SHELL_NAME = /^(cmd|pwsh|powershell|bash|sh)(\.exe)?$/i;

/** The file that the system would run for a program, if there is one. */
export function findProgram(where: Where, program: string): string | undefined {
  return candidatesFor(where, program).find(isRunnable);
}

export function candidatesFor({ userEnv, cwd = '/', isTyped }: Where, program: string): string[] {
  const isPath = program.includes('/') || (IS_WINDOWS && program.includes('\\'));
  const onPath = (userEnv.PATH ?? '/usr/bin:/bin').split(delimiter);
  if (!IS_WINDOWS) return (isPath ? [''] : onPath).map((one) => resolve(cwd, one, program));

  const extensions = (userEnv.PATHEXT ?? '.COM;.EXE;.BAT;.CMD').toLowerCase().split(';').filter(Boolean);
  const names = [...(extname(program) ? [program] : []), ...extensions.map((extension) => program + extension)];
  const listed = onPath.map((one) => one.replaceAll('"', '')).filter(Boolean);
  // The working folder may be a stranger's clone, so neither a shell nor a helper comes from there.
  const searched =
    isTyped && !SHELL_NAME.test(program)
      ? [...(NOT_FROM_WORKING_FOLDER in userEnv ? [] : ['']), ...listed]
      : listed.filter(isAbsolute);
  return (isPath ? [''] : searched).flatMap((one) => names.map((name) => resolve(cwd, one, name)));
}

/** What to hand to Node or execa. On Windows both would look for a bare name in the working folder first. */
export function programToStart(where: Where, program: string): string | undefined {
  return IS_WINDOWS ? findProgram(where, program) : program;
}

/** The user's shell. On Windows, SHELL may be left over from Git Bash and name nothing. */
export function userShell(where: Where): string {
  const { SHELL } = where.userEnv;
  if (!IS_WINDOWS) return SHELL || '/bin/sh';
  for (const name of [SHELL, 'pwsh', 'powershell']) {
    const file = name && findProgram(where, name);
    if (file) return file;
  }
  return cmdExe(where);
}

/** The whole path of Windows's own shell. */
export function cmdExe(where: Where): string {
  return findProgram(where, where.userEnv.COMSPEC || 'cmd.exe') ?? 'C:\\Windows\\System32\\cmd.exe';
}

function isRunnable(file: string): boolean {
  const check = () => isFile(file) && (accessSync(file, constants.X_OK), true);
  return attempt(check) ?? false;
}

function isFile(file: string): boolean {
  try {
    return statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch (error) {
    // The alias of an app from the Microsoft Store refuses stat, and can still be run.
    return IS_WINDOWS && errorCode(error) === 'EACCES';
  }
}
