// The `.awsenv` files of a folder and of those above it. Such a file may come with a clone, so it can only choose among
// the user's labels, or ask for a confirmation.

import { lstatSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, describeOrigin, Failure, failureOrThrow, type Problem } from '../system/errors.js';
import { readText, statFile } from '../system/files/read.js';
import { MAX_DIRECTORY_FILE_BYTES } from '../system/limits.js';
import { notice } from '../system/terminal/output.js';
import type { DirectoryAccounts, DirectoryFile, IgnoredLine } from './formats/directory-file.js';

const MOST_NAMED_LINES = 5;

export interface DirectoryGuard {
  /** Those of the nearest file that names any. */
  accounts?: DirectoryAccounts | Failure;
  /** The lines and files on the way there that may have been meant as a guard, and are none. */
  problems: Problem[];
}

/** What the files offer to a launch that names no label. It has a label, accounts or both. */
export interface DirectoryOffer {
  label?: { name: string; file: string };
  /** Only where their file is nearer than the label's. */
  accounts?: DirectoryAccounts;
}

/** A file that is too large may hold a guard, so nothing runs under it. */
class TooLarge extends Failure {}

export async function readDirectoryGuard(folder: string | undefined): Promise<DirectoryGuard> {
  const problems: Problem[] = [];
  // This spares each launch the search for dead links among the folders.
  const isThere = (file: string) => attempt(() => lstatSync(file, { throwIfNoEntry: false }));
  for (const file of pathsAbove(folder).filter(isThere)) {
    const found = await readFile(file).catch(failureOrThrow);
    if (found instanceof TooLarge) throw found;
    if (found instanceof Failure) problems.push(notChecked(found));
    if (!found || found instanceof Failure) continue;

    const suspects = found.ignored.filter(({ isClientSetting }) => !isClientSetting);
    if (found.isForeign && (found.accounts || suspects.length > 0)) problems.push(notChecked(ofAnotherUser(file)));
    if (found.isForeign) continue;
    problems.push(...describeIgnored(suspects));
    if (found.accounts) return { accounts: found.accounts, problems };
  }
  return { problems };
}

/** The nearest file must be sound, and is never passed over for one further up. */
export async function readDirectoryOffer(folder: string | undefined): Promise<DirectoryOffer | undefined> {
  const paths = pathsAbove(folder);
  const file = paths.find(statFile);
  const nearest = file && (await readFile(file));
  if (!nearest) return undefined;
  const { label, accounts, ignored, isForeign } = nearest;
  if (isForeign) throw ofAnotherUser(file);
  for (const { what } of describeIgnored(ignored)) notice(`warning: ${what}`);
  if (label instanceof Failure) throw label;
  if (accounts instanceof Failure) throw accounts;
  if (label) return { label: { name: label, file } };
  if (accounts) return { accounts, label: await nearestLabel(paths.slice(paths.indexOf(file) + 1)) };
  throw new Failure(`${file} names no label`, (await import('./formats/directory-file.js')).LINES_HINT);
}

/** The accounts can choose a label by themselves, so a file that is of no use only ends the search. */
async function nearestLabel(paths: string[]): Promise<DirectoryOffer['label']> {
  for (const file of paths) {
    const found = await readFile(file).catch(failureOrThrow);
    if (found instanceof Failure || found?.isForeign || found?.label instanceof Failure) return undefined;
    if (found?.label) return { name: found.label, file };
  }
  return undefined;
}

function pathsAbove(folder: string | undefined): string[] {
  if (folder === undefined) return [];
  return [join(folder, '.awsenv'), ...(dirname(folder) === folder ? [] : pathsAbove(dirname(folder)))];
}

async function readFile(file: string): Promise<(DirectoryFile & { isForeign: boolean }) | undefined> {
  const stats = statFile(file);
  if (!stats) return undefined;
  // Another user's file in /tmp would choose the account for all below. Root is exempt: containers have many owners.
  const user = process.getuid?.();
  const isForeign = Boolean(user) && stats.uid !== user && stats.uid !== 0;
  if (stats.size > MAX_DIRECTORY_FILE_BYTES) {
    if (isForeign) throw ofAnotherUser(file);
    throw new TooLarge(`cannot read ${file}: it is over the limit of 64 KiB`, 'Shorten it, or move it away.');
  }
  const { parseDirectoryFile } = await import('./formats/directory-file.js');
  return { ...parseDirectoryFile(readText(file) ?? '', file), isForeign };
}

function ofAnotherUser(file: string): Failure {
  return new Failure(`${file} belongs to another user`, 'Name the label yourself: awsenv LABEL -- COMMAND');
}

export function notChecked({ message }: Failure): Problem {
  return { what: `the folder's accounts are not checked: ${message}`, fix: 'Make that a sound file of your own.' };
}

/** A line's text is never shown, since it may be a secret. */
function describeIgnored(lines: IgnoredLine[]): Problem[] {
  const more = lines.length - MOST_NAMED_LINES;
  return lines.slice(0, MOST_NAMED_LINES).map((line, index) => {
    const others = more > 0 && index === MOST_NAMED_LINES - 1 ? `, like ${more} more below it` : '';
    const guess = line.mentionsAccount ? 'did you mean account? Write' : 'a line is  label = NAME  or';
    return {
      what: `${describeOrigin(line)} is ignored${others}, and guards nothing: ${guess}  account = ID`,
      fix: 'Mend the line, or make it a comment with #.',
    };
  });
}
