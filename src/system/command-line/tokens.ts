import { optionOf, OPTIONS, type OptionName } from './options.js';

export interface WrittenOption {
  name: string;
  /** As it was typed, with its dashes. */
  rawName: string;
  value?: string;
  /** The value is part of the same word. */
  inlineValue?: boolean;
}

type Token = { index: number } & (({ kind: 'option' } & WrittenOption) | { kind: 'word' | 'end'; value: string });

/** yargs reads a lone dash, a row of dashes and a negative number as words, so the quick reader does too. */
const DASHED_WORD = /^-(--+(=.*)?|\d*\.?\d+)?$/s;

/** Splits a line into options and words. util.parseArgs would too, but costs every command a millisecond to load. */
export function* tokensOf(argv: string[]): Generator<Token, void, undefined> {
  for (let index = 0; index < argv.length; index++) {
    const word = argv[index] ?? '';
    if (word === '--') {
      yield { kind: 'end', index, value: word };
      return;
    }
    if (word[0] !== '-' || DASHED_WORD.test(word)) yield { kind: 'word', index, value: word };
    else {
      for (const option of word[1] === '-' ? [longOption(word)] : shortOptions(word)) {
        const takesNext = takesValue(option.name) && !option.inlineValue;
        yield { kind: 'option', index, ...option, ...(takesNext && { value: argv[++index] }) };
      }
    }
  }
}

export function takesValue(name: string): boolean {
  return Object.hasOwn(OPTIONS, name) && optionOf(name as OptionName).value !== undefined;
}

/** Whether the word after an option is its value. As in yargs, a leading dash must stand alone or start a number. */
export function mayBeValue(word: string): boolean {
  return !/^-\D/.test(word) || /^-\.\d+$/.test(word);
}

/** The word, with `-Fjson` spelled as `--format=json`, since yargs would take each letter for an option. */
export function withValueApart(word: string): string {
  const [option] = /^-[^-]/.test(word) ? shortOptions(word) : [];
  return option?.inlineValue ? `--${option.name}=${option.value}` : word;
}

function longOption(word: string): WrittenOption {
  const equals = word.indexOf('=', 3);
  // As in yargs, an option may end a line of a script that has CRLF endings.
  const rawName = equals < 0 ? word.replace(/[\r\n]+$/, '') : word.slice(0, equals);
  const value = equals > 0 && { value: word.slice(equals + 1), inlineValue: true };
  return { name: longNameOf(rawName.slice(2)), rawName, ...value };
}

/** Several letters may share a dash. The first that takes a value takes the rest of the word, after any `=`. */
function shortOptions(word: string): WrittenOption[] {
  const [rawName, rest] = [word.slice(0, 2), word.slice(2)];
  const name = longNameOf(rawName.slice(1));
  if (!rest) return [{ name, rawName }];
  return takesValue(name)
    ? [{ name, rawName, value: rest.replace(/^=/, ''), inlineValue: true }]
    : [{ name, rawName }, ...shortOptions(`-${rest}`)];
}

function longNameOf(name: string): string {
  if (name.length > 1) return name;
  return (Object.keys(OPTIONS) as OptionName[]).find((long) => optionOf(long).short === name) ?? name;
}
