// A switched shell has no launcher, so it owns its label's live files itself.

import { existsSync, readFileSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { defined, type Context, type Variables } from '../../system/context.js';
import { attempt, ifWritable } from '../../system/errors.js';
import { newLivePath, ownLiveFiles, removeFile, sweepLiveFiles } from '../../system/files/live-files.js';
import { pathOf } from '../../system/files/own-files.js';
import { createPrivateFile, replaceRuntimeFile } from '../../system/files/write.js';
import { tagOf } from '../../system/processes/owners.js';
import { endNoteOf } from '../environment/legacy-file.js';
import { identityNamesOfLabel } from '../environment/nesting.js';
import { readUndoRecord } from '../environment/undo-record.js';
import { launchInForce } from '../record.js';
import type { RunningShell } from './answers.js';

/** How the path of each of them begins. The snippet removes them when the shell ends. */
export function filePrefixOf(context: Context, shellPid: number): string | undefined {
  return ifWritable(() => pathOf(context, 'live', `${shellPid}-`));
}

export function filesOwnedBy(context: Context, shellPid: number): string[] {
  return sweepLiveFiles(context).filter((file) => isOwnedBy(shellPid, file));
}

const isOwnedBy = (shellPid: number, file: string) => basename(file).startsWith(`${shellPid}-`);

const pathForShell = (shellPid: number, path: string) => join(dirname(path), `${tagOf(shellPid)}.${basename(path)}`);

/** Gives this run's live files to the shell, and returns the variables with the new path. */
export function handOver(context: Context, shellPid: number, set: Variables): Variables {
  const handed = { ...set };
  for (const path of ownLiveFiles(context)) {
    renameSync(path, pathForShell(shellPid, path));
    if (set.AWS_CREDENTIAL_FILE === path) handed.AWS_CREDENTIAL_FILE = pathForShell(shellPid, path);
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

/** The snippet's variables that name files. After `exec`, the shell still owns those of its switch. */
export function keptFilesFor(context: Context, { kind, pid }: RunningShell, env: Variables): Variables {
  // bash can learn its DEBUG trap without a process only by way of a file.
  const scratch = kind === 'bash' && env.AWSENV_RENEW_AT ? attempt(() => writeScratchFile(context, pid)) : undefined;
  const ownsFiles = attempt(() => filesOwnedBy(context, pid).length > 0);
  return defined({ scratch, files: ownsFiles ? filePrefixOf(context, pid) : undefined });
}

function writeScratchFile(context: Context, shellPid: number): string {
  const file = pathOf(context, 'live', `${tagOf(shellPid)}.scratch`);
  replaceRuntimeFile(context, file, '');
  return file;
}

/** A new shell may outlive the one that it has its label from, as in tmux. So it gets a legacy file of its own. */
export function withOwnLegacyFile(context: Context, shellPid: number, env: Variables): Variables {
  const file = legacyFileOf(context, env);
  if (!file || isOwnedBy(shellPid, file) || readUndoRecord(env)?.launched?.pid === shellPid) return env;
  // A launcher with --refresh keeps its own file current, which no copy would follow.
  if (!env.AWS_ACCESS_KEY_ID && /^\d+-\d+\.\d+\.credentials$/.test(basename(file))) return env;
  const copy = attempt(() => {
    const path = pathForShell(shellPid, newLivePath(context, 'credentials'));
    createPrivateFile(path, readFileSync(file));
    return path;
  });
  return copy ? { ...env, AWS_CREDENTIAL_FILE: copy } : env;
}

/** Where the label's legacy file has gone with its owner, the shell gets a new one, or else loses the variable. */
export async function withLegacyFile(context: Context, shellPid: number, env: Variables): Promise<Variables> {
  const lost = legacyFileOf(context, env);
  if (!lost || existsSync(lost)) return env;
  const file = ifWritable(() => pathForShell(shellPid, newLivePath(context, 'credentials')));
  if (file) await (await import('./label-in-force.js')).writeLegacyFile({ ...context, rawEnv: env }, file);
  return defined({ ...env, AWS_CREDENTIAL_FILE: file && existsSync(file) ? file : undefined });
}

function legacyFileOf(context: Context, env: Variables): string | undefined {
  const isLabels = identityNamesOfLabel(env, readUndoRecord(env)).includes('AWS_CREDENTIAL_FILE');
  return isLabels && launchInForce({ ...context, rawEnv: env }) ? env.AWS_CREDENTIAL_FILE : undefined;
}
