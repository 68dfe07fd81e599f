// With TERM=dumb, as in Emacs, nothing moves the cursor or sets a colour.

import { expect } from 'vitest';
import { PROD, ssoLines, test, testWith } from '../support/sandbox.js';
import { CTRL_C } from '../support/terminal.js';
import { opensslEncrypt } from '../support/vaults.js';

const dumb = (box, line) => box.terminal(`${line}; echo "status $?"; cat`, { env: { TERM: 'dumb' } });
const expectPlainLines = ({ raw }) => expect(raw.replaceAll('\r\n', '\n')).not.toMatch(/[^\P{Cc}\n]/u);

test('the picker numbers its rows, searches again, and takes a number', async ({ box }) => {
  for (let number = 10; number < 30; number++) box.append('.aws/config', `[profile app-${number}]\n${ssoLines(PROD)}`);
  const terminal = dumb(box, 'awsenv pick -- printenv AWSENV_LABEL');
  await terminal.answer(/15 {2}app-24 .*\n +and 7 more\nLabel \(its number, or words to search\): /, 'zzz');
  await terminal.answer(/No results found\nLabel .*: /, '27');
  await terminal.answer(/ 1 {2}app-27 .*\nLabel .*: /, '1');
  await terminal.see('app-27\nstatus 0');
  expectPlainLines(terminal);
});

test.for([
  ['\r', /nothing was chosen\nstatus 125/],
  ['\x04', /none was given[^]*status 125/],
  [CTRL_C, /status 130/],
])('%j in the picker runs nothing', async ([keys, said], { box }) => {
  const terminal = dumb(box, 'trap : INT; awsenv pick -- touch ran');
  await terminal.see('words to search): ');
  terminal.press(keys);
  await terminal.see(said);
  expect(box.exists('ran')).toBe(false);
});

test('progress and questions are plain lines, which the terminal edits, and a secret stays hidden', async ({
  box,
  aws,
}) => {
  aws.sso.accounts.push({ id: '333333333333', name: 'Third', roles: ['Admin'] });
  box.append('.aws/config', 'awsenv_confirm = true\n');
  const { id, secret } = aws.principals.addUser(PROD);
  const terminal = dumb(box, 'awsenv sync; awsenv dev echo ran');
  await terminal.see('awsenv: Listing accounts\nawsenv: Listing roles\n+ production-admin');
  expectPlainLines(terminal);
  await terminal.answer('Type dev to go on: ', 'dex\x7fv');
  await terminal.see('ran\nstatus 0');
  expect(terminal.raw).not.toContain('\x1b');

  const profiles = `aws_locked () {\nexport AWS_ACCESS_KEY_ID=${id}\nexport AWS_SECRET_ACCESS_KEY=${secret}\n}\n`;
  await opensslEncrypt(box, '.bash_aws_profiles.enc', profiles, 'hush', ['-pbkdf2']);
  const asking = dumb(box, 'awsenv locked echo ran');
  await asking.answer(/Password for .*: /, 'hush');
  await asking.see('ran\nstatus 0');
  expect(asking.raw).not.toContain('hush');
  expectPlainLines(asking);
});

for (const shell of ['bash', 'zsh', 'fish']) {
  testWith(shell)(`the prompt of ${shell} has no colour`, async ({ box }) => {
    box.writeShellFiles();
    box.write('.aws/awsenv.ini', '[prod]\nawsenv_color = red\n');
    const terminal = box.terminal(['awsenv', 'prod'], { env: { TERM: 'dumb', SHELL: shell } });
    await terminal.see('aws:prod ready> ');
    expect(terminal.raw).not.toContain('\x1b[31m');
  });
}
