import { closeSync, fsyncSync, ftruncateSync, openSync, renameSync, statSync, writeSync } from 'node:fs';
import type { Context } from '../context.js';
import { attempt } from '../errors.js';
import { withoutInterruption } from '../processes/signals.js';
import { removeFile } from './live-files.js';
import { withLock } from './lock.js';
import { BESIDE } from './own-files.js';
import { readJsonIfWhole } from './read.js';
import { createPrivateFile, followLinks, writing } from './write.js';

const RESERVED_BYTES = 64 * 1024;

const stagingPath = (file: string) => followLinks(file) + BESIDE.nextToken;

/** Takes the lock of a token file, and first finishes a replacement that a killed process had written. */
export function withTokenFile<T>(context: Context, file: string, work: () => T | Promise<T>): Promise<T> {
  return withLock(context, file, () => {
    const staging = stagingPath(file);
    const isNewer = attempt(() => statSync(staging).mtimeMs >= statSync(file).mtimeMs);
    if (isNewer && readJsonIfWhole(staging)) writing(file, () => renameSync(staging, followLinks(file)));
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
    writing(file, () => createPrivateFile(staging, ' '.repeat(RESERVED_BYTES)));
    const content = await renew().catch((error: unknown) => {
      removeFile(staging);
      throw error;
    });
    if (content === undefined) return removeFile(staging);

    writing(file, () => {
      const descriptor = openSync(staging, 'r+');
      ftruncateSync(descriptor, writeSync(descriptor, content));
      fsyncSync(descriptor);
      closeSync(descriptor);
      renameSync(staging, followLinks(file));
    });
  });
}
