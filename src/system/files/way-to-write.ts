// What the user can do about a file that cannot be written.

import { lstatSync } from 'node:fs';
import { dirname } from 'node:path';
import { quote } from 'shlex';
import { attempt } from '../errors.js';
import { IS_WINDOWS } from '../platform.js';
import { isWritable } from './runtime-folder.js';

/** `target` is where the path leads, and `code` is the system's error. */
export function wayToWrite(path: string, target: string, code = ''): string {
  const isLocked = ['EROFS', 'EACCES', 'EPERM'].includes(code) && !isWritable(dirname(target));
  const link = isLocked && !IS_WINDOWS ? [path, dirname(path)].find(isReplaceableLink) : undefined;
  return link ? wayAroundLink(link, target) : `${mendFor(target, code)}, then try again.`;
}

function isReplaceableLink(path: string): boolean {
  return attempt(() => lstatSync(path).isSymbolicLink()) === true && isWritable(dirname(path));
}

/** Nobody can make a store such as Nix's writable. */
function wayAroundLink(link: string, target: string): string {
  const [old, copy] = [quote(link), quote(`${link}.own`)];
  return [
    `${link} is a link, and leads to ${target}, where you cannot write. Put a copy of your own in its place:`,
    `  cp -RL ${old} ${copy} && chmod -R u+w,go-rwx ${copy} && rm ${old} && mv ${copy} ${old}`,
    'If a tool such as home-manager makes the link, have it leave that path alone from now on.',
  ].join('\n');
}

function mendFor(target: string, code: string): string {
  const folder = dirname(target);
  switch (code) {
    case 'ENOSPC':
    case 'EDQUOT':
      return `Free some space on the disk that holds ${folder}`;
    case 'EROFS':
      return `${target} is on a read-only disk or mount. Make that writable`;
    case 'EBUSY':
      return IS_WINDOWS
        ? 'Close the program that has the file open'
        : `The file is a mount point, as with docker -v FILE, so it cannot be replaced safely. Mount its folder instead`;
    case 'EACCES':
    case 'EPERM':
      return `Make ${target} and its folder writable`;
    default:
      return `Check that ${folder} is a writable folder, and move away whatever stands in the file's place`;
  }
}
