import { readFileSync, statSync, type Stats } from 'node:fs';
import { attempt, errorCode, Failure, reasonOf } from '../errors.js';
import { MAX_FILE_BYTES } from '../limits.js';
import { decodeText, parseJsonObject } from './text.js';

/** As for the AWS CLI, whatever is not a regular file counts as absent. */
export function statFile(file: string): Stats | undefined {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    return stats?.isFile() ? stats : undefined;
  } catch (error) {
    if (errorCode(error) === 'ENOTDIR') return undefined;
    throw unreadable(file, error);
  }
}

export function readBytes(file: string): Buffer | undefined {
  const stats = statFile(file);
  if (!stats) return undefined;
  if (stats.size > MAX_FILE_BYTES) {
    throw new Failure(`cannot read ${file}: it is over the limit of 16 MiB`, 'Check that it is the right file.');
  }
  try {
    return readFileSync(file);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw unreadable(file, error);
  }
}

export function readText(file: string): string | undefined {
  const bytes = readBytes(file);
  return bytes && decodeText(bytes, file);
}

/** For files that can be made again: one that is missing, torn or foreign is simply not there. */
export function readJsonIfWhole(file: string): Record<string, unknown> | undefined {
  return parseJsonObject(attempt(() => readText(file)) ?? '');
}

export function isReadableByOthers(file: string): boolean {
  return process.platform !== 'win32' && ((attempt(() => statFile(file))?.mode ?? 0) & 0o044) !== 0;
}

export function unreadable(path: string, error: unknown): Failure {
  return new Failure(`cannot read ${path}: ${reasonOf(error)}`, 'Check its owner and mode.');
}
