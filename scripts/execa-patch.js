// The one change that both builds make to a library.
//
// execa opens process.stdin, stdout and stderr as it loads, only to recognise them, and awsenv never hands it one.
// Opening stdin switches a pipe to non-blocking mode, also for the command that shares it, whose next read then fails.

import { readFileSync } from 'node:fs';

export const PATCHED_FILE = /execa.lib.utils.standard-stream\.js$/;

export function readPatched(path) {
  const source = readFileSync(path, 'utf8');
  const streams = '[process.stdin, process.stdout, process.stderr]';
  if (!source.includes(streams)) throw new Error(`the patch for ${path} no longer applies`);
  return source.replace(streams, '[]');
}
