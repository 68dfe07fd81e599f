// The checks of the calling shell: its variables, its program and its start-up files.

import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { identityAsSet, labelInForce } from '../../launch/environment/nesting.js';
import { INIT_LINES } from '../../launch/shell/init-lines.js';
import { valueOf } from '../../profiles/entry.js';
import { isIdentityVariable } from '../../profiles/identity-variables.js';
import type { Listed } from '../../profiles/listing.js';
import type { Context } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { inHome, pathFromVariable } from '../../system/files/paths.js';
import { readText } from '../../system/files/read.js';
import { IS_BASH_A_LOGIN_SHELL } from '../../system/platform.js';
import { findProgram, userShell } from '../../system/processes/programs.js';
import { outrankingVariables } from '../current.js';
import type { Problem } from './report.js';

const shellName = (context: Context) => basename(userShell(context).toLowerCase(), '.exe');
const textOf = (file: string) => attempt(() => readText(file)) ?? '';

export function variableProblems(context: Context, rows: Listed[]): Problem[] {
  const { rawEnv } = context;
  const outranked = rawEnv.AWSENV_LAUNCHED
    ? `the launch of ${rawEnv.AWSENV_LAUNCHED}`
    : '[default] for programs that awsenv does not start';
  const { keyId: AWS_ACCESS_KEY_ID, profile: AWS_PROFILE } = identityAsSet(rawEnv);
  const ofLaunch: Record<string, string | undefined> = { AWS_ACCESS_KEY_ID, AWS_PROFILE };
  const areKeysASource = () =>
    !rawEnv.AWSENV_LAUNCHED &&
    rows.some(({ profile }) => valueOf(profile.settings, 'credential_source') === 'Environment');
  return (labelInForce(context) ? [] : outrankingVariables(context))
    .filter((name) => rawEnv[name] !== ofLaunch[name] && !(name === 'AWS_ACCESS_KEY_ID' && areKeysASource()))
    .map((name) => {
      const names = name === 'AWS_ACCESS_KEY_ID' ? [name, 'AWS_SECRET_ACCESS_KEY', 'AWS_SESSION_TOKEN'] : [name];
      const now = ofLaunch[name] ? 'Launch the label again' : `Run ${unsetCommand(context, names)}`;
      return {
        what: `${name} is set, and outranks ${outranked}`,
        fix: `${now}, and take ${name} out of your shell's start-up files.`,
      };
    });
}

/** Variables that one tool puts before AWS's own. A launch leaves them, since they may be meant for another provider. */
const OF_ONE_TOOL: [tool: string, pattern: RegExp][] = [
  ['Serverless', /^AWS_[A-Z\d_]+_(PROFILE|ACCESS_KEY_ID)$/],
  ['rclone', /^RCLONE_S3_(ACCESS_KEY_ID|PROFILE)$/],
  ['Ansible', /^EC2_ACCESS_KEY$/],
];

export function toolVariableProblems(context: Context): Problem[] {
  const names = Object.keys(context.rawEnv).filter((name) => context.rawEnv[name] && !isIdentityVariable(name));
  return OF_ONE_TOOL.flatMap(([tool, pattern]) =>
    names
      .filter((name) => pattern.test(name))
      .map((name) => ({
        what: `${name} is set, and for ${tool} it outranks every launch`,
        fix: `Run ${unsetCommand(context, [name])}, and set it only for the commands that need it.`,
      })),
  );
}

function unsetCommand(context: Context, names: string[]): string {
  switch (shellName(context)) {
    case 'fish':
      return `set -e ${names.join(' ')}`;
    case 'pwsh':
    case 'powershell':
      return `${names.map((name) => `$env:${name} = `).join('')}$null`;
    case 'cmd':
      return names.map((name) => `set "${name}="`).join(' & ');
    default:
      return `unset ${names.join(' ')}`;
  }
}

export function shellProblems(context: Context): Problem[] {
  const shell = userShell(context);
  if (findProgram(context, shell)) return context.userEnv.AWSENV_HOOK === 'off' ? snippetProblems(context) : [];
  return [{ what: `the shell ${shell} cannot be run`, fix: 'Set SHELL to one that is installed.' }];
}

function snippetProblems(context: Context): Problem[] {
  const shell = shellName(context);
  if (shell !== 'bash' && shell !== 'zsh' && shell !== 'fish') return [];
  const files = startUpFiles(context, shell);
  const loadsSnippet = (file: string) => /^[^#\n]*awsenv(?: init |\.)(?:bash|zsh|fish)/m.test(textOf(file));
  const isLoaded = context.rawEnv.AWSENV_SEGMENT && !context.rawEnv.AWSENV_START;
  if (isLoaded || files.some(loadsSnippet)) return [];
  const what = `AWSENV_HOOK is off and the shell snippet is not in ${files[0]}, so the prompt shows no label`;
  const loginHint =
    shell === 'bash' && IS_BASH_A_LOGIN_SHELL
      ? '\nTerminal starts bash as a login shell, so ~/.bash_profile needs: source ~/.bashrc'
      : '';
  return [{ what, fix: `Add at its end: ${INIT_LINES[shell]}${loginHint}` }];
}

/** The first of them is the file to add a line to. */
function startUpFiles(context: Context, shell: 'bash' | 'zsh' | 'fish'): string[] {
  if (shell === 'zsh') return [join(pathFromVariable(context, 'ZDOTDIR') ?? context.home, '.zshrc')];
  if (shell === 'bash') return [inHome(context, '.bashrc')];
  const folder = join(pathFromVariable(context, 'XDG_CONFIG_HOME') ?? inHome(context, '.config'), 'fish');
  const extras = attempt(() => readdirSync(join(folder, 'conf.d'))) ?? [];
  return [join(folder, 'config.fish'), ...extras.map((name) => join(folder, 'conf.d', name))];
}
