import { expect } from 'vitest';
import { PROD, ssoLines, test } from '../support/sandbox.js';
import { CTRL_C } from '../support/terminal.js';

test('typing filters fuzzily, with account and region beside each label, and then the shell starts', async ({
  box,
}) => {
  const terminal = box.terminal(['awsenv', 'pick']);
  await terminal.see(new RegExp(`prod +${PROD} +us-west-2`));
  terminal.press('prd');
  await terminal.see(/prd\s+[❯>] prod/);
  terminal.type('');
  await terminal.see(/[$#] $/);
  expect(await terminal.valueOf('SHELLSTACK')).toBe('aws:prod');
  terminal.type('exit 4');
  expect(await terminal.status()).toBe(4);
});

test('a query with one match is taken at once, and others need a terminal', async ({ box }) => {
  expect(await box.ok('pick prd', { input: 'echo $SHELLSTACK' })).toBe('aws:prod\n');
  box.append('.aws/config', `[profile prod-eu]\n${ssoLines(PROD)}`);
  expect(await box.awsenv('pick prd')).toMatchObject({ status: 1, stderr: expect.stringContaining('must be chosen') });
  expect(await box.awsenv('pick zzz')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no label matches'),
  });
});

test.for([
  ['Esc', '\x1b', 1],
  ['Ctrl-C', CTRL_C, 130],
])('%s changes nothing, and leaves the terminal as it was', async ([, key, status], { box }) => {
  const config = box.read('.aws/config');
  const terminal = box.terminal(
    'trap : INT; before=$(stty -g); awsenv use; echo "status $?"; [ "$before" = "$(stty -g)" ] && echo same',
  );
  await terminal.see('us-west-2');
  terminal.press(key);
  await terminal.see(`status ${status}\nsame`);
  expect(box.read('.aws/config')).toBe(config);
});

test('use with no label has the same picker', async ({ box }) => {
  const terminal = box.terminal('awsenv use >/dev/null </dev/null');
  await terminal.answer('us-west-2', '\x1b[B');
  expect([await terminal.status(), await box.ok('current')]).toEqual([0, 'prod\n']);
});
