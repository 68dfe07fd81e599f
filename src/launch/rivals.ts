// What a command may find by itself, and put before the launch's identity.

import { basename } from 'node:path';
import { KEY_ID } from '../profiles/settings.js';
import type { Context, Variables } from '../system/context.js';
import { attempt } from '../system/errors.js';
import { inHome } from '../system/files/paths.js';
import { readText } from '../system/files/read.js';
import { notice } from '../system/terminal/output.js';
import { hasPackage, pythonRoots } from './python-packages.js';

export function warnOfStartUpFiles(words: string[], environment: Variables, name: string): void {
  const shell = basename(words[0] ?? '').replace(/\.exe$/i, '');
  if (readsStartUpFiles(shell, words.slice(1), environment)) warnOfVariableSetAgain(shell, name);
}

export function warnOfVariableSetAgain(shell: string, name: string): void {
  notice(`warning: if the start-up files of ${shell} set ${name} again, its programs may leave the label`);
}

function readsStartUpFiles(shell: string, words: string[], environment: Variables): boolean {
  if (/^(zsh|fish|t?csh|pwsh|powershell)$/.test(shell)) return true;
  if (!/^(ba|da|k)?sh$/.test(shell)) return false;
  // bash also reads ~/.bashrc when its input is a socket. That matters most where no key outranks a profile.
  if (shell === 'bash' && (environment.BASH_ENV || !environment.AWS_ACCESS_KEY_ID)) return true;
  const firstOperand = words.findIndex((word) => !word.startsWith('-'));
  return firstOperand < 0 || words.slice(0, firstOperand).some((word) => /^(--login$|-\w*[il])/.test(word));
}

/** With no key in a variable and no boto3 to ask, polars takes the first keys in this file, whatever their profile. */
export function warnOfPolars(context: Context, words: string[], environment: Variables): void {
  const file = inHome(context, '.aws', 'credentials');
  if ('AWS_ACCESS_KEY_ID' in environment || !attempt(() => readText(file))?.includes(KEY_ID)) return;
  const roots = pythonRoots({ userEnv: environment, cwd: context.cwd }, words);
  const lone = roots.find((root) => hasPackage(root, 'polars') && !hasPackage(root, 'boto3'));
  if (!lone) return;
  notice(`warning: polars in ${lone} will take the keys in ${file} in place of the label's; install boto3 beside it`);
}
