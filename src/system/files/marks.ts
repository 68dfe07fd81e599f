import { readdirSync } from 'node:fs';
import type { Context } from '../context.js';
import { attempt } from '../errors.js';
import { removeFile } from './live-files.js';
import { inRuntimeFolder } from './runtime-folder.js';
import { replaceRuntimeFile } from './write.js';

// A shell that could not renew waits while its mark exists, which a prompt can test without starting a process.

export function markShellWaiting(context: Context, name: string): string {
  const mark = inRuntimeFolder(context, 'waiting', name);
  replaceRuntimeFile(context, mark, '');
  return mark;
}

/** Called after the user has answered something, since that may be what a shell was waiting for. */
export function wakeWaitingShells(context: Context): void {
  for (const name of attempt(() => readdirSync(inRuntimeFolder(context, 'waiting'))) ?? []) {
    removeFile(inRuntimeFolder(context, 'waiting', name));
  }
}
