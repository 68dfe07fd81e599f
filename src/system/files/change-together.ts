import type { BaseEnv } from '../context.js';
import { asFailure, Failure, withHint } from '../errors.js';
import { MAX_FILE_BYTES } from '../limits.js';
import { followLinks, removeTarget, replaceFile, stageFile, type StagedFile } from './write.js';

/** `undefined` stands for a file that does not exist. */
export interface FileChange {
  file: string;
  before: Buffer | undefined;
  after: Buffer | undefined;
  /** In place of the file's own. */
  mode?: number;
}

/**
 * Makes all the changes or none. Each new content is written out before the first file is swapped, and a swap that fails
 * takes the earlier ones back. Only a kill can stop it between two swaps, so callers choose an order that is safe then.
 */
export function changeTogether(context: BaseEnv, changes: FileChange[]): void {
  refuseSameFile(changes);
  changes.forEach(refuseTooLarge);
  const staged: StagedFile[] = [];
  let swapped = 0;
  try {
    for (const { file, after, mode } of changes) {
      staged.push(after ? stageFile(context, file, after, mode) : stageRemoval(file));
    }
    for (; swapped < staged.length; swapped++) staged[swapped]?.commit();
  } catch (error) {
    // Discarding first makes room for the old contents.
    for (const one of staged) one.discard();
    throw withHint(asFailure(error), takeBack(context, changes.slice(0, swapped)));
  }
  for (const one of staged) one.discard();
}

function refuseSameFile(changes: FileChange[]): void {
  const targets = changes.map(({ file }) => followLinks(file));
  const twice = targets.find((target, index) => targets.indexOf(target) !== index);
  if (!twice) return;
  throw new Failure(
    `cannot edit ${twice}: it serves as two files at once`,
    'Give the config and the credentials a file each. Nothing was changed.',
  );
}

/** awsenv could not read such a file again. */
function refuseTooLarge({ file, after }: FileChange): void {
  if ((after?.length ?? 0) <= MAX_FILE_BYTES) return;
  throw new Failure(`${file} would be over the limit of 16 MiB`, 'Remove what you do not need. Nothing was changed.');
}

const stageRemoval = (file: string): StagedFile => ({ commit: () => removeTarget(file), discard: () => undefined });

/** Goes backwards and stops at a failure, which leaves what a kill could have left. Gives the line for the hint. */
function takeBack(context: BaseEnv, made: FileChange[]): string {
  for (const { file, before } of made.toReversed()) {
    try {
      if (before) replaceFile(context, file, before);
      else removeTarget(file);
    } catch {
      return `${file} has changed already, and could not be put back. The same command finishes the edit.`;
    }
  }
  return 'Nothing was changed.';
}
