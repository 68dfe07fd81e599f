// The shells that have a snippet. Each is one row, so that the compiler finds what a new one lacks.

import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { ShellKind } from '../../system/command-line/command-words.js';
import type { Context, Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { inHome, pathFromVariable } from '../../system/files/paths.js';
import { IS_BASH_A_LOGIN_SHELL } from '../../system/platform.js';
import { quoteFish, quotePowerShell, quoteSh } from './syntax.js';

export interface Shell {
  /** Its program's name, without a version or `.exe`. */
  program: RegExp;
  /** Of its files in `shell/`. */
  extension: string;
  /** What loads the snippet, and the file that the user puts it into. */
  initLine: string;
  initFile: string;
  /** Those that awsenv can find. The first is the one to add a line to. */
  startUpFiles: (context: Context) => string[];
  /** How a launch has it load the snippet after the user's own files. */
  start: (launch: ShellLaunch) => { words: string[]; variables?: Variables };
  /** How its snippet is told to change variables. */
  dialect: 'sh' | 'fish' | 'data';
  unsetLine: (names: string[]) => string;
}

export interface ShellLaunch {
  context: Context;
  environment: Variables;
  /** Writes the snippet and gives its path, or with a name that of the start file beside it. */
  write: (name?: string, firstLine?: string) => string;
}

const unsetInSh = (names: string[]) => `unset ${names.join(' ')}`;

export const SHELLS: Record<ShellKind, Shell> = {
  bash: {
    program: /^bash$/,
    extension: 'bash',
    initLine: 'eval "$(awsenv init bash)"',
    initFile: IS_BASH_A_LOGIN_SHELL ? '~/.bash_profile' : '~/.bashrc',
    startUpFiles: (context) => [bashFile(context)],
    start({ context, environment, write }) {
      const { ENV, POSIXLY_CORRECT, SHELLOPTS = '' } = environment;
      const ownFile = `_awsenv_own_file=~/${basename(bashFile(context))}\n`;
      if (POSIXLY_CORRECT === undefined && !SHELLOPTS.split(':').includes('posix')) {
        return { words: ['--rcfile', write('bashrc', ownFile)] };
      }
      // A bash that starts in posix mode reads only the file that ENV names. 3.2 may still take the option.
      const ownEnv = ENV === undefined ? 'unset ENV' : `ENV=${quoteSh(ENV)}`;
      const posixFile = quoteSh(pathFromVariable(context, 'ENV') ?? '');
      const file = write('bashrc', `${ownFile}${ownEnv}; ! shopt -qo posix || _awsenv_own_file=${posixFile}\n`);
      return { words: ['--rcfile', file], variables: { ENV: file } };
    },
    dialect: 'sh',
    unsetLine: unsetInSh,
  },
  zsh: {
    program: /^zsh$/,
    extension: 'zsh',
    initLine: 'eval "$(awsenv init zsh)"',
    initFile: '~/.zshrc',
    startUpFiles: (context) =>
      ['.zshrc', '.zshenv'].map((name) => join(pathFromVariable(context, 'ZDOTDIR') ?? context.home, name)),
    start({ environment: { ZDOTDIR }, write }) {
      const own = ZDOTDIR === undefined ? 'unset ZDOTDIR' : `ZDOTDIR=${quoteSh(ZDOTDIR)}`;
      const file = write('.zshenv', `_awsenv_snippet=$ZDOTDIR/snippet; ${own}\n`);
      return { words: [], variables: { ZDOTDIR: dirname(file) } };
    },
    dialect: 'sh',
    unsetLine: unsetInSh,
  },
  fish: {
    program: /^fish$/,
    extension: 'fish',
    initLine: 'awsenv init fish | source',
    initFile: 'config.fish',
    startUpFiles(context) {
      const folder = configFolder(context, 'fish');
      return [join(folder, 'config.fish'), ...filesIn(join(folder, 'conf.d'))];
    },
    start: ({ write }) => ({ words: ['--init-command', `source ${quoteFish(write())}; _awsenv_settle launch`] }),
    dialect: 'fish',
    unsetLine: (names) => `set -e ${names.join(' ')}`,
  },
  powershell: {
    program: /^(pwsh|powershell)$/,
    extension: 'ps1',
    initLine: 'awsenv init powershell | Out-String | Invoke-Expression',
    initFile: '$PROFILE',
    // On Windows, only PowerShell knows where its profile is.
    startUpFiles: () => [],
    start({ write }) {
      // The execution policy may forbid a file, so its text is run. -Command comes after the user's profile.
      const text = `Get-Content -Raw -LiteralPath ${quotePowerShell(write())}`;
      return { words: ['-NoExit', '-Command', `Invoke-Expression (${text}); _awsenv_settle launch`] };
    },
    dialect: 'data',
    unsetLine: (names) => `${names.map((name) => `$env:${name} = `).join('')}$null`,
  },
};

export function programName(path: string): string {
  return basename(path)
    .toLowerCase()
    .replace(/(-?[\d.]+)?(\.exe)?$/, '');
}

export function shellAt(path: string): Shell | undefined {
  return Object.values(SHELLS).find(({ program }) => program.test(programName(path)));
}

export function configFolder(context: Context, name: string): string {
  return join(pathFromVariable(context, 'XDG_CONFIG_HOME') ?? inHome(context, '.config'), name);
}

export function filesIn(folder: string): string[] {
  return (attempt(() => readdirSync(folder)) ?? []).map((name) => join(folder, name));
}

/** Where terminals start bash as a login shell, many people have only a login file. */
function bashFile(context: Context): string {
  const names = ['.bashrc', ...(IS_BASH_A_LOGIN_SHELL ? ['.bash_profile', '.bash_login', '.profile'] : [])];
  return inHome(context, names.find((name) => existsSync(inHome(context, name))) ?? '.bashrc');
}
