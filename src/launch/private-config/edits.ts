import { basename } from 'node:path';
import type { Context } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { keepInRuntimeFolder } from '../../system/files/live-files.js';
import { pathOf } from '../../system/files/own-files.js';
import { replaceFile } from '../../system/files/write.js';
import { say } from '../../system/terminal/output.js';

/** `aws configure` writes to the file that the launch has given it, and the user expects that change to last. */
export function setEditAside(
  context: Context,
  file: string,
  content: string,
  what: 'config' | 'credentials file',
): void {
  const inState = pathOf(context, 'launch', `${basename(file)}.edited-${Date.now()}`);
  const copy = attempt(() => (replaceFile(context, inState, content), inState)) ?? keepInRuntimeFolder(context, file);
  const outcome = copy ? `the edited copy is ${copy}` : 'the edit is lost, since nothing can be written here';
  say(`warning: a command edited its private copy of the ${what}. Your own ${what} is unchanged, and ${outcome}`);
}
