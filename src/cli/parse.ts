import type { CommandName } from '../system/command-line/command-words.js';
import { valuesOf, type Scan } from '../system/command-line/scan.js';
import { commandOf, readOptions, usageFailure, type Arguments } from './grammar.js';

/** These commands run before every program, prompt or AWS call, so the quick reader serves them in place of yargs. */
const READ_QUICKLY: CommandName[] = ['run', 'export', 'init', 'switch', 'renew'];

export async function parse(name: CommandName, found: Scan, argv: string[]): Promise<Omit<Arguments, 'context'>> {
  const { arity, formats, runsCommand } = commandOf(name);
  const { options, words } = READ_QUICKLY.includes(name)
    ? { options: readOptions(found), words: found.words }
    : (await import('./yargs.js')).parseWithYargs(name, found);
  const command = argv.slice(found.commandStart ?? argv.length);
  // Where no command is run, `--` only ends the options.
  if (!runsCommand) words.push(...command.splice(0));

  // `import` takes a file, unless it is told where the keys come from.
  if (name === 'import' && options.from === undefined) options.label ??= options.profile;
  else words.unshift(...valuesOf(found, 'profile'));
  options.policyArns = valuesOf(found, 'policy-arn');
  options.alsoLabels = valuesOf(found, 'also');
  options.exceptions = valuesOf(found, 'except');
  if (words.length < arity[0]) throw usageFailure(name, `${name} needs more arguments`);
  if (words.length > arity[1]) throw usageFailure(name, `${name} got too many arguments`);
  if (options.format !== undefined && !formats?.includes(options.format)) {
    throw usageFailure(name, `unknown format "${options.format}": choose from ${formats?.join(', ')}`);
  }
  return { options, words, command };
}
