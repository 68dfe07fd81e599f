import { readPackageFile } from '../../system/runtime.js';
import { print } from '../../system/terminal/output.js';
import { isCommandName, type Arguments, type CommandName } from '../grammar.js';
import { usageFailure } from '../scan.js';
import { commandHelp, generalHelp } from '../yargs.js';

export function run({ words: [topic] }: Arguments): Promise<void> {
  if (topic === undefined || isCommandName(topic)) return printHelp(topic);
  throw usageFailure('help', `there is no command "${topic}"`);
}

export async function printHelp(name: CommandName | undefined): Promise<void> {
  print(`${await (name ? commandHelp(name) : generalHelp())}\n`);
}

export function printVersion(): void {
  const { version } = JSON.parse(readPackageFile('package.json')) as { version: string };
  print(`${version}\n`);
}
