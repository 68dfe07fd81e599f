import { chmodSync, lstatSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import type { Whereabouts } from '../context.js';
import { attempt, errorCode, Failure, reasonOf } from '../errors.js';

/**
 * `cache` holds temporary credentials, `live` the files of running processes, `waiting` a mark for each shell
 * that could not renew, and `code` V8's compiled form of awsenv itself.
 */
type Area = 'cache' | 'live' | 'waiting' | 'code';

const checked = new Set<string>();

export function inRuntimeFolder(context: Whereabouts, area: Area, name = ''): string {
  return join(claimFolder(join(claimFolder(chooseRoot(context)), area)), name);
}

function chooseRoot({ variables }: Whereabouts): string {
  const base = variables.XDG_RUNTIME_DIR;
  // The variable outlives its folder after a logout, and reaches other users through su.
  if (base && isAbsolute(base)) {
    const root = join(base, 'awsenv');
    if (checked.has(root) || attempt(() => makeFolder(root))) return root;
  }
  return resolve(tmpdir(), `awsenv-${process.getuid?.() ?? 'user'}`);
}

function makeFolder(path: string): true {
  try {
    if (!lstatSync(path, { throwIfNoEntry: false })) mkdirSync(path, 0o700);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
  return true;
}

function claimFolder(path: string): string {
  if (checked.has(path)) return path;
  const refuse = (why: string) =>
    new Failure(
      `cannot keep credentials in ${path}: ${why}`,
      'Remove it, or set XDG_RUNTIME_DIR to a writable folder of your own.',
    );
  try {
    makeFolder(path);
  } catch (error) {
    throw refuse(reasonOf(error));
  }
  const stats = lstatSync(path);
  if (stats.isSymbolicLink()) throw refuse('it is a symbolic link');
  if (!stats.isDirectory()) throw refuse('it is not a folder');
  if (process.getuid && stats.uid !== process.getuid()) throw refuse('it belongs to another user');
  if ((stats.mode & 0o777) !== 0o700) chmodSync(path, 0o700);
  checked.add(path);
  return path;
}
