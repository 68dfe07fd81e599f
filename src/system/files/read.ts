import { existsSync, lstatSync, openSync, readFileSync, readlinkSync, readSync, statSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import { quote } from 'shlex';
import { attempt, errorCode, Failure, reasonOf } from '../errors.js';
import { MAX_FILE_BYTES } from '../limits.js';
import { IS_WINDOWS } from '../platform.js';
import { decodeText, parseJsonObject } from './text.js';

const READ_HINTS: Record<string, string> = {
  EACCES: 'Check the owner and mode of the file, and of the folders above it.',
  // macOS keeps a program out of Documents, Downloads and the like, whatever their mode.
  EPERM: 'Check its owner and mode. On macOS, allow your terminal to read that folder, in Privacy & Security.',
  EISDIR: 'It is a folder. Name a file.',
  ELOOP: 'Its symbolic links go round in a cycle. Remove one of them.',
};

/** As for the AWS CLI, whatever is not a regular file counts as absent. A link that leads nowhere does not. */
export function statFile(file: string): Stats | undefined {
  let stats: Stats | undefined;
  try {
    stats = statSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if (errorCode(error) === 'ENOTDIR') return undefined;
    throw unreadable(file, error);
  }
  if (!stats) refuseDeadLink(file);
  return stats?.isFile() ? stats : undefined;
}

/** True also for a file that is there but cannot be reached, so that reading it fails and names the cause. */
export function isPresent(file: string): boolean {
  return attempt(() => statFile(file) !== undefined) ?? true;
}

/** Fails if the missing path, or a folder above it, is a link whose target is gone, as on an unmounted volume. */
export function refuseDeadLink(missing: string): void {
  let path = missing;
  const linkStats = () => attempt(() => lstatSync(path, { throwIfNoEntry: false }));
  let stats = linkStats();
  for (; !stats && dirname(path) !== path; stats = linkStats()) path = dirname(path);
  if (!stats?.isSymbolicLink() || existsSync(path)) return;
  throw new Failure(
    `cannot read ${path}: it is a link to ${readlinkSync(path)}, which is not there`,
    'Mount or restore what it points to, or remove the link.',
  );
}

export function readBytes(file: string): Buffer | undefined {
  const stats = statFile(file);
  if (!stats) return undefined;
  if (stats.size > MAX_FILE_BYTES) throw tooLarge(file);
  try {
    return readFileSync(file);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw unreadable(file, error);
  }
}

export function readText(file: string): string | undefined {
  const bytes = readBytes(file);
  return bytes && decodeText(bytes, file);
}

/** For files that can be made again: one that is missing, torn or foreign is simply not there. */
export function readJsonIfWhole(file: string): Record<string, unknown> | undefined {
  // `list` asks for thousands that are absent, and each would cost a search for a dead link.
  if (!existsSync(file)) return undefined;
  return parseJsonObject(attempt(() => readText(file)) ?? '');
}

export function isReadableByOthers(file: string): boolean {
  return !IS_WINDOWS && ((attempt(() => statFile(file))?.mode ?? 0) & 0o044) !== 0;
}

/** What to run for such a file. Where chmod has no effect, as on a Windows drive under WSL, every file has mode 777. */
export function wayToHide(file: string): string {
  const keepsNoMode = ((attempt(() => statFile(file))?.mode ?? 0) & 0o777) === 0o777;
  return `chmod 600 ${quote(file)}${keepsNoMode ? ', or if its disk keeps no modes, mount that with umask=077' : ''}`;
}

export const exposedWarning = (file: string) =>
  `warning: other users can read the keys in ${file}; run ${wayToHide(file)}`;

export function unreadable(path: string, error: unknown): Failure {
  const hint = READ_HINTS[errorCode(error) ?? ''] ?? 'Check the path, and the disk or mount that it lies on.';
  return new Failure(`cannot read ${path}: ${reasonOf(error)}`, hint);
}

/** Reads a file that the user named on the command line, which may be a pipe, or `-` for stdin. */
export function readStream(file: string): Buffer {
  const buffer = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
  let length = 0;
  try {
    const descriptor = file === '-' || file === '/dev/stdin' ? 0 : openSync(file, 'r');
    for (let got = 1; got > 0 && length < buffer.length; length += got) {
      got = readSync(descriptor, buffer, length, buffer.length - length, null);
    }
  } catch (error) {
    if (errorCode(error) === 'ENOENT') {
      throw new Failure(`cannot read ${file}: there is no such file`, 'Check the path.');
    }
    if (errorCode(error) !== 'EOF') throw unreadable(file, error);
  }
  if (length > MAX_FILE_BYTES) throw tooLarge(file);
  return buffer.subarray(0, length);
}

function tooLarge(file: string): Failure {
  return new Failure(`cannot read ${file}: it is over the limit of 16 MiB`, 'Check that it is the right file.');
}
