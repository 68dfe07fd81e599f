import { accessSync, chmodSync, constants, lstatSync, mkdirSync, statSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import type { BaseEnv } from '../context.js';
import { attempt, errorCode, Failure, ifWritable, reasonOf, Unwritable } from '../errors.js';
import { SECOND } from '../time.js';
import { readDesktopNote } from './desktop-env.js';

/** A temp cleaner may come by while awsenv runs, so what has been checked is trusted only for a moment. */
const TRUSTED_FOR = SECOND;

const ELSEWHERE = 'Or set XDG_RUNTIME_DIR to a folder of your own, which awsenv follows on every system.';

export interface RuntimeFolders {
  /** A home has one, whatever the caller's variables say, so that all callers share a cache and locks. */
  usual: string;
  /** Where this run writes. A sandbox may show the usual folder read-only, and offer another. */
  inUse: string;
}

let checked = { at: 0, roots: new Map<string, RuntimeFolders>(), folders: new Set<string>() };

export function runtimeFolders(context: BaseEnv): RuntimeFolders {
  const isAged = Date.now() - checked.at > TRUSTED_FOR;
  const wasChecked = checked.at > 0;
  if (isAged) checked = { at: Date.now(), roots: new Map(), folders: new Set() };
  let roots = checked.roots.get(context.home);
  if (roots === undefined) {
    const noted = readDesktopNote(context, isAged && wasChecked).runtimeFolder;
    const usual = claimFolder(chooseRoot(context, noted));
    roots = { usual, inUse: isWritable(usual) ? usual : (spareRoot(context) ?? usual) };
    checked.roots.set(context.home, roots);
  }
  return roots;
}

/** Those two, and the others in which a sandbox or an earlier release may have left credentials. */
export function allRuntimeFolders(context: BaseEnv): string[] {
  const others = [loginRoot(context), temporaryRoot(context)].flatMap((root) =>
    root && isOwnFolder(root) ? root : [],
  );
  const roots = ifWritable(() => runtimeFolders(context));
  return [...new Set([...(roots ? [roots.inUse, roots.usual] : []), ...others])];
}

/** A file of the folder in use, and its namesake in the usual folder, which a sandbox can still read. */
export function withUsualCopy(context: BaseEnv, file: string): string[] {
  const { usual, inUse } = runtimeFolders(context);
  return usual === inUse ? [file] : [file, usual + file.slice(inUse.length)];
}

export function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function spareRoot(context: BaseEnv): string | undefined {
  const login = loginRoot(context);
  const candidates = [...(login && isUsable(login) ? [login] : []), temporaryRoot(context)];
  return candidates.find((root) => attempt(() => isWritable(claimFolder(root))));
}

/** The noted folder stays while it exists, except that one in a temporary folder gives way to that of a login. */
function chooseRoot(context: BaseEnv, noted: string | undefined): string {
  const isInUse = noted !== undefined && isOwnFolder(noted);
  if (isInUse && isLoginRoot(noted)) return noted;
  return (
    [loginRoot(context), noted].find((root) => (root === noted && isInUse) || isUsable(root)) ?? temporaryRoot(context)
  );
}

/** XDG_RUNTIME_DIR outlives its folder after a logout, and reaches other users through su and sudo -E. */
function isUsable(root: string | undefined): boolean {
  return Boolean(root && attempt(() => isOwn(statSync(dirname(root))) && !isLeftByRoot(root) && makeFolder(root)));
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
  const refuse = (why: string, hint: string, Kind = Failure) =>
    new Kind(`cannot keep credentials in ${path}: ${why}`, hint);
  let stats: Stats;
  try {
    stats = makeFolder(path);
    if (stats.isDirectory() && isOwn(stats) && (stats.mode & 0o777) !== 0o700) chmodSync(path, 0o700);
  } catch (error) {
    const isFull = ['ENOSPC', 'EDQUOT'].includes(errorCode(error) ?? '');
    throw refuse(
      reasonOf(error),
      isFull ? 'Free some space on that disk.' : `Make ${dirname(path)} a writable folder. ${ELSEWHERE}`,
      Unwritable,
    );
  }
  if (stats.isSymbolicLink()) throw refuse('it is a symbolic link', 'Remove the link.');
  if (!stats.isDirectory()) throw refuse('it is not a folder', 'Move it away.');
  if (!isOwn(stats)) throw refuse('it belongs to another user', `Have it removed. ${ELSEWHERE}`);
  checked.folders.add(path);
  return path;
}
