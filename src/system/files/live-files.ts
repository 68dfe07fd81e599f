import { readdirSync, readFileSync, renameSync, rmSync, statSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { BaseEnv } from '../context.js';
import { attempt, ifWritable } from '../errors.js';
import { isOutsideSandbox, isOwnerAlive, ownerTag } from '../processes/owners.js';
import { say } from '../terminal/output.js';
import { BESIDE, filesOf, pathOf } from './own-files.js';
import { runtimeFolders } from './runtime-folder.js';

// A live file's name starts with its owner, so whoever comes after a killed process can clear up for it.

let serial = 0;

/** The kind of the file that stands for the credentials file under `--only`. It is empty, unless a command saves keys. */
export const SAVED_KEYS = 'empty';

export function newLivePath(context: BaseEnv, kind: string): string {
  return pathOf(context, 'live', `${ownerTag()}.${++serial}.${kind}`);
}

export function removeFile(path: string): void {
  attempt(() => unlinkSync(path));
}

/** A live file may be a folder. */
export function removeLiveFile(path: string): void {
  attempt(() => rmSync(path, { recursive: true, force: true }));
}

/** Removes the live files of dead processes, and gives the paths of those whose process runs. */
export function sweepLiveFiles(context: BaseEnv, kind = ''): string[] {
  const folder = ifWritable(() => pathOf(context, 'live'));
  if (!folder) return [];
  const { usual, inUse } = runtimeFolders(context);
  return readdirSync(folder)
    .filter((name) => name.endsWith(kind))
    .flatMap((name) => {
      const path = join(folder, name);
      if (isOwnedByLiveProcess(path)) return [path];
      // No launch outside would sweep a sandbox's spare folder.
      if (inUse === usual && isOutsideSandbox(ownerOf(path))) return [];
      if (name.endsWith('.pointer')) removePointedFile(path);
      if (name.endsWith(`.${SAVED_KEYS}`)) rescueSavedKeys(context, path);
      removeLiveFile(path);
      return [];
    });
}

/** From outside, a sandbox's running launch may look dead too, so only `lock` does this. */
export function sweepSpareFolders(context: BaseEnv): void {
  const usual = ifWritable(() => join(runtimeFolders(context).usual, 'live'));
  const left = filesOf(context, 'live').filter((path) => dirname(path) !== usual && !isOwnedByLiveProcess(path));
  left.forEach(removeLiveFile);
}

export function ownLiveFiles(context: BaseEnv): string[] {
  return sweepLiveFiles(context).filter((path) => basename(path).startsWith(`${ownerTag()}.`));
}

/** A move needs no room on the disk. Gives the new path, which lasts as long as the runtime folder. */
export function keepInRuntimeFolder(context: BaseEnv, file: string): string | undefined {
  return attempt(() => {
    const kept = pathOf(context, 'launchInReadOnlyHome', `${basename(file)}.edited-${Date.now()}`);
    renameSync(file, kept);
    return kept;
  });
}

function rescueSavedKeys(context: BaseEnv, file: string): void {
  const kept = attempt(() => statSync(file).size) ? keepInRuntimeFolder(context, file) : undefined;
  if (kept) say(`warning: a launch with --only was killed, and what its command saved as credentials is in ${kept}`);
}

function removePointedFile(pointer: string): void {
  const target = attempt(() => readFileSync(pointer, 'utf8'));
  if (target?.endsWith(BESIDE.temporary)) removeFile(target);
}

const ownerOf = (path: string) => basename(path).split('.', 1)[0] ?? '';

export function isOwnedByLiveProcess(path: string): boolean {
  return isOwnerAlive(ownerOf(path));
}
