// How the working folder has changed between two prompts. That is all that tells a folder's tool from the user.

import { realpathSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { attempt } from '../../system/errors.js';

export interface Move {
  /** Into a folder below the last one, where a tool is likely to set values and not to put old ones back. */
  isDown: boolean;
  isUp: boolean;
  /** Not down, and to outside the folder in which the label came. A tool may now restore what it saw before that. */
  hasLeft: boolean;
}

/** Undefined where the shell has stayed. A folder that is gone is inside no other. */
export function moveBetween(last: string, now: string | undefined, ofLabel: string | undefined): Move | undefined {
  const from = attempt(() => realpathSync.native(last)) ?? last;
  const to = now && (attempt(() => realpathSync.native(now)) ?? now);
  if (!to || relative(from, to) === '') return undefined;
  const isDown = isInside(to, from);
  return { isDown, isUp: isInside(from, to), hasLeft: !isDown && ofLabel !== undefined && !isInside(to, ofLabel) };
}

function isInside(folder: string, above: string): boolean {
  const path = relative(above, folder);
  return !isAbsolute(path) && path.split(sep)[0] !== '..';
}
