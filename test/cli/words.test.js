// Words in place of a label, for switch and console.

import { expect } from 'vitest';
import { SHELLS } from '../shell/shells.js';
import { Session, writeSessionRc } from '../shell/session.js';
import { ssoLines, test, testWith } from '../support/sandbox.js';

const NAMES = ['pay-prod-admin', 'pay-qa-admin', 'web-prod-admin'];
const accountOf = (name) => String(345678900000 + NAMES.indexOf(name));

function addLabels(box) {
  for (const name of NAMES) {
    box.aws.sso.accounts.push({ id: accountOf(name), name, roles: ['Admin'] });
    box.append('.aws/config', `[profile ${name}]\n${ssoLines(accountOf(name))}`);
  }
}

test('console shows the picker, narrowed, and even one match waits for Enter', async ({ box, aws }) => {
  addLabels(box);
  const terminal = box.terminal('awsenv console prod pay --print');
  await terminal.see(/[❯>] pay-prod-admin/);
  expect([terminal.text.includes('web-prod'), aws.calls]).toEqual([false, []]);
  terminal.type('');
  const [link] = await terminal.see(/http:\S+(?=\n)/);
  expect(await (await fetch(link)).text()).toContain(accountOf('pay-prod-admin'));
  expect(await box.terminal('awsenv console prod --print').status()).toBe(0);
});

test('a script fails, and is told the matches', async ({ box, aws }) => {
  addLabels(box);
  for (let index = 0; index < 40; index++) box.append('.aws/config', `[profile x${index}]\nsource_profile = dev\n`);
  for (const [words, named] of [
    ['pay', 'pay-prod-admin or pay-qa-admin'],
    ['qa', 'pay-qa-admin'],
    ['web prod', 'web-prod-admin'],
    ['0002', 'web-prod-admin'],
  ]) {
    const failure = { status: 1, stdout: '', stderr: expect.stringContaining(`did you mean ${named}?`) };
    expect(await box.awsenv(`console ${words} --print`)).toMatchObject(failure);
    expect(await box.sh(`eval "$(awsenv init bash)"; awsenv switch ${words}`)).toMatchObject(failure);
  }
  const terminal = box.terminal('awsenv console pay --no-input; awsenv console zzz');
  await terminal.see(/did you mean pay-prod-admin.*unknown label "zzz"/s);
  expect(aws.calls).toEqual([]);
});

for (const [shell, { needs = [shell] }] of Object.entries(SHELLS).filter(([name]) => name !== 'pwsh')) {
  testWith(...needs)(`switch takes words in ${shell}, and Escape changes nothing`, async ({ box }) => {
    addLabels(box);
    writeSessionRc(box, shell);
    const session = await Session.open(box, shell);
    const choose = async (words, match, key) => {
      const typed = session.type(`awsenv switch ${words}`);
      await session.terminal.see(new RegExp(`[❯>] ${match} `));
      session.terminal.press(key);
      await typed;
      return (await session.after()).AWSENV_LABEL;
    };
    expect(await choose('qa', 'pay-qa-admin', '\r')).toBe('pay-qa-admin');
    expect(await choose('web prod', 'web-prod-admin', '\x1b')).toBe('pay-qa-admin');
    expect(await choose('web prod', 'web-prod-admin', '\r')).toBe('web-prod-admin');
    expect((await session.after('awsenv switch - prod')).AWSENV_LABEL).toBe('web-prod-admin');
    expect((await session.after('awsenv switch -')).AWSENV_LABEL).toBe('pay-qa-admin');
  });
}

test('completion knows the words and the options', async ({ box }) => {
  for (const [line, word] of [
    ['switch dev pr', 'prod'],
    ['console dev pr', 'prod'],
    ['each dev --regions', '--regions'],
    ['each dev --dr', '--dry-run'],
    ['sync --ren', '--rename'],
  ]) {
    expect(await box.ok(`--complete ${line}`)).toBe(`words\n${word}\n`);
  }
});
