import { OPTIONS, type Option, type OptionName } from './options.js';

export interface WrittenOption {
  name: string;
  /** As it was typed, with its dashes. */
  rawName: string;
  value?: string;
  /** The value is part of the same word. */
  inlineValue?: boolean;
}

type Token = { index: number } & (({ kind: 'option' } & WrittenOption) | { kind: 'word' | 'end'; value: string });

/** What util.parseArgs would give. Loading that costs every command a millisecond, in both runtimes. */
export function* tokensOf(argv: string[]): Generator<Token, void, undefined> {
  for (let index = 0; index < argv.length; index++) {
    const word = argv[index] ?? '';
    if (word === '--') {
      yield { kind: 'end', index, value: word };
      return;
    }
    if (word[0] !== '-' || word === '-') yield { kind: 'word', index, value: word };
    else {
      for (const option of word[1] === '-' ? [longOption(word)] : shortOptions(word)) {
        const takesNext = takesValue(option.name) && !option.inlineValue;
        yield { kind: 'option', index, ...option, ...(takesNext && { value: argv[++index] }) };
      }
    }
  }
}

export function takesValue(name: string): boolean {
  return Object.hasOwn(OPTIONS, name) && OPTIONS[name as OptionName].type === 'string';
}

function longOption(word: string): WrittenOption {
  const equals = word.indexOf('=', 3);
  const rawName = equals < 0 ? word : word.slice(0, equals);
  return { name: rawName.slice(2), rawName, ...(equals > 0 && { value: word.slice(equals + 1), inlineValue: true }) };
}

/** Several letters may share a dash. The first that takes a value takes the rest of the word. */
function shortOptions(word: string): WrittenOption[] {
  const [rawName, rest] = [word.slice(0, 2), word.slice(2)];
  const name =
    Object.keys(OPTIONS).find((one) => (OPTIONS[one as OptionName] as Option).short === word[1]) ?? rawName.slice(1);
  if (!rest) return [{ name, rawName }];
  return takesValue(name)
    ? [{ name, rawName, value: rest, inlineValue: true }]
    : [{ name, rawName }, ...shortOptions(`-${rest}`)];
}
