// A `.awsenv` may come with a clone, so it can only choose among the user's labels, or ask for a confirmation.

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, Failure, failureOrThrow } from '../system/errors.js';
import { readText, statFile } from '../system/files/read.js';
import { notice } from '../system/terminal/output.js';
import type { DirectoryAccounts, DirectoryFile } from './formats/directory-file.js';

interface Found {
  file: string;
  isForeign: boolean;
}

/** What the nearest `.awsenv` says, for a launch that names no label. */
export async function readDirectoryFile(folder: string): Promise<DirectoryFile | undefined> {
  const found = findFile(folder);
  if (!found) return undefined;
  refuseForeign(found);
  const text = readText(found.file) ?? '';
  return (await import('./formats/directory-file.js')).parseDirectoryFile(text, found.file);
}

/** The accounts of the nearest `.awsenv`. A file that names none is nothing to a label that the user has named. */
export async function directoryAccounts(folder: string | undefined): Promise<DirectoryAccounts | undefined> {
  const found = folder === undefined ? undefined : attempt(() => findFile(folder, existsSync));
  if (!found) return undefined;
  let text: string;
  try {
    text = readText(found.file) ?? '';
    if (!/account/i.test(text)) return undefined;
    refuseForeign(found);
  } catch (error) {
    return void notice(`warning: the folder's accounts are not checked: ${failureOrThrow(error).message}`);
  }
  return (await import('./formats/directory-file.js')).parseAccounts(text, found.file);
}

/** `mayBeThere` can spare each launch the search for dead links. */
function findFile(folder: string, mayBeThere?: (file: string) => boolean): Found | undefined {
  const file = join(folder, '.awsenv');
  const stats = mayBeThere?.(file) === false ? undefined : statFile(file);
  if (!stats) return dirname(folder) === folder ? undefined : findFile(dirname(folder), mayBeThere);
  // Another user's file in /tmp would choose the account for all below. Root is exempt: containers have many owners.
  const user = process.getuid?.();
  return { file, isForeign: Boolean(user) && stats.uid !== user && stats.uid !== 0 };
}

function refuseForeign({ file, isForeign }: Found): void {
  if (!isForeign) return;
  throw new Failure(`${file} belongs to another user`, 'Name the label yourself: awsenv LABEL -- COMMAND');
}
