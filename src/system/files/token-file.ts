import {
  accessSync,
  closeSync,
  constants,
  fsyncSync,
  ftruncateSync,
  openSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import type { Context } from '../context.js';
import { attempt, errorCode, failureOrThrow, Unwritable } from '../errors.js';
import { withoutInterruption } from '../processes/signals.js';
import { removeFile } from './live-files.js';
import { withLockIfWritable } from './lock.js';
import { BESIDE } from './own-files.js';
import { readJsonIfWhole } from './read.js';
import { createPrivateFile, followLinks, writing } from './write.js';

const RESERVED_BYTES = 64 * 1024;

const stagingPath = (file: string) => followLinks(file) + BESIDE.nextToken;

/** Takes the lock of a token file, and first finishes a replacement that a killed process had written. */
export function withTokenFile<T>(context: Context, file: string, work: () => T | Promise<T>): Promise<T> {
  return withLockIfWritable(context, file, () => {
    const staging = stagingPath(file);
    const isNewer = attempt(() => statSync(staging).mtimeMs >= statSync(file).mtimeMs);
    if (isNewer && readJsonIfWhole(staging)) writing(file, () => putInPlace(staging, file));
    else removeFile(staging);
    return work();
  });
}

/**
 * Stores what `renew` gives; undefined keeps the file. Call it inside `withTokenFile`.
 * AWS spends a refresh token as it answers, so room for the new one is secured before AWS is asked.
 */
export function replaceToken(file: string, renew: () => Promise<string | undefined>): Promise<void> {
  const staging = stagingPath(file);
  return withoutInterruption(async () => {
    requireRoom(file, () => {
      refuseReadOnlyMount(file);
      createPrivateFile(staging, ' '.repeat(RESERVED_BYTES));
    });
    const content = await renew().catch((error: unknown) => {
      removeFile(staging);
      throw error;
    });
    if (content === undefined) return removeFile(staging);

    writing(file, () => {
      // An awsenv that shares no lock with this one may have taken the reserve for a killed process's.
      const descriptor = openSync(staging, constants.O_WRONLY | constants.O_CREAT, 0o600);
      ftruncateSync(descriptor, writeSync(descriptor, content));
      fsyncSync(descriptor);
      closeSync(descriptor);
      putInPlace(staging, file);
    });
  });
}

/** For a refresh that another program makes, and saves in place. */
export function requireWritableToken(file: string): void {
  requireRoom(file, () => accessSync(file, constants.W_OK));
}

function requireRoom(file: string, check: () => void): void {
  try {
    writing(file, check);
  } catch (error) {
    const { message, hint } = failureOrThrow(error);
    const why =
      'The sign-in was not refreshed, since that would use it up. In a sandbox, launch the label outside first.';
    throw new Unwritable(message, `${hint}\n${why}`);
  }
}

/** The file alone may be mounted read-only, in a folder that can be written. */
function refuseReadOnlyMount(file: string): void {
  try {
    accessSync(file, constants.W_OK);
  } catch (error) {
    if (errorCode(error) === 'EROFS') throw error;
  }
}

/** A file that is a mount point cannot be swapped. The staged copy covers the moment in which it is rewritten. */
function putInPlace(staging: string, file: string): void {
  try {
    renameSync(staging, followLinks(file));
  } catch (error) {
    if (errorCode(error) !== 'EBUSY') throw error;
    writeFileSync(file, readFileSync(staging));
    removeFile(staging);
  }
}
