import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { Context } from '../context.js';
import { attempt } from '../errors.js';

/** The file that the system would run for a program, if there is one. */
export function findProgram(context: Pick<Context, 'variables' | 'folder'>, program: string): string | undefined {
  return candidatesFor(context, program).find(isRunnable);
}

export function candidatesFor(
  { variables, folder = '/' }: Pick<Context, 'variables' | 'folder'>,
  program: string,
): string[] {
  const folders = program.includes('/') ? [''] : (variables.PATH ?? '/usr/bin:/bin').split(delimiter);
  return folders.map((one) => resolve(folder, one, program));
}

export function isRunnable(file: string): boolean {
  const check = () => statSync(file, { throwIfNoEntry: false })?.isFile() && (accessSync(file, constants.X_OK), true);
  return attempt(check) ?? false;
}
