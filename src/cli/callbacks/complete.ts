import { Catalogue } from '../../profiles/catalogue.js';
import { listProfiles } from '../../profiles/listing.js';
import { SHELL_KINDS } from '../../system/command-line/command-words.js';
import { OPTIONS, type Option, type OptionName } from '../../system/command-line/options.js';
import { valuesOf, type Scan } from '../../system/command-line/scan.js';
import { takesValue } from '../../system/command-line/tokens.js';
import type { Context } from '../../system/context.js';
import { printLines, silenceNotices } from '../../system/terminal/output.js';
import { printable } from '../../system/terminal/wording.js';
import { scanLine } from '../arguments.js';
import { commandOf, COMMANDS, optionsOf, type Command } from '../grammar.js';

/**
 * `awsenv --complete WORD…`, the last being the one under the cursor. The answer's first line is one of three:
 * `words`, with the candidates below it; `files`; or `command N`, where another command starts at word N, from 1.
 */
export async function run(context: Context, typed: string[]): Promise<void> {
  const answer = await complete(context, typed);
  printLines(Array.isArray(answer) ? ['words', ...answer] : [answer === 'files' ? answer : `command ${answer}`]);
}

/** The candidates, or the number of the word at which another command starts. */
export async function complete(context: Context, typed: string[]): Promise<string[] | 'files' | number> {
  silenceNotices();
  const current = typed.at(-1) ?? '';
  const found = await scanLine(context, typed.slice(0, -1));
  const command = commandOf(found.name ?? 'run');
  const pending = found.written.find(({ name, value }) => value === undefined && takesValue(name));
  const wantsWord = !pending && !current.startsWith('-');
  const startsCommand =
    wantsWord && command === COMMANDS.run && found.words.length + valuesOf(found, 'profile').length === 1;

  const commandStart = found.commandStart ?? (startsCommand ? typed.length - 1 : undefined);
  if (commandStart !== undefined) return commandStart + 1;
  if ((wantsWord && command.takes === 'file') || (command === COMMANDS.sync && pending?.name === 'from')) {
    return 'files';
  }

  const labels = () => wordsFor(context, { ...found, name: 'run', words: [] }, COMMANDS.run, current).catch(() => []);
  const choices = new Map([
    ['format', command.formats],
    ['from', ['aws-vault', 'credentials']],
  ]);
  const values = ['profile', 'also', 'except'].includes(pending?.name ?? '')
    ? await labels()
    : (choices.get(pending?.name ?? '') ?? []);
  const candidates = pending
    ? values
    : wantsWord
      ? await wordsFor(context, found, command, current).catch(() => [])
      : flagsFor(found);
  return [...new Set(candidates.filter((word) => word.startsWith(current) && word === printable(word)))];
}

function flagsFor({ name, words }: Scan): string[] {
  const names: OptionName[] = [
    ...optionsOf(name ?? 'run'),
    ...(name || words.length > 0 ? [] : (['version'] as const)),
  ];
  return names.filter((option) => !(OPTIONS[option] as Option).hidden).map((option) => `--${option}`);
}

async function wordsFor(
  context: Context,
  { name, words }: Scan,
  { takes, arity }: Command,
  current: string,
): Promise<readonly string[]> {
  if (!takes || words.length >= arity[1]) return [];
  if (takes === 'shell') return [...SHELL_KINDS];
  if (takes === 'command-word') return Object.keys(COMMANDS);

  const catalogue = new Catalogue(context);
  const sessions = takes === 'label' ? [] : catalogue.aws.config.names('sso-session');
  if (takes === 'session') return sessions;
  const nameStart = current.includes('/') ? '' : current;
  const rows = (await listProfiles(catalogue, true, nameStart)).filter(({ profile }) => profile.name);
  const labels = rows.flatMap(({ profile, isShadowed }) => [
    // A bare label that starts with a dash would be read as an option.
    isShadowed || profile.name.startsWith('-') ? profile.uri : profile.name,
    ...(current.includes('/') ? [profile.uri] : []),
  ]);
  return [...labels, ...sessions, ...(name ? [] : Object.keys(COMMANDS))];
}
