import { isCommandName, type CommandName } from '../../system/command-line/command-words.js';
import { readPackageFile } from '../../system/runtime.js';
import { print, printLines } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';
import { commandHelp, generalHelp } from '../help-pages.js';
import { UsageFailure } from '../../system/errors.js';

export function run({ words: [topic] }: Arguments): void {
  if (topic === undefined || isCommandName(topic)) return printHelp(topic);
  throw new UsageFailure(
    `there is no command "${topic}"`,
    'Usage: awsenv help [COMMAND]\nFor the commands: awsenv help',
  );
}

export function printHelp(name: CommandName | undefined): void {
  printLines(name ? commandHelp(name) : generalHelp());
}

export function printVersion(): void {
  const { version } = JSON.parse(readPackageFile('package.json')) as { version: string };
  print(`${version}\n`);
}
