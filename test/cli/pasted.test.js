// An ARN or a link in place of the words of `list` and the picker.

import { expect } from 'vitest';
import { arnIn, PAGE, pastedForms, test } from '../support/pasted.js';
import { DEV, keyLines, OTHER, PROD } from '../support/sandbox.js';

const listed = async (box, ...words) =>
  JSON.parse(await box.ok(['list', '-F', 'json', ...words])).map(({ name }) => name);

test('each form stands for its account, and not for a label that only mentions it', async ({ box }) => {
  for (const text of pastedForms(PROD)) expect(await listed(box, text), text).toEqual(['prod']);
  expect(await listed(box, arnIn(OTHER))).toEqual(['other-admin', 'other-ro']);
  expect(await listed(box, pastedForms(OTHER)[3], 'ro')).toEqual(['other-ro']);
  expect(await box.accountOf(['pick', arnIn(PROD)])).toBe(PROD);
});

test('a key is found once STS has told its account, and until then is named', async ({ box }) => {
  expect((await box.awsenv(['pick', arnIn(DEV), '--', 'true'])).stderr).toMatch(
    new RegExp(`no label is known to lead to account ${DEV}[^]*It may be that of dev`),
  );
  expect((await box.awsenv(['list', arnIn(DEV)])).stderr).toContain('It may be that of dev');
  await box.ok(['console', 'dev', '--to', arnIn(DEV), '--print']);
  expect([await listed(box, arnIn(DEV)), await box.accountOf(['pick', arnIn(DEV)])]).toEqual([['dev'], DEV]);
});

test.for([
  [arnIn('222222222229'), 'no label is known to lead to account 222222222229'],
  ['arn:aws:s3:::prod', 'does not say which account'],
  [PAGE, 'does not say which account'],
  [`${PAGE}${arnIn(PROD)},${arnIn(OTHER)}`, 'does not say which account'],
  ['https://signin.aws.amazon.com/federation?SigninToken=hush', 'does not say which account'],
])('%s finds nothing, and no near match', async ([text, why], { box }) => {
  const list = await box.awsenv(['list', '-F', 'json', text]);
  expect(list).toMatchObject({ status: 0, stdout: '[]\n', stderr: expect.stringContaining(why) });
  const terminal = box.terminal(['bash', '-c', 'awsenv pick "$0"; echo "status $?"; cat', text]);
  await terminal.see(new RegExp(`${why}[^]*status 1`));
  expect(list.stderr + terminal.text).not.toMatch(/hush|did you mean/);
});

test('a label that is named by an ARN is found by it', async ({ box, aws }) => {
  const [admin, viewer] = ['Admin', 'Viewer'].map((role) => `arn:aws:iam::444444444444:role/${role}`);
  for (const name of [admin, viewer]) {
    box.append('.aws/credentials', `[${name}]\n${keyLines(aws.principals.addUser('444444444444'))}`);
  }
  expect(await listed(box, viewer)).toEqual([admin, viewer]);
  expect(await box.ok(['pick', viewer, '--', 'printenv', 'AWSENV_LABEL'])).toBe(`${viewer}\n`);
});

test('it can be pasted into the open picker, and given to switch', async ({ box }) => {
  box.writeShellFiles();
  const terminal = box.terminal(['bash', '-i']);
  await terminal.answer('ready> ', 'awsenv switch');
  await terminal.see('other-ro');
  terminal.type(arnIn(PROD));
  await terminal.answer('aws:prod ready> ', `awsenv switch ${arnIn(OTHER)} ro`);
  await terminal.answer(/❯ other-ro/, '');
  await terminal.see('aws:other-ro ready> ');
});

test('in the place of a label it runs nothing, and names the labels of its account', async ({ box }) => {
  expect(await box.refusal(`arn:aws:iam::${OTHER}:role/prod`)).toContain('did you mean other-admin or other-ro?');
});

test('list offers the near matches that the picker has, but not as rows', async ({ box }) => {
  box.append(
    '.aws/config',
    '[profile payments-prod]\nsource_profile = prod\n[profile payments-dev]\nsource_profile = dev\n',
  );
  for (const typo of ['paymnts', 'paymetns', 'Paymentz']) {
    expect(await box.awsenv(['list', typo, 'prod', '--no-header'])).toMatchObject({
      status: 0,
      stdout: '',
      stderr: `awsenv: no label holds "${typo}" and "prod": did you mean payments-prod?\n`,
    });
    expect(await box.refusal(['pick', typo, 'prod'])).toContain('It could be payments-prod.');
  }
});
