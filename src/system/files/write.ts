import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lchownSync,
  mkdirSync,
  openSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { BaseEnv } from '../context.js';
import { attempt, errorCode, Failure, reasonOf, Unwritable } from '../errors.js';
import { isOwnerAlive, ownerTag } from '../processes/owners.js';
import { writeAll } from '../terminal/streams.js';
import { newLivePath, removeFile, sweepLiveFiles } from './live-files.js';
import { BESIDE } from './own-files.js';
import { wayToWrite } from './way-to-write.js';

/** Creates a file that must not exist yet, private from its first byte under any umask. */
export function createPrivateFile(
  path: string,
  content: string | Buffer | Buffer[],
  finish?: (descriptor: number) => void,
): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'wx', 0o600);
    setMode(descriptor, 0o600);
    giveToFolderOwner(path);
    for (const piece of [content].flat()) writeAll(descriptor, piece);
    finish?.(descriptor);
  } catch (error) {
    if (descriptor !== undefined) removeFile(path);
    throw unwritable(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** A mount that keeps no modes, such as a Windows drive under WSL, refuses this. It gives each file its own mode. */
function setMode(descriptor: number, mode: number): void {
  try {
    fchmodSync(descriptor, mode);
  } catch (error) {
    if (!['EPERM', 'EACCES', 'ENOTSUP', 'ENOSYS'].includes(errorCode(error) ?? '')) throw error;
  }
}

/** Swaps a file of the runtime folder in one step. Nothing there needs to survive a power cut. */
export function replaceRuntimeFile(context: BaseEnv, path: string, content: string | Buffer, mode?: number): void {
  const temporary = newLivePath(context, 'tmp');
  createPrivateFile(temporary, content, mode ? (descriptor) => setMode(descriptor, mode) : undefined);
  const discard = () => removeFile(temporary);
  writing(path, () => renameSync(temporary, path), discard);
}

/** A private file that lasts no longer than this process. Gives its path. */
export function createLiveFile(context: BaseEnv, kind: string, content: string): string {
  const file = newLivePath(context, kind);
  createPrivateFile(file, content);
  return file;
}

/** Gives work a private file that lasts as long as the work does. */
export function withLiveFile<T>(context: BaseEnv, content: string, work: (file: string) => Promise<T>): Promise<T> {
  const file = createLiveFile(context, 'config', content);
  return work(file).finally(() => removeFile(file));
}

/** Swaps a lasting file in one step, through any symbolic link, keeping its owner and, unless told, its mode. */
export function replaceFile(context: BaseEnv, path: string, content: string | Buffer, mode?: number): void {
  const staged = stageFile(context, path, content, mode);
  try {
    staged.commit();
  } finally {
    staged.discard();
  }
}

export interface StagedFile {
  commit(): void;
  /** Removes what is left of the staging, whether or not it was committed. */
  discard(): void;
}

let stagedCount = 0;

/** Does all of `replaceFile` but the last step, and so meets a full disk or a read-only file before anything changes. */
export function stageFile(context: BaseEnv, path: string, content: string | Buffer, mode?: number): StagedFile {
  const target = followLinks(path);
  const temporary = join(dirname(target), `.${ownerTag()}.${++stagedCount}${BESIDE.temporary}`);
  const pointer = newLivePath(context, 'pointer');
  const discard = () => [temporary, pointer].forEach(removeFile);
  const step = (work: () => void) => writing(path, work, discard);
  sweepLiveFiles(context);
  createPrivateFile(pointer, temporary);
  step(() => {
    const old = statSync(target, { throwIfNoEntry: false });
    if (old && !old.isFile()) throw new Error('it is not a regular file');
    // A rename would go through even where the user has write-protected the file.
    if (old) accessSync(target, constants.W_OK);
    makePrivateFolder(dirname(target));
    sweepTemporaries(dirname(target));
    createPrivateFile(temporary, content, (descriptor) => {
      if (old) attempt(() => fchownSync(descriptor, old.uid, old.gid));
      setMode(descriptor, mode ?? (old ? old.mode & 0o7777 : 0o600));
      fsyncSync(descriptor);
    });
  });
  return { commit: () => step(() => renameSync(temporary, target)), discard };
}

/** Removes the file that a path leads to, where that must not fail in silence. */
export function removeTarget(path: string): void {
  try {
    rmSync(followLinks(path), { force: true });
  } catch (error) {
    throw new Failure(`cannot remove ${path}: ${reasonOf(error)}`, 'Make its folder writable, then try again.');
  }
}

export function makePrivateFolder(folder: string): void {
  const umask = process.umask(0o077);
  try {
    const first = mkdirSync(folder, { recursive: true, mode: 0o700 });
    const made = [];
    for (let path = folder; first && path.length >= first.length; path = dirname(path)) made.unshift(path);
    made.forEach(giveToFolderOwner);
  } catch (error) {
    throw unwritable(folder, error);
  } finally {
    process.umask(umask);
  }
}

/** Under sudo -E, what root makes in a user's home must be that user's, who would be locked out otherwise. */
function giveToFolderOwner(path: string): void {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = statSync(dirname(path));
  if (uid !== 0) attempt(() => lchownSync(path, uid, gid));
}

/** Unlike realpath, this also follows a link whose target does not exist yet. */
export function followLinks(path: string, hopsLeft = 32): string {
  const folder = attempt(() => realpathSync(dirname(path))) ?? dirname(path);
  const link = hopsLeft > 0 ? attempt(() => readlinkSync(path)) : undefined;
  return link === undefined ? join(folder, basename(path)) : followLinks(resolve(folder, link), hopsLeft - 1);
}

// Pointers go with the runtime folder at a reboot, so the target's own folder is searched too.
function sweepTemporaries(folder: string): void {
  for (const name of readdirSync(folder)) {
    if (name.endsWith(BESIDE.temporary) && !isOwnerAlive(name.split('.')[1] ?? '')) removeFile(join(folder, name));
  }
}

/** Turns an error of the work into a Failure that names the path and the way out. */
export function writing(path: string, work: () => void, cleanUp?: () => void): void {
  try {
    work();
  } catch (error) {
    cleanUp?.();
    throw unwritable(path, error);
  }
}

function unwritable(path: string, error: unknown): Failure {
  const cause = error instanceof Failure ? (error.cause ?? error) : error;
  const hint = wayToWrite(path, followLinks(path), errorCode(cause));
  return Object.assign(new Unwritable(`cannot write ${path}: ${reasonOf(cause)}`, hint), { cause });
}
