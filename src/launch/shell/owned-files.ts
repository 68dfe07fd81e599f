// A switched shell has no launcher, so it owns its label's live files itself.

import { renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Context, Variables } from '../../system/context.js';
import { attempt, ifWritable } from '../../system/errors.js';
import { ownLiveFiles, removeFile, sweepLiveFiles } from '../../system/files/live-files.js';
import { pathOf } from '../../system/files/own-files.js';
import { createPrivateFile } from '../../system/files/write.js';
import { tagOf } from '../../system/processes/owners.js';
import { endNoteOf } from '../environment/legacy-file.js';
import { readUndoRecord } from '../environment/undo-record.js';

/** How the path of each of them begins. The snippet removes them when the shell ends. */
export function filePrefixOf(context: Context, shellPid: number): string | undefined {
  return ifWritable(() => pathOf(context, 'live', `${shellPid}-`));
}

export function filesOwnedBy(context: Context, shellPid: number): string[] {
  return sweepLiveFiles(context).filter((file) => basename(file).startsWith(`${shellPid}-`));
}

/** Gives this run's live files to the shell, and returns the variables with the new path. */
export function handOver(context: Context, shellPid: number, set: Variables): Variables {
  const handed = { ...set };
  for (const path of ownLiveFiles(context)) {
    const newPath = join(dirname(path), `${tagOf(shellPid)}.${basename(path)}`);
    renameSync(path, newPath);
    if (set.AWS_CREDENTIAL_FILE === path) handed.AWS_CREDENTIAL_FILE = newPath;
  }
  return handed;
}

/** A launcher with `--refresh` would write its legacy file again, unless a file beside it says that it has ended. */
export function endFiles({ rawEnv }: Context, shellPid: number, files: string[]): void {
  const { launched } = readUndoRecord(rawEnv) ?? {};
  const launcherFile = launched?.pid === shellPid ? launched.file : undefined;
  if (launcherFile) attempt(() => createPrivateFile(endNoteOf(launcherFile), ''));
  for (const file of launcherFile ? [...files, launcherFile] : files) removeFile(file);
}
