import { existsSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Context } from './context.js';
import { candidatesFor } from './processes/programs.js';
import { joinWords } from './processes/words.js';
import { ownFiles } from './runtime.js';

/** Folders on PATH that a tool makes for one shell or one run. */
const PASSING_FOLDER = /fnm_multishells|yarn--|xfs-|node_modules/;

/** How another program starts this awsenv without PATH, by paths that outlast an upgrade where there are such. */
export function ownCommand(context: Context): [program: string, ...words: string[]] {
  return ownFiles().map(({ file, name }) => lastingPath(context, file, name)) as [string, ...string[]];
}

/** Package managers keep each version in a folder of its own, and put a link to the present one on PATH. */
function lastingPath(context: Context, file: string, name: string): string {
  if (!/\d/.test(dirname(file))) return file;
  const isLink = (path: string) =>
    path !== file && !PASSING_FOLDER.test(path) && existsSync(path) && realpathSync.native(path) === file;
  return candidatesFor(context, name).find(isLink) ?? file;
}

/** The credential_process that gives an AWS client the very key that a label has. */
export function plainKeyCommand(context: Context, uri: string): string {
  return joinWords([...ownCommand(context), 'export', uri, '-F', 'process', '--no-session', '--yes']);
}
