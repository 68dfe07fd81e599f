import { split } from 'shlex';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/grammar.ts';
import { commandHelp, generalHelp } from '../../src/cli/help-pages.ts';
import { HELP_TEXTS } from '../../src/cli/help-texts.ts';
import { parse } from '../../src/cli/parse.ts';
import { scan } from '../../src/system/command-line/scan.ts';

test('every help page fits 80 columns, and every example is a line that parses', async () => {
  const lines = [generalHelp(), ...Object.keys(COMMANDS).map(commandHelp)].flat();
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  for (const [typed] of Object.values(HELP_TEXTS).flatMap(({ examples }) => examples)) {
    const argv = split(/awsenv ([^|)]*)/.exec(typed)[1]);
    const found = scan(argv);
    await expect(parse(found.name ?? 'run', found, argv), typed).resolves.toBeDefined();
  }
});
