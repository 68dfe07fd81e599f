import { isCommandName, isReservedWord, type CommandName } from './command-words.js';
import type { OptionName } from './options.js';
import { tokensOf, type WrittenOption } from './tokens.js';

// The quick reader. It tells awsenv's own words from the command's, and reads the options of a launch without yargs.

export interface Scan {
  /** The command word, if one was typed. */
  name?: CommandName;
  written: WrittenOption[];
  words: string[];
  /** awsenv's own part of the line, without the command word. */
  own: string[];
  /** Where the command to run starts. Undefined means that there is none, and no `--` either. */
  commandStart?: number;
}

/** `asLabel` is a command word that this line uses as a label, because the user has a label of that name. */
export function scan(argv: string[], asLabel?: CommandName): Scan {
  const found: Scan = { written: [], words: [], own: [] };
  let nameIndex: number | undefined;
  let ownEnd = argv.length;

  for (const token of tokensOf(argv)) {
    const isLaunch = (found.name ?? 'run') === 'run';
    if (token.kind === 'option') {
      found.written.push(token);
    } else if (token.kind === 'end' || (isLaunch && hasLabel(found, token.value))) {
      ownEnd = token.index;
      found.commandStart = token.index + Number(token.kind === 'end');
      break;
    } else if (!found.name && isCommandName(token.value) && token.value !== asLabel) {
      found.name = token.value;
      nameIndex = token.index;
    } else {
      found.words.push(token.value);
    }
  }
  return { ...found, own: argv.slice(0, ownEnd).filter((_, index) => index !== nameIndex) };
}

/** After `--profile`, a reserved word may still come, as in the AWS CLI. Any other word starts the command. */
function hasLabel(found: Scan, next: string): boolean {
  return found.words.length === 1 || (valuesOf(found, 'profile').length > 0 && (!!found.name || !isReservedWord(next)));
}

export function valuesOf({ written }: Scan, option: OptionName): string[] {
  return written.filter(({ name }) => name === option).map(({ value = '' }) => value);
}
