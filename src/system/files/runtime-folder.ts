import { chmodSync, lstatSync, mkdirSync, statSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import type { Whereabouts } from '../context.js';
import { attempt, errorCode, Failure, reasonOf } from '../errors.js';
import { SECOND } from '../time.js';
import { readSessionNote } from './session.js';

/**
 * `cache` holds temporary credentials, `live` the files of running processes, `marks` small notes such as a spent MFA
 * code, `waiting` a mark for each shell that could not renew, `launches` what renewals read, and `code` V8's compiled
 * form of awsenv itself.
 */
type Area = 'cache' | 'live' | 'marks' | 'waiting' | 'launches' | 'code';

/** A temp cleaner may come by while awsenv runs, so what has been checked is trusted only for a moment. */
const TRUSTED_FOR = SECOND;

let checked = { at: 0, roots: new Map<string, string>(), folders: new Set<string>() };

export function inRuntimeFolder(context: Whereabouts, area: Area, name = ''): string {
  // Not path.join, which called this often sets V8's optimiser to work, at the cost of a millisecond.
  const folder = claimFolder(runtimeFolder(context) + sep + area);
  return name ? folder + sep + name : folder;
}

/** One for a home, whatever the caller's variables say: the one in use, for as long as it exists. */
export function runtimeFolder(context: Whereabouts): string {
  const isAged = Date.now() - checked.at > TRUSTED_FOR;
  const wasChecked = checked.at > 0;
  if (isAged) checked = { at: Date.now(), roots: new Map(), folders: new Set() };
  let root = checked.roots.get(context.home);
  if (root === undefined) {
    const noted = readSessionNote(context, isAged && wasChecked).runtimeFolder;
    root = claimFolder(noted && isOwnFolder(noted) ? noted : chooseRoot(context, noted));
    checked.roots.set(context.home, root);
  }
  return root;
}

/** The folder in use, and the others in which an earlier release may have left credentials. */
export function allRuntimeFolders(context: Whereabouts): string[] {
  const others = [sessionRoot(context), temporaryRoot(context)].flatMap((root) =>
    root && isOwnFolder(root) ? root : [],
  );
  return [...new Set([runtimeFolder(context), ...others])];
}

function chooseRoot(context: Whereabouts, noted: string | undefined): string {
  // XDG_RUNTIME_DIR outlives its folder after a logout, and reaches other users through su and sudo -E.
  const usable = [sessionRoot(context), noted].find(
    (root) => root && attempt(() => isOwn(statSync(dirname(root))) && !isLeftByRoot(root) && makeFolder(root)),
  );
  return usable ?? temporaryRoot(context);
}

function sessionRoot({ variables: { XDG_RUNTIME_DIR } }: Whereabouts): string | undefined {
  return XDG_RUNTIME_DIR && isAbsolute(XDG_RUNTIME_DIR) ? join(XDG_RUNTIME_DIR, 'awsenv') : undefined;
}

function temporaryRoot({ variables }: Whereabouts): string {
  const { TMPDIR, TMP, TEMP } = variables;
  return resolve(
    TMPDIR || TMP || TEMP || process.getBuiltinModule('node:os').tmpdir(),
    `awsenv-${process.getuid?.() ?? 'user'}`,
  );
}

export function isOwn({ uid }: Stats): boolean {
  return uid === (process.getuid?.() ?? uid);
}

function isOwnFolder(path: string): boolean {
  const stats = attempt(() => lstatSync(path, { throwIfNoEntry: false }));
  return stats !== undefined && stats.isDirectory() && isOwn(stats);
}

function isLeftByRoot(path: string): boolean {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  return stats?.uid === 0 && !isOwn(stats);
}

function makeFolder(path: string): Stats {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats) return stats;
  try {
    mkdirSync(path, 0o700);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
  return lstatSync(path);
}

function claimFolder(path: string): string {
  if (checked.folders.has(path)) return path;
  const refuse = (why: string) =>
    new Failure(
      `cannot keep credentials in ${path}: ${why}`,
      'Remove it, or set XDG_RUNTIME_DIR to a writable folder of your own.',
    );
  let stats: Stats;
  try {
    stats = makeFolder(path);
  } catch (error) {
    throw refuse(reasonOf(error));
  }
  if (stats.isSymbolicLink()) throw refuse('it is a symbolic link');
  if (!stats.isDirectory()) throw refuse('it is not a folder');
  if (!isOwn(stats)) throw refuse('it belongs to another user');
  if ((stats.mode & 0o777) !== 0o700) chmodSync(path, 0o700);
  checked.folders.add(path);
  return path;
}
