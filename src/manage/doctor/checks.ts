import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { quote } from 'shlex';
import { labelInForce } from '../../launch/nesting.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { useIn } from '../../profiles/default-profile.js';
import type { Listed } from '../../profiles/listing.js';
import type { Context } from '../../system/context.js';
import { attempt, describeOrigin } from '../../system/errors.js';
import { inHome, pathFromVariable } from '../../system/files/paths.js';
import { isReadableByOthers, readText, statFile } from '../../system/files/read.js';
import { findProgram, userShell } from '../../system/processes/programs.js';
import { splitCommand } from '../../system/processes/words.js';
import { outrankingVariables } from '../current.js';
import type { Problem } from './report.js';

// The checks of the set-up that need no label and no network.

export function variableProblems(context: Context): Problem[] {
  const names = labelInForce(context) ? [] : outrankingVariables(context);
  const { AWSENV_LAUNCHED } = context.received;
  const victim = AWSENV_LAUNCHED
    ? `the launch of ${AWSENV_LAUNCHED}`
    : '[default] for programs that awsenv does not start';
  const fix = (name: string) => `Run unset ${name}, and take it out of your shell's start-up files.`;
  return names
    .filter(
      (name) =>
        !(name === 'AWS_ACCESS_KEY_ID' && context.received.AWSENV_IDENTITY?.startsWith(`${context.received[name]}:`)),
    )
    .map((name) => ({ what: `${name} is set, and outranks ${victim}`, fix: fix(name) }));
}

export function labelProblems(rows: Listed[], name: string | undefined): Problem[] {
  return rows
    .filter(({ profile }) => name === undefined || profile.name === name || profile.name === '')
    .flatMap(({ profile, kind, failure, isShadowed }) => {
      if (kind === 'broken') {
        return [{ what: failure?.message ?? '', fix: failure?.hint ?? 'Mend that file, or move it away.' }];
      }
      const what = `${profile.name} in ${describeOrigin(profile)} is shadowed by another of that name`;
      return isShadowed ? [{ what, fix: `Launch it as ${profile.uri}, or rename one of them.` }] : [];
    });
}

export function modeProblems(catalogue: Catalogue, rows: Listed[]): Problem[] {
  const sealed = catalogue.places.filter(({ isPlain }) => !isPlain).map(({ file }) => file);
  const keyFiles = rows
    .filter(({ profile }) => profile.keys && !sealed.includes(profile.file))
    .map(({ profile }) => profile.file);
  const tokenFolder = inHome(catalogue.context, '.aws', 'sso', 'cache');
  const tokens = (attempt(() => readdirSync(tokenFolder)) ?? []).map((name) => join(tokenFolder, name));
  return [...new Set([...keyFiles, ...tokens])].filter(isReadableByOthers).map((file) => ({
    what: `other users can read the secrets in ${file}`,
    fix: `Run chmod 600 ${quote(file)}`,
  }));
}

export function useProblems(catalogue: Catalogue): Problem[] {
  const { config } = catalogue.aws;
  const { label, command: line } = useIn(config) ?? {};
  if (!label) return [];
  const fix = `Run awsenv use ${quote(label)} again, or awsenv use --undo.`;
  if (!catalogue.defaultTarget()) {
    return [{ what: `other credentials under [default] outrank awsenv use ${label}`, fix }];
  }
  const command = splitCommand(line ?? '') ?? [];
  const isFile = (index: number) => index < command.indexOf('export') || command[index - 1] === '--context';
  const missing = command.find((word, index) => isFile(index) && !statFile(word));
  return missing ? [{ what: `[default] needs ${missing}, which is gone`, fix }] : [];
}

export function shellProblems(context: Context): Problem[] {
  const shell = userShell(context);
  if (findProgram(context, shell)) return context.variables.AWSENV_HOOK === 'off' ? snippetProblems(context) : [];
  return [{ what: `the shell ${shell} cannot be run`, fix: 'Set SHELL to one that is installed.' }];
}

function snippetProblems(context: Context): Problem[] {
  const shell = basename(context.variables.SHELL ?? '');
  const fishFolder = join(pathFromVariable(context, 'XDG_CONFIG_HOME') ?? inHome(context, '.config'), 'fish');
  const fishExtras = (attempt(() => readdirSync(join(fishFolder, 'conf.d'))) ?? []).map((name) =>
    join(fishFolder, 'conf.d', name),
  );
  const files = new Map([
    ['bash', [inHome(context, '.bashrc')]],
    ['zsh', [join(pathFromVariable(context, 'ZDOTDIR') ?? context.home, '.zshrc')]],
    ['fish', [join(fishFolder, 'config.fish'), ...fishExtras]],
  ]).get(shell);
  const loads = (file: string) =>
    /^[^#\n]*awsenv(?: init |\.)(?:bash|zsh|fish)/m.test(attempt(() => readText(file)) ?? '');
  if (!files || context.received.AWSENV_SEGMENT || files.some(loads)) return [];
  const line = shell === 'fish' ? 'awsenv init fish | source' : `eval "$(awsenv init ${shell})"`;
  return [
    {
      what: `AWSENV_HOOK is off and the shell snippet is not in ${files[0]}, so the prompt shows no label`,
      fix: `Add at its end: ${line}`,
    },
  ];
}
