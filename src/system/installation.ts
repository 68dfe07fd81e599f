import { existsSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Context } from './context.js';
import { candidatesFor } from './processes/programs.js';
import { joinForClients } from './processes/short-paths.js';
import { ownFiles } from './runtime.js';

/** Folders on PATH that a tool makes for one shell or one run. */
const TEMPORARY_FOLDER = /fnm_multishells|yarn--|xfs-|node_modules/;

/** How another program starts this awsenv without PATH, by paths that outlast an upgrade where there are such. */
export function ownCommand(context: Context): [program: string, ...words: string[]] {
  return ownFiles().map(({ file, name }) => lastingPath(context, file, name)) as [string, ...string[]];
}

/** Package managers keep each version in a folder of its own, and put a link to the present one on PATH. */
function lastingPath(context: Context, file: string, name: string): string {
  if (!/\d/.test(dirname(file))) return file;
  const isLink = (path: string) =>
    path !== file && !TEMPORARY_FOLDER.test(path) && existsSync(path) && realpathSync.native(path) === file;
  return candidatesFor(context, name).find(isLink) ?? file;
}

/** A credential_process that calls this awsenv. */
export function callbackLine(context: Context, words: string[]): string {
  return joinForClients(context, [...ownCommand(context), ...words]);
}

/** The words of the line that `use` writes, which has a record, or of the one that gives a stored key as it is. */
export function exportWords(label: string, recordFile?: string): string[] {
  if (recordFile === undefined) return ['export', label, '-F', 'process', '--no-session', '--yes'];
  const options = ['-F', 'process', '--yes', '--context', recordFile];
  return ['export', ...(label.startsWith('-') ? [...options, '--', label] : [label, ...options])];
}
