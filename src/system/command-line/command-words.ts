import { joinWords } from '../processes/words.js';

/** These words are reserved. A command that is added later must yield to a label of the same name. */
export const COMMAND_WORDS = [
  'run',
  'pick',
  'each',
  'export',
  'use',
  'console',
  'list',
  'current',
  'doctor',
  'login',
  'logout',
  'sync',
  'add',
  'import',
  'rotate',
  'remove',
  'lock',
  'init',
  'help',
] as const;

/** The commands that yield to a label of the same name. */
export const YIELDING_WORDS = ['switch', 'renew'] as const;

export type CommandName = (typeof COMMAND_WORDS | typeof YIELDING_WORDS)[number];

/** The words of `awsenv init`. Each has a row in `launch/shell/shells.ts`. */
export const SHELL_KINDS = ['bash', 'zsh', 'fish', 'powershell'] as const;

export type ShellKind = (typeof SHELL_KINDS)[number];

export const isReservedWord = (word: string) => COMMAND_WORDS.some((reserved) => reserved === word);

export function isCommandName(word: string | undefined): word is CommandName {
  return [...COMMAND_WORDS, ...YIELDING_WORDS].some((name) => name === word);
}

/** What a hint tells the user to type to launch a label. */
export function launchLine(label: string): string {
  const word = joinWords([label.startsWith('-') ? `/${label}` : label]);
  return isReservedWord(label) ? `awsenv run ${word}` : `awsenv ${word}`;
}
