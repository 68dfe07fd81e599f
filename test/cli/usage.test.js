import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { COMMANDS } from '../../src/cli/grammar.ts';
import { BUILDS, PROJECT, test } from '../support/sandbox.js';

test('help has the commands in groups, and each has a --help with examples', async ({ box }) => {
  const help = await box.ok('--help');
  expect(await box.ok('help')).toBe(help);
  expect(help).toMatch(/\nIAM Identity Center:\n {2}awsenv sync .*\n {2}awsenv login /);
  for (const word of Object.keys(COMMANDS)) {
    expect(help).toContain(`  awsenv ${word} `);
    expect(await box.ok([word, '--help'])).toMatch(new RegExp(`Examples:\n.*awsenv ${word}`));
  }
  expect(await box.ok('dev --help')).toMatch(/--min-ttl TIME +Renew/);
  expect(await box.ok('help sync')).toMatch(/--region REGION +The region of IAM Identity Center/);
  expect(await box.ok('doctor -h')).toMatch(/role\snames\sare\sshown/);
});

test.for(['-Fjson', '-F=json', '-F json', '--F json', '--format=json'])(
  'list and export both take %s',
  async (spelling, { box }) => {
    expect(JSON.parse(await box.ok(`list ${spelling}`))).toHaveLength(2);
    expect(await box.ok(`export prod ${spelling.replace('json', 'ini')}`)).toMatch(/^\[prod\]/);
  },
);

test('after --profile, a command word that is not reserved is the program to run', async ({ box }) => {
  box.program('renew', '#!/bin/sh\necho "renew in $AWSENV_LABEL"\n');
  expect(await box.ok('--profile prod renew')).toBe('renew in prod\n');
});

test('--version is the package’s', async ({ box }) => {
  expect(await box.ok('--version')).toBe(`${JSON.parse(readFileSync(join(PROJECT, 'package.json'))).version}\n`);
});

test.for([
  'list --bogus',
  'current extra',
  'list -F xml',
  'list -F',
  'init',
  'init csh',
  'add',
  'use dev --undo',
  'help nope',
  '--bogus',
  'lock --exec',
])('awsenv %s is wrong usage', async (words, { box }) => {
  expect(await box.awsenv(words)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^awsenv: .*\n {2}Usage: /),
  });
});

test.for([
  ['pr', 'words\nprod\n'],
  ['lo', 'words\nlogin\nlogout\nlock\n'],
  ['login ', 'words\ndev\nprod\ncorp\n'],
  ['init z', 'words\nzsh\n'],
  ['list -F ', 'words\ntable\nplain\ncsv\njson\n'],
  ['dev --no-s', 'words\n--no-session\n'],
  ['--region eu-west-1 /d', 'words\n/dev\n'],
  ['dev --quiet ter', 'command 3\n'],
  ['each a b -- git ch', 'command 5\n'],
  ['import ', 'files\n'],
])('completing "%s"', async ([typed, answer], { box }) => {
  expect(await box.ok(['--complete', ...typed.split(' ')])).toBe(answer);
});

// It watches Node's loader, so it takes the npm package in both runs. The benchmark holds the executable to its times.
test('a cached launch loads none of yargs, the SDK and execa', async ({ bare: box }) => {
  box.withDevAndProd().install(BUILDS.package);
  const spy = box.write(
    'spy.cjs',
    `const { Script } = vm = require('vm'); vm.Script = class extends Script { constructor(source, options) { super(source, options); require('fs').appendFileSync('loaded', source); } };`,
  );
  const MARKS = { yargs: 'Unknown argument: %s', sdk: 'aws-sdk-js', execa: 'ExecaError' };
  const loadedBy = async (words) => {
    box.write('loaded', '');
    await box.ok(words, { env: { NODE_OPTIONS: `--require ${spy}` } });
    return Object.keys(MARKS).filter((name) => box.read('loaded').includes(MARKS[name]));
  };
  expect(await loadedBy('each prod -- true')).toEqual(['yargs', 'sdk', 'execa']);
  for (const words of ['prod true', 'export prod -F process', 'init zsh', '--complete p']) {
    expect(await loadedBy(words)).toEqual([]);
  }
  expect(readdirSync(join(box.runtime, 'code')).length).toBeGreaterThan(0);
});
