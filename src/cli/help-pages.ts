import type { CommandName } from '../system/command-line/command-words.js';
import { optionOf, OPTIONS, type OptionName } from '../system/command-line/options.js';
import { commandOf, optionsOf, usageOf } from './grammar.js';
import { HELP_GROUPS, HELP_TEXTS } from './help-texts.js';

type Row = [typed: string, meaning: string];

const WIDTH = 80;
const WIDEST_FIRST_COLUMN = 36;

export function generalHelp(): string[] {
  const column = widest(Object.keys(HELP_TEXTS).map((name) => `awsenv ${name}`));
  const rowOf = (name: CommandName): Row => [`awsenv ${name}`, HELP_TEXTS[name].summary];
  return [
    'Run a shell or a command in any of your AWS accounts.',
    'A label names an account: it is a profile in ~/.aws, or a stored key.',
    ...section('Usage', [
      ['awsenv LABEL', 'Start a shell in that account'],
      ['awsenv LABEL [--] COMMAND...', 'Run one command in that account'],
      ['awsenv -- COMMAND...', 'The same, for the label in the nearest .awsenv'],
      ['awsenv', 'List the labels'],
    ]),
    ...Object.entries(HELP_GROUPS).flatMap(([title, names]) => section(title, names.map(rowOf), column)),
    ...section('Options', [optionRow('help', OPTIONS.help.describe), optionRow('version', OPTIONS.version.describe)]),
    ...section('Examples', [
      ['awsenv sync START-URL', 'Get labels from IAM Identity Center'],
      ['awsenv add dev', 'Or store an access key as the label dev'],
      ['awsenv prod', 'A shell with aws:prod in its prompt'],
      ['awsenv dev -- terraform plan', 'One command in dev'],
    ]),
    '',
    'Each command has its own --help. For the options of a launch: awsenv run --help',
  ];
}

export function commandHelp(name: CommandName): string[] {
  const { summary, details, examples, describeOptions } = HELP_TEXTS[name];
  const { formats, defaultFormat } = commandOf(name);
  const choices = formats?.map((format) => (format === defaultFormat ? `${format} (default)` : format)).join(', ');
  const describe = (option: OptionName) =>
    describeOptions?.[option] ?? `${optionOf(option).describe}${option === 'format' ? `: ${choices}` : ''}`;
  const shown = optionsOf(name).filter((option) => !optionOf(option).hidden);
  return [
    `${summary}.`,
    ...(details ? ['', ...wrap(details, WIDTH)] : []),
    '',
    'Usage:',
    `  ${usageOf(name)}`,
    ...section(
      'Options',
      shown.map((option) => optionRow(option, describe(option))),
    ),
    ...section('Examples', examples),
  ];
}

function optionRow(name: OptionName, meaning: string): Row {
  const { short, value } = optionOf(name);
  return [`${short ? `-${short},` : '   '} --${name}${value ? ` ${value}` : ''}`, meaning];
}

/** A title over two columns. Where what is typed is too wide for the first, its meaning starts on the next line. */
function section(title: string, rows: Row[], column = widest(rows.map(([typed]) => typed))): string[] {
  const lines = rows.flatMap(([typed, meaning]) => {
    const right = [...(typed.length > column ? [''] : []), ...wrap(meaning, WIDTH - column - 4)];
    return right.map((line, index) => `  ${(index === 0 ? typed : '').padEnd(column)}  ${line}`.trimEnd());
  });
  return ['', `${title}:`, ...lines];
}

function widest(cells: string[]): number {
  return Math.max(0, ...cells.map(({ length }) => length).filter((length) => length <= WIDEST_FIRST_COLUMN));
}

function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, 'g')) ?? [];
}
