import { expect } from 'vitest';
import { DEV, OTHER, PROD, test } from '../support/sandbox.js';

test('a pin that fails runs nothing, and names both accounts', async ({ box }) => {
  box.append('.aws/config', `aws_account_id = ${OTHER}\n`);
  for (const words of [['dev'], ['dev'], ['dev', '--no-session'], ['dev', '--refresh']]) {
    expect(await box.refusal(words)).toMatch(new RegExp(`pinned to account ${OTHER}.*account ${DEV}`));
  }
  for (const words of ['export dev', 'console dev --print', 'each dev -- echo ran']) {
    expect(await box.awsenv(words)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('pinned') });
  }
});

test('a pin is checked once, and again when it is edited', async ({ box, aws }) => {
  box.append('.aws/config', 'aws_account_id = 1111-1111-1111\n');
  await box.ok('dev true');
  await box.ok('dev true');
  expect(aws.actions()).toEqual(['GetSessionToken', 'GetCallerIdentity']);
  box.append('.aws/config', `aws_account_id = ${PROD}\n`);
  await box.refusal('dev');
});

const GUARDED = ['dev -- true', 'export dev', 'each d* -- true', 'use dev', 'console dev --print'];

test.for(GUARDED)('awsenv_confirm guards awsenv %s', async (typed, { box, aws }) => {
  box.append('.aws/config', 'awsenv_confirm = true\n');
  const words = typed.split(' ');
  const failed = words[0] === 'dev' ? 125 : 1;
  expect(await box.awsenv(words)).toMatchObject({
    status: failed,
    stdout: '',
    stderr: expect.stringContaining('--yes'),
  });

  const answering = async (answer) => {
    const terminal = box.terminal(['awsenv', ...words]);
    await terminal.answer('Type dev to go on', answer);
    return terminal.status();
  };
  expect(await answering('y')).toBe(failed);
  expect([aws.calls, box.read('.aws/config').includes('[default]')]).toEqual([[], false]);
  expect(await answering('dev')).toBe(0);
  await box.ok(['--yes', ...words]);
});

test('a guard that is misspelled does not count as off', async ({ box }) => {
  box.append('.aws/config', 'awsenv_confirm = ture\n');
  expect(await box.refusal('dev')).toMatch(/config:\d+: awsenv_confirm is neither true nor false/);
});
