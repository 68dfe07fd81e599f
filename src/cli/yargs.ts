import yargs from 'yargs';
import type { CommandName } from '../system/command-line/command-words.js';
import { optionOf, OPTIONS, type Options } from '../system/command-line/options.js';
import type { Scan } from '../system/command-line/scan.js';
import { mayBeValue, withValueApart, type WrittenOption } from '../system/command-line/tokens.js';
import { optionsOf, readOptions, usageFailure } from './grammar.js';

// Every value stays as it was typed: a label may look like a number, and --no-cache is an option of its own.
const LITERAL = {
  'boolean-negation': false,
  'camel-case-expansion': false,
  'dot-notation': false,
  'duplicate-arguments-array': false,
  'parse-numbers': false,
  'parse-positional-numbers': false,
};

export function parseWithYargs(name: CommandName, found: Scan): { options: Options; words: string[] } {
  const refuse = (message: string) => {
    throw usageFailure(name, message);
  };
  const parser = yargs([]).locale('en').help(false).version(false).exitProcess(false).parserConfiguration(LITERAL);
  for (const option of optionsOf(name)) {
    const { value, short } = optionOf(option);
    parser.option(option, { type: value ? 'string' : 'boolean', nargs: value ? 1 : 0, alias: short });
  }
  try {
    if (found.written.some(hasForeignName)) refuse('unknown option');
    const { _: words, ...options } = parser.strictOptions().fail(refuse).parseSync(found.own.map(withValueApart));
    return { options: options as Options, words: words.map(String) };
  } catch (error) {
    // The quick reader words the refusal, so that a mistake reads the same in every command.
    readOptions(found);
    throw error;
  }
}

/** Even a strict yargs acts on some names, such as --_ and --get-yargs-completions, also in a value's place. */
function hasForeignName({ name, value = '', inlineValue }: WrittenOption): boolean {
  return !Object.hasOwn(OPTIONS, name) || (!inlineValue && !mayBeValue(value));
}
