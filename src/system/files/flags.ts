import { readFileSync, statSync } from 'node:fs';
import type { Context } from '../context.js';
import { digest } from '../digest.js';
import { attempt, errorCode, ifWritable } from '../errors.js';
import { areNoticesSilenced, notice } from '../terminal/output.js';
import { DAY } from '../time.js';
import { removeFile } from './live-files.js';
import { filesOf, pathOf } from './own-files.js';
import { sweep } from './sweep.js';
import { createPrivateFile, replaceRuntimeFile } from './write.js';

// A shell that could not renew waits while its wait file exists, which a prompt can test without starting a process.

export function createWaitFile(context: Context, name: string): string {
  const file = pathOf(context, 'waitingShell', name);
  replaceRuntimeFile(context, file, '');
  return file;
}

/** Any answer of the user's may be the one that a shell was waiting for. */
export function wakeWaitingShells(context: Context): void {
  filesOf(context, 'waitingShell').forEach(removeFile);
}

const flagFile = (context: Context, name: string) => pathOf(context, 'flag', digest(name));

/** When any awsenv of this user last set the flag, or 0. */
export function flaggedAt(context: Context, name: string): number {
  return attempt(() => Number(readFileSync(flagFile(context, name), 'utf8'))) ?? 0;
}

export function setFlag(context: Context, name: string): void {
  attempt(() => replaceRuntimeFile(context, flagFile(context, name), String(Date.now())));
}

export function removeFlag(context: Context, name: string): void {
  ifWritable(() => removeFile(flagFile(context, name)));
}

/** Sets a flag unless it has been set within `span`, and tells whether this caller was the one to do so. */
export function claimFlag(context: Context, name: string, span: number): boolean {
  return claim(context, () => flagFile(context, name), span);
}

/** For what would be said at every launch, and may well be meant. */
export function noticeDaily(context: Context, subject: string, message: string): void {
  if (!areNoticesSilenced() && claim(context, () => pathOf(context, 'dailyNotice', digest(subject)), DAY)) {
    notice(message);
  }
}

function claim(context: Context, path: () => string, span: number): boolean {
  const file = ifWritable(path);
  if (!file) return true;
  if (attempt(() => Date.now() - statSync(file).mtimeMs > span)) removeFile(file);
  sweep(context);
  try {
    createPrivateFile(file, String(Date.now()));
    return true;
  } catch (error) {
    // A full or read-only disk must not stop a launch.
    return errorCode((error as Error).cause) !== 'EEXIST';
  }
}
