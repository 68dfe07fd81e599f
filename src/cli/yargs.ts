import yargs, { type Argv } from 'yargs';
import { commandOf, COMMANDS, optionsOf, type CommandName } from './grammar.js';
import { OPTIONS, type Option, type OptionName, type Options } from './options.js';
import { usageFailure } from './scan.js';

const HELP_WIDTH = 100;

// Every value stays as it was typed: a label may look like a number, and --no-cache is an option of its own.
const LITERAL = {
  'boolean-negation': false,
  'camel-case-expansion': false,
  'dot-notation': false,
  'duplicate-arguments-array': false,
  'parse-numbers': false,
  'parse-positional-numbers': false,
};

export function parseWithYargs(name: CommandName, own: string[]): { options: Options; words: string[] } {
  const { _: words, ...options } = parserFor(name)
    .strictOptions()
    .fail((message) => {
      throw usageFailure(
        name,
        message.replace(/^\w/, (letter) => letter.toLowerCase()),
      );
    })
    .parseSync(own);
  return { options: options as Options, words: words.map(String) };
}

export function commandHelp(name: CommandName): Promise<string> {
  const { synopsis, describe, example } = commandOf(name);
  return parserFor(name)
    .usage(`awsenv ${name} ${synopsis}\n\n${describe}`)
    .example(...example)
    .getHelp();
}

export function generalHelp(): Promise<string> {
  const parser = declare(['help', 'version'])
    .usage('awsenv LABEL                 Start a shell in that account')
    .usage('awsenv LABEL [--] COMMAND... Run one command in that account')
    .usage('awsenv -- COMMAND...         The same, for the label in the nearest .awsenv')
    .usage('awsenv                       List the labels')
    .example('awsenv prod', 'A shell with aws:prod in its prompt')
    .example('awsenv dev -- terraform plan', 'One command in dev')
    .epilogue('Each command has its own --help. The options of a launch are under awsenv run --help.');
  for (const [name, { describe }] of Object.entries(COMMANDS)) parser.command(name, describe);
  return parser.getHelp();
}

function parserFor(name: CommandName): Argv {
  return declare(optionsOf(name), commandOf(name).formats);
}

function declare(names: OptionName[], formats?: readonly string[]): Argv {
  const parser = yargs([]).scriptName('awsenv').locale('en').help(false).version(false).exitProcess(false);
  for (const name of names) {
    const { type, describe, short, hidden }: Option = OPTIONS[name];
    const choices = name === 'format' ? { choices: formats, defaultDescription: formats?.[0] } : {};
    parser.option(name, { type, describe, alias: short, hidden, nargs: type === 'string' ? 1 : 0, ...choices });
  }
  return parser.parserConfiguration(LITERAL).wrap(Math.min(HELP_WIDTH, process.stdout.columns || HELP_WIDTH));
}
