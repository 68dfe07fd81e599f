// The quick reader and yargs read one table, and must make the same of every line.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { COMMANDS, optionsOf, readOptions } from '../../src/cli/grammar.ts';
import { OPTIONS } from '../../src/system/command-line/options.ts';
import { scan } from '../../src/system/command-line/scan.ts';
import { parseWithYargs } from '../../src/cli/yargs.ts';
import { UsageFailure } from '../../src/system/errors.ts';
import { PROPERTY } from '../support/property.js';

const { timeout, seed, numRuns } = PROPERTY;

const ODD_WORDS = [
  '',
  '-',
  '--',
  '---',
  '---=x',
  '-5',
  '-.5',
  '-5x',
  '-x',
  'true',
  'false',
  '007',
  '1e3',
  '"a"',
  "'a'",
];
const ODD_NAMES = ['_', '$0', '--', '__proto__', 'get-yargs-completions', 'noCache', 'no-quiet', 'format.a', 'reg'];

const text = fc.oneof(
  fc.constantFrom('dev', 'json', ...ODD_WORDS),
  fc.string({ unit: fc.constantFrom(...'-=F5a. "/\r\né'), maxLength: 4 }),
);

function lineFor(command) {
  // dispatch answers --help before either parser reads the line.
  const own = optionsOf(command).filter((name) => name !== 'help');
  const name = fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom(...own) },
    { weight: 1, arbitrary: fc.constantFrom(...Object.keys(OPTIONS), ...ODD_NAMES) },
  );
  const flag = fc.oneof({ weight: 4, arbitrary: name.map((one) => `--${one}`) }, fc.constantFrom('-F', '--F'));
  const part = fc.oneof(
    text.map((word) => [word]),
    flag.map((word) => [word]),
    fc.tuple(flag, text),
    fc.tuple(flag, fc.constantFrom('=', ''), text).map((pieces) => [pieces.join('')]),
  );
  return fc.array(part, { maxLength: 3 }).map((parts) => [command, ...parts.flat()]);
}

function outcomeOf(read) {
  try {
    const { options, words } = read();
    return { words, options: Object.fromEntries(Object.entries(options).filter(([name]) => name in OPTIONS)) };
  } catch (error) {
    if (!(error instanceof UsageFailure)) throw error;
    return error.message;
  }
}

test('both parsers accept, refuse and read the same lines', { timeout }, () => {
  const seen = { accepted: 0, refused: 0 };
  const commands = fc.constantFrom('list', 'export', ...Object.keys(COMMANDS));
  fc.assert(
    fc.property(commands.chain(lineFor), (argv) => {
      const found = scan(argv);
      fc.pre(!found.written.some(({ name }) => name === 'help'));
      const quick = outcomeOf(() => ({ options: readOptions(found), words: found.words }));
      expect(outcomeOf(() => parseWithYargs(found.name, found))).toEqual(quick);
      seen[typeof quick === 'string' ? 'refused' : 'accepted']++;
    }),
    { seed, numRuns: numRuns * 5 },
  );
  expect(Math.min(seen.accepted, seen.refused)).toBeGreaterThan(numRuns);
});
