// Which packages a command's Python has, as far as that shows from outside.

import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../system/errors.js';
import { findProgram, type Where } from '../system/processes/programs.js';

/** The environments that the command is likely to use: its own, the one on PATH, and the project's. */
export function pythonRoots(where: Where, [program]: string[]): string[] {
  const programs = [program, 'python3'].flatMap((name) => (name && findProgram(where, name)) || []);
  return [...programs.map((path) => dirname(dirname(path))), join(where.cwd ?? '/', '.venv')];
}

export function hasPackage(root: string, name: string): boolean {
  const versions = attempt(() => readdirSync(join(root, 'lib')))?.filter((one) => one.startsWith('python3')) ?? [];
  // Windows has no folder for the version.
  return [...versions, ''].some((version) => existsSync(join(root, 'lib', version, 'site-packages', name)));
}
