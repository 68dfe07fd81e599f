import { readdirSync, readFileSync, rmSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { BaseEnv } from '../context.js';
import { attempt } from '../errors.js';
import { isOwnerAlive, ownerTag } from '../processes/owners.js';
import { BESIDE, pathOf } from './own-files.js';

// A live file's name starts with its owner, so whoever comes after a killed process can clear up for it.

let serial = 0;

export function newLivePath(context: BaseEnv, kind: string): string {
  return pathOf(context, 'live', `${ownerTag()}.${++serial}.${kind}`);
}

export function removeFile(path: string): void {
  attempt(() => unlinkSync(path));
}

/** Removes the live files of dead processes, and gives the paths of the rest. */
export function sweepLiveFiles(context: BaseEnv, kind = ''): string[] {
  const folder = pathOf(context, 'live');
  return readdirSync(folder)
    .filter((name) => name.endsWith(kind))
    .flatMap((name) => {
      const path = join(folder, name);
      if (isOwnedByLiveProcess(path)) return [path];
      if (name.endsWith('.pointer')) removePointedFile(path);
      attempt(() => rmSync(path, { recursive: true, force: true }));
      return [];
    });
}

export function ownLiveFiles(context: BaseEnv): string[] {
  return sweepLiveFiles(context).filter((path) => basename(path).startsWith(`${ownerTag()}.`));
}

function removePointedFile(pointer: string): void {
  const target = attempt(() => readFileSync(pointer, 'utf8'));
  if (target?.endsWith(BESIDE.temporary)) removeFile(target);
}

export function isOwnedByLiveProcess(path: string): boolean {
  return isOwnerAlive(basename(path).split('.', 1)[0] ?? '');
}
