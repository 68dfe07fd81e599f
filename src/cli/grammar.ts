// What each command takes. `help-texts.ts` has what help says about it, and `dispatch.ts` where its code is.

import { SHELL_KINDS, type CommandName } from '../system/command-line/command-words.js';
import type { OptionName, Options } from '../system/command-line/options.js';
import type { Scan } from '../system/command-line/scan.js';
import { mayBeValue, takesValue } from '../system/command-line/tokens.js';
import type { Context } from '../system/context.js';
import { UsageFailure } from '../system/errors.js';

export interface Arguments {
  context: Context;
  options: Options;
  /** What the synopsis names, such as the label. */
  words: string[];
  /** The command to run, untouched. */
  command: string[];
}

export interface Command {
  synopsis: string;
  options: OptionName[];
  /** How many words it takes. */
  arity: [least: number, most: number];
  /** What those words are, for completion. */
  takes?: 'label' | 'session' | 'label-or-session' | 'shell' | 'file' | 'command-word';
  /** What follows `--` is a command to run, and not more words. */
  runsCommand?: boolean;
  /** The values of `--format`. */
  formats?: readonly string[];
  defaultFormat?: string;
}

const REQUEST: OptionName[] = [
  'region',
  'duration',
  'min-ttl',
  'no-session',
  'no-cache',
  'mfa-code',
  'role-arn',
  'policy-arn',
  'dialog',
  'yes',
];
const LAUNCH: OptionName[] = [...REQUEST, 'refresh', 'only', 'also', 'exec'];

export const COMMANDS = {
  run: { synopsis: '[LABEL] [[--] COMMAND...]', options: LAUNCH, arity: [0, 1], takes: 'label', runsCommand: true },
  pick: {
    synopsis: '[WORD...] [-- COMMAND...]',
    options: LAUNCH,
    arity: [0, Infinity],
    takes: 'label',
    runsCommand: true,
  },
  switch: {
    synopsis: '[LABEL | WORD... | - | --off]',
    options: [...REQUEST, 'refresh', 'off'],
    arity: [0, Infinity],
    takes: 'label',
  },
  renew: { synopsis: '', options: [], arity: [0, 0] },
  each: {
    synopsis: 'PATTERN... -- COMMAND...',
    options: ['except', 'regions', 'jobs', 'json', 'dry-run', ...REQUEST, 'refresh', 'only', 'also'],
    arity: [1, Infinity],
    takes: 'label',
    runsCommand: true,
  },
  export: {
    synopsis: 'LABEL',
    options: ['format', 'save', ...REQUEST, 'context'],
    arity: [1, 1],
    takes: 'label',
    formats: ['sh', 'fish', 'powershell', 'cmd', 'dotenv', 'ini', 'process'],
    defaultFormat: 'sh',
  },
  use: { synopsis: '[LABEL]', options: ['undo', 'dialog', 'yes'], arity: [0, 1], takes: 'label' },
  console: {
    synopsis: '[LABEL | WORD...]',
    options: ['to', 'portal', 'logout', 'isolated', 'print', ...REQUEST.filter((option) => option !== 'no-session')],
    arity: [0, Infinity],
    takes: 'label',
  },
  list: {
    synopsis: '[WORD...]',
    options: ['format', 'no-header'],
    arity: [0, Infinity],
    takes: 'label',
    formats: ['table', 'plain', 'csv', 'json'],
  },
  current: { synopsis: '', options: ['verify', 'mfa-code', 'dialog'], arity: [0, 0] },
  doctor: { synopsis: '[LABEL]', options: ['fix'], arity: [0, 1], takes: 'label' },
  sync: {
    synopsis: '[URL | SSO-SESSION | LABEL]',
    options: ['from', 'forget', 'region', 'name', 'rename', 'dry-run', 'prune', 'yes', 'use-device-code'],
    arity: [0, 1],
    takes: 'session',
  },
  login: {
    synopsis: '[LABEL | SSO-SESSION]',
    options: ['if-needed', 'use-device-code', 'no-browser'],
    arity: [0, 1],
    takes: 'label-or-session',
  },
  logout: { synopsis: '[LABEL | SSO-SESSION]', options: [], arity: [0, 1], takes: 'label-or-session' },
  add: { synopsis: 'LABEL', options: ['profile', 'env', 'gpg', 'dialog', 'yes'], arity: [1, 1] },
  import: {
    synopsis: 'FILE | --from aws-vault|credentials [LABEL...]',
    options: ['profile', 'from', 'label', 'gpg', 'yes'],
    arity: [0, Infinity],
    takes: 'file',
  },
  rotate: { synopsis: 'LABEL', options: ['gpg', 'mfa-code', 'dialog', 'yes'], arity: [1, 1], takes: 'label' },
  remove: { synopsis: 'LABEL', options: ['gpg', 'yes'], arity: [1, 1], takes: 'label' },
  init: { synopsis: SHELL_KINDS.join('|'), options: [], arity: [1, 1], takes: 'shell' },
  lock: { synopsis: '[LABEL]', options: [], arity: [0, 1], takes: 'label' },
  help: { synopsis: '[COMMAND]', options: [], arity: [0, 1], takes: 'command-word' },
} satisfies Record<CommandName, Command>;

export function commandOf(name: CommandName): Command {
  return COMMANDS[name];
}

export function optionsOf(name: CommandName): OptionName[] {
  const { options, takes = '' } = commandOf(name);
  return [...(/label|session/.test(takes) ? (['profile'] as const) : []), ...options, 'no-input', 'quiet', 'help'];
}

export function usageOf(name: CommandName): string {
  return `awsenv ${name === 'run' ? '' : `${name} `}${commandOf(name).synopsis}`.trim();
}

export function readOptions({ name = 'run', written }: Scan): Arguments['options'] {
  const allowed: string[] = optionsOf(name);
  const options: Record<string, string | boolean> = {};
  for (const { name: option, rawName, value, inlineValue } of written) {
    if (!allowed.includes(option)) throw usageFailure(name, `unknown option ${rawName}`);

    if (takesValue(option) && (value === undefined || (!inlineValue && !mayBeValue(value)))) {
      throw usageFailure(name, `${rawName} needs a value`);
    }
    if (!takesValue(option) && value !== undefined) throw usageFailure(name, `${rawName} takes no value`);
    options[option] = value ?? true;
  }
  return options;
}

export function usageFailure(name: CommandName, why: string): UsageFailure {
  return new UsageFailure(why, `Usage: ${usageOf(name)}\nFor the options: awsenv ${name} --help`);
}
