import type { Context } from '../../system/context.js';
import { replaceFile } from '../../system/files/write.js';
import { say } from '../../system/terminal/output.js';

/** `aws configure` writes to the file that the launch has given it, and the user expects that change to last. */
export function setEditAside(
  context: Context,
  copy: string,
  content: string,
  what: 'config' | 'credentials file',
): void {
  replaceFile(context, copy, content);
  say(
    `warning: a command edited its private copy of the ${what}. Your own ${what} is unchanged, and the edited copy is ${copy}`,
  );
}
