import { chmodSync, lstatSync, mkdirSync, statSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import type { BaseEnv } from '../context.js';
import { attempt, errorCode, Failure, reasonOf } from '../errors.js';
import { SECOND } from '../time.js';
import { readDesktopNote } from './desktop-env.js';

/** A temp cleaner may come by while awsenv runs, so what has been checked is trusted only for a moment. */
const TRUSTED_FOR = SECOND;

const ELSEWHERE = 'Or set XDG_RUNTIME_DIR to a folder of your own, which awsenv follows on every system.';

let checked = { at: 0, roots: new Map<string, string>(), folders: new Set<string>() };

/** A home has one runtime folder, whatever the caller's variables say, so that all callers share a cache and locks. */
export function runtimeFolder(context: BaseEnv): string {
  const isAged = Date.now() - checked.at > TRUSTED_FOR;
  const wasChecked = checked.at > 0;
  if (isAged) checked = { at: Date.now(), roots: new Map(), folders: new Set() };
  let root = checked.roots.get(context.home);
  if (root === undefined) {
    const noted = readDesktopNote(context, isAged && wasChecked).runtimeFolder;
    root = claimFolder(chooseRoot(context, noted));
    checked.roots.set(context.home, root);
  }
  return root;
}

/** The folder in use, and the others in which an earlier release may have left credentials. */
export function allRuntimeFolders(context: BaseEnv): string[] {
  const others = [loginRoot(context), temporaryRoot(context)].flatMap((root) =>
    root && isOwnFolder(root) ? root : [],
  );
  return [...new Set([runtimeFolder(context), ...others])];
}

/** The noted folder stays while it exists, except that one in a temporary folder gives way to that of a login. */
function chooseRoot(context: BaseEnv, noted: string | undefined): string {
  const isInUse = noted !== undefined && isOwnFolder(noted);
  if (isInUse && isLoginRoot(noted)) return noted;
  // XDG_RUNTIME_DIR outlives its folder after a logout, and reaches other users through su and sudo -E.
  const isUsable = (root: string | undefined) =>
    root && attempt(() => isOwn(statSync(dirname(root))) && !isLeftByRoot(root) && makeFolder(root));
  return (
    [loginRoot(context), noted].find((root) => (root === noted && isInUse) || isUsable(root)) ?? temporaryRoot(context)
  );
}

function loginRoot(context: BaseEnv): string | undefined {
  const { XDG_RUNTIME_DIR, TMPDIR } = context.userEnv;
  if (XDG_RUNTIME_DIR && isAbsolute(XDG_RUNTIME_DIR)) return join(XDG_RUNTIME_DIR, 'awsenv');
  return TMPDIR && isLoginRoot(temporaryRoot(context)) ? temporaryRoot(context) : undefined;
}

/** Whether the folder lies in XDG_RUNTIME_DIR, or in the TMPDIR that macOS gives each user in its place. */
function isLoginRoot(root: string): boolean {
  return root.endsWith(`${sep}awsenv`) || /\/var\/folders\/[^/]+\/[^/]+\/T\/[^/]+$/.test(root);
}

function temporaryRoot({ userEnv }: BaseEnv): string {
  const { TMPDIR, TMP, TEMP } = userEnv;
  return resolve(
    TMPDIR || TMP || TEMP || process.getBuiltinModule('node:os').tmpdir(),
    `awsenv-${process.getuid?.() ?? 'user'}`,
  );
}

export function isOwn({ uid }: Stats): boolean {
  return uid === (process.getuid?.() ?? uid);
}

export function isOwnFolder(path: string): boolean {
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

/** Makes the folder if need be, and fails unless it is the user's own and private. */
export function claimFolder(path: string): string {
  if (checked.folders.has(path)) return path;
  const refuse = (why: string, hint: string) => new Failure(`cannot keep credentials in ${path}: ${why}`, hint);
  let stats: Stats;
  try {
    stats = makeFolder(path);
    if (stats.isDirectory() && isOwn(stats) && (stats.mode & 0o777) !== 0o700) chmodSync(path, 0o700);
  } catch (error) {
    const isFull = ['ENOSPC', 'EDQUOT'].includes(errorCode(error) ?? '');
    throw refuse(
      reasonOf(error),
      isFull ? 'Free some space on that disk.' : `Make ${dirname(path)} a writable folder. ${ELSEWHERE}`,
    );
  }
  if (stats.isSymbolicLink()) throw refuse('it is a symbolic link', 'Remove the link.');
  if (!stats.isDirectory()) throw refuse('it is not a folder', 'Move it away.');
  if (!isOwn(stats)) throw refuse('it belongs to another user', `Have it removed. ${ELSEWHERE}`);
  checked.folders.add(path);
  return path;
}
