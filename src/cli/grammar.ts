import type { Ending } from '../launch/ending.js';
import { COMMAND_WORDS } from '../system/command-words.js';
import type { Context } from '../system/context.js';
import type { OptionName, Options } from './options.js';

export interface Arguments {
  context: Context;
  options: Options;
  /** What the synopsis names, such as the label. */
  words: string[];
  /** The command to run, untouched. */
  command: string[];
}

export type Handler = (input: Arguments) => Promise<Ending | void> | Ending | void;

export interface Command {
  synopsis: string;
  describe: string;
  example: [typed: string, does: string];
  options: OptionName[];
  /** How many words it takes. */
  arity: [least: number, most: number];
  /** What those words are, for completion. */
  takes?: 'label' | 'session' | 'label-or-session' | 'shell' | 'file' | 'command-word';
  /** The values of `--format`. The first is the default. */
  formats?: readonly string[];
  load(): Promise<{ run: Handler }>;
}

export const SHELLS = ['bash', 'zsh', 'fish'] as const;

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
const LAUNCH: OptionName[] = [...REQUEST, 'refresh', 'exec'];

export const COMMANDS = {
  run: {
    synopsis: '[LABEL] [[--] COMMAND...]',
    describe: 'Start a shell or a command in an account',
    example: ['awsenv run dev -- terraform plan', 'The same as without "run"'],
    options: LAUNCH,
    arity: [0, 1],
    takes: 'label',
    load: () => import('./commands/run.js'),
  },
  pick: {
    synopsis: '[QUERY]',
    describe: 'Choose a label, then start a shell',
    example: ['awsenv pick prd', 'Choose among the labels that match'],
    options: LAUNCH,
    arity: [0, 1],
    takes: 'label',
    load: () => import('./commands/pick.js'),
  },
  each: {
    synopsis: 'PATTERN... -- COMMAND...',
    describe: 'Run a command in every matching account',
    example: ["awsenv each 'prod-*' -- aws s3 ls", 'List the buckets of each'],
    options: ['jobs', 'json', ...REQUEST, 'refresh'],
    arity: [1, Infinity],
    takes: 'label',
    load: () => import('./commands/each.js'),
  },
  export: {
    synopsis: 'LABEL',
    describe: 'Print credentials',
    example: ['eval "$(awsenv export dev)"', 'Put this shell in dev'],
    options: ['format', ...REQUEST, 'context'],
    arity: [1, 1],
    takes: 'label',
    formats: ['sh', 'fish', 'powershell', 'cmd', 'dotenv', 'ini', 'process'],
    load: () => import('./commands/export.js'),
  },
  use: {
    synopsis: '[LABEL]',
    describe: 'Make a label the default for every AWS program',
    example: ['awsenv use dev', 'Editors and new terminals get dev'],
    options: ['undo', 'dialog', 'yes'],
    arity: [0, 1],
    takes: 'label',
    load: () => import('./commands/use.js'),
  },
  console: {
    synopsis: '[LABEL]',
    describe: 'Open the AWS console, signed in',
    example: ['awsenv console prod', "Open it in prod's region"],
    options: ['to', 'logout', 'isolated', 'print', ...REQUEST.filter((option) => option !== 'no-session')],
    arity: [0, 1],
    takes: 'label',
    load: () => import('./commands/console.js'),
  },
  list: {
    synopsis: '',
    describe: 'List the labels and where they come from',
    example: ['awsenv list -F json', 'For scripts'],
    options: ['format', 'no-header'],
    arity: [0, 0],
    formats: ['table', 'plain', 'csv', 'json'],
    load: () => import('./commands/list.js'),
  },
  current: {
    synopsis: '',
    describe: 'Print the label in force',
    example: ['awsenv current --verify', 'Also ask AWS'],
    options: ['verify', 'mfa-code', 'dialog'],
    arity: [0, 0],
    load: () => import('./commands/current.js'),
  },
  doctor: {
    synopsis: '[LABEL]',
    describe: 'Explain a label, and what is wrong with the set-up',
    example: ['awsenv doctor prod', 'Names and account ids are hidden, for pasting in public'],
    options: [],
    arity: [0, 1],
    takes: 'label',
    load: () => import('./commands/doctor.js'),
  },
  login: {
    synopsis: '[LABEL|SSO-SESSION]',
    describe: 'Sign in to IAM Identity Center',
    example: ['awsenv login prod --no-browser', 'Sign in from another machine'],
    options: ['use-device-code', 'no-browser'],
    arity: [0, 1],
    takes: 'label-or-session',
    load: () => import('./commands/login.js'),
  },
  logout: {
    synopsis: '[LABEL|SSO-SESSION]',
    describe: 'Sign out of IAM Identity Center',
    example: ['awsenv logout', 'Sign out of every session'],
    options: [],
    arity: [0, 1],
    takes: 'label-or-session',
    load: () => import('./commands/logout.js'),
  },
  sync: {
    synopsis: '[LABEL|SSO-SESSION]',
    describe: 'Write a profile for each account and role',
    example: ['awsenv sync --prune --dry-run', 'Show what would change'],
    options: ['name', 'dry-run', 'prune'],
    arity: [0, 1],
    takes: 'session',
    load: () => import('./commands/sync.js'),
  },
  add: {
    synopsis: 'LABEL',
    describe: 'Store a long-term key',
    example: ['awsenv add dev', 'Ask for it, and keep it in the keychain'],
    options: ['profile', 'env', 'gpg', 'dialog', 'yes'],
    arity: [1, 1],
    load: () => import('./commands/add.js'),
  },
  import: {
    synopsis: 'FILE | --from aws-vault|credentials [LABEL...]',
    describe: "Store the keys of the console's download, aws-vault or the plain file",
    example: ['awsenv import keys.csv --label dev', 'Keep them in the keychain'],
    options: ['profile', 'from', 'label', 'gpg', 'yes'],
    arity: [0, Infinity],
    takes: 'file',
    load: () => import('./commands/import.js'),
  },
  rotate: {
    synopsis: 'LABEL',
    describe: 'Replace a stored key with a new one',
    example: ['awsenv rotate dev', 'The old key is deleted last'],
    options: ['gpg', 'mfa-code', 'dialog', 'yes'],
    arity: [1, 1],
    takes: 'label',
    load: () => import('./commands/rotate.js'),
  },
  remove: {
    synopsis: 'LABEL',
    describe: 'Remove a stored key',
    example: ['awsenv remove dev', 'The key stays active at AWS'],
    options: ['gpg', 'yes'],
    arity: [1, 1],
    takes: 'label',
    load: () => import('./commands/remove.js'),
  },
  lock: {
    synopsis: '[LABEL]',
    describe: 'Forget cached temporary credentials',
    example: ['awsenv lock dev', 'The next launch of dev gets new ones'],
    options: [],
    arity: [0, 1],
    takes: 'label',
    load: () => import('./commands/lock.js'),
  },
  init: {
    synopsis: 'bash|zsh|fish',
    describe: 'Print the snippet for the prompt, renewal and completion',
    example: ['eval "$(awsenv init bash)"', 'The last line of ~/.bashrc'],
    options: [],
    arity: [1, 1],
    takes: 'shell',
    load: () => import('./commands/init.js'),
  },
  help: {
    synopsis: '[COMMAND]',
    describe: 'Show help',
    example: ['awsenv help each', 'The same as awsenv each --help'],
    options: [],
    arity: [0, 1],
    takes: 'command-word',
    load: () => import('./commands/help.js'),
  },
} satisfies Record<(typeof COMMAND_WORDS)[number], Command>;

export type CommandName = keyof typeof COMMANDS;

export function isCommandName(word: string | undefined): word is CommandName {
  return word !== undefined && Object.hasOwn(COMMANDS, word);
}

export function commandOf(name: CommandName): Command {
  return COMMANDS[name];
}

export function optionsOf(name: CommandName): OptionName[] {
  const { options, takes = '' } = commandOf(name);
  return [...(/label|session/.test(takes) ? (['profile'] as const) : []), ...options, 'no-input', 'quiet', 'help'];
}
