// On Windows, Go escapes the quotes of a credential_process before cmd.exe sees them. So a line for AWS clients names a
// folder such as C:\Program Files by its short name, which needs none.

import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { IS_WINDOWS } from '../platform.js';
import { cmdExe, type Where } from './programs.js';
import { joinWords } from './words.js';

const shortFolders = new Map<string, string>();
const needsQuotes = (word: string) => joinWords([word]) !== word;

export function joinForClients(where: Where, words: string[]): string {
  const isQuotedPath = (word: string) => IS_WINDOWS && isAbsolute(word) && needsQuotes(word);
  return joinWords(words.map((word) => (isQuotedPath(word) ? inShortFolder(where, word) : word)));
}

/** The file keeps its name, by which awsenv knows its own lines. What does not exist yet has no short name. */
function inShortFolder(where: Where, path: string): string {
  const folder = dirname(path);
  if (folder === path) return path;
  return join(existsSync(folder) ? shortFolder(where, folder) : inShortFolder(where, folder), basename(path));
}

/** A disk may have short names turned off. The folder then stays as it is. */
function shortFolder(where: Where, folder: string): string {
  const isUsable = (answer: string) => isAbsolute(answer) && !needsQuotes(answer) && existsSync(answer);
  // cmd.exe cannot work in a network folder, and would answer for another.
  const short =
    shortFolders.get(folder) ?? (folder.startsWith('\\\\') ? [] : askCmd(where, folder)).find(isUsable) ?? folder;
  shortFolders.set(folder, short);
  return short;
}

/** As the working folder, its name passes through no quoting. Wine shortens all but a path's last name, hence the x. */
function askCmd(where: Where, cwd: string): string[] {
  const { stdout } = process
    .getBuiltinModule('node:child_process')
    .spawnSync(cmdExe(where), ['/d', '/c', 'for %F in (. x) do @echo %~fsF'], {
      cwd,
      encoding: 'utf8',
      windowsVerbatimArguments: true,
      windowsHide: true,
    });
  const [own = '', ofChild = ''] = (stdout ?? '').split('\r\n');
  return [own, dirname(ofChild)];
}
