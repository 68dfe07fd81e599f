import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Whereabouts } from '../context.js';
import { attempt, Failure, reasonOf } from '../errors.js';
import { isOwnerAlive, ownerTag } from '../processes/owners.js';
import {} from '../terminal/output.js';
import { writeAll } from '../terminal/streams.js';
import { newLivePath, removeFile, sweepLiveFiles, TEMPORARY_SUFFIX } from './live-files.js';

/** Creates a file that must not exist yet, private from its first byte under any umask. */
export function createPrivateFile(path: string, content: string | Buffer, finish?: (descriptor: number) => void): void {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(path, 'wx', 0o600);
    fs.fchmodSync(descriptor, 0o600);
    giveToFolderOwner(path);
    writeAll(descriptor, content);
    finish?.(descriptor);
  } catch (error) {
    if (descriptor !== undefined) removeFile(path);
    throw unwritable(path, error);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** Swaps a file of the runtime folder in one step. Nothing there needs to survive a power cut. */
export function replaceRuntimeFile(context: Whereabouts, path: string, content: string | Buffer): void {
  const temporary = newLivePath(context, 'tmp');
  createPrivateFile(temporary, content);
  fs.renameSync(temporary, path);
}

/** Swaps a lasting file in one step, through any symbolic link, keeping its owner and, unless told, its mode. */
export function replaceFile(context: Whereabouts, path: string, content: string | Buffer, mode?: number): void {
  const target = followLinks(path);
  const temporary = join(dirname(target), `.${ownerTag()}${TEMPORARY_SUFFIX}`);
  const pointer = newLivePath(context, 'pointer');
  try {
    const old = fs.statSync(target, { throwIfNoEntry: false });
    if (old && !old.isFile()) throw new Error('it is not a regular file');
    // A rename would go through even where the user has write-protected the file.
    if (old) fs.accessSync(target, fs.constants.W_OK);
    makePrivateFolder(dirname(target));
    sweepTemporaries(context, dirname(target));
    createPrivateFile(pointer, temporary);
    createPrivateFile(temporary, content, (descriptor) => {
      if (old) attempt(() => fs.fchownSync(descriptor, old.uid, old.gid));
      fs.fchmodSync(descriptor, mode ?? (old ? old.mode & 0o7777 : 0o600));
      fs.fsyncSync(descriptor);
    });
    fs.renameSync(temporary, target);
  } catch (error) {
    removeFile(temporary);
    throw unwritable(path, error);
  } finally {
    removeFile(pointer);
  }
}

export function makePrivateFolder(folder: string): void {
  const umask = process.umask(0o077);
  try {
    const first = fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const made = [];
    for (let path = folder; first && path.length >= first.length; path = dirname(path)) made.unshift(path);
    made.forEach(giveToFolderOwner);
  } finally {
    process.umask(umask);
  }
}

/** Under sudo -E, what root makes in a user's home must be that user's, who would be locked out otherwise. */
function giveToFolderOwner(path: string): void {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = fs.statSync(dirname(path));
  if (uid !== 0) attempt(() => fs.lchownSync(path, uid, gid));
}

/** Unlike realpath, this also follows a link whose target does not exist yet. */
export function followLinks(path: string, hopsLeft = 32): string {
  const folder = attempt(() => fs.realpathSync(dirname(path))) ?? dirname(path);
  const link = hopsLeft > 0 ? attempt(() => fs.readlinkSync(path)) : undefined;
  return link === undefined ? join(folder, basename(path)) : followLinks(resolve(folder, link), hopsLeft - 1);
}

// Pointers go with the runtime folder at a reboot, so the target's own folder is searched too.
function sweepTemporaries(context: Whereabouts, folder: string): void {
  sweepLiveFiles(context);
  for (const name of fs.readdirSync(folder)) {
    const isLeftOver = name.endsWith(TEMPORARY_SUFFIX) && !isOwnerAlive(name.slice(1, -TEMPORARY_SUFFIX.length));
    if (isLeftOver) removeFile(join(folder, name));
  }
}

export function unwritable(path: string, error: unknown): Failure {
  const cause = error instanceof Failure ? (error.cause ?? error) : error;
  const failure = new Failure(
    `cannot write ${path}: ${reasonOf(cause)}`,
    'That file is as it was. Free some space or make it and its folder writable, then try again.',
  );
  failure.cause = cause;
  return failure;
}
