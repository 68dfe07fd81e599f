// `account` in a .awsenv

import { symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { DEV, keyLines, OTHER, processJson, PROD, ssoLines, test } from '../support/sandbox.js';

function inFolder(box, text) {
  box.write('repo/sub/file', '');
  return { file: box.write('repo/.awsenv', text), cwd: box.path('repo/sub') };
}

test('the one label that leads to such an account is the folder’s', async ({ box }) => {
  const { file, cwd } = inFolder(box, `account = 3333-3333-3333, "${PROD}" # ours\n`);
  await box.ok('use prod');
  const result = await box.awsenv('-- printenv AWSENV_LABEL', { cwd });
  expect(result).toMatchObject({ stdout: 'prod\n', stderr: `awsenv: using prod, from ${file}\n` });

  inFolder(box, `account = ${DEV}\n`);
  expect(await box.refusal([], { cwd })).toContain(`${file}:1: no label is known to lead to account ${DEV}`);
  box.append('.aws/config', `[profile dev]\naws_account_id = ${DEV}\n`);
  expect(await box.accountOf([], { cwd })).toBe(DEV);
});

test('among several, a terminal chooses and a script is told their names', async ({ box }) => {
  box.addRole('audit', 'dev');
  box.append('.aws/config', '[profile short]\nsource_profile = audit\n');
  const { file, cwd } = inFolder(box, `account = ${OTHER}\n`);
  const stderr = await box.refusal([], { cwd });
  expect([stderr.includes(file), stderr.includes('It could be audit, short.')]).toEqual([true, true]);

  const terminal = box.terminal('awsenv -- printenv AWSENV_LABEL', { cwd });
  await terminal.see(new RegExp(`audit +${OTHER}\\s+short +${OTHER}`));
  expect(terminal.text).not.toMatch(/prod|dev/);
  terminal.press('sh');
  await terminal.answer(/[❯>] short/, '');
  await terminal.see(/using short.*\nshort\n/);
});

test('a label of another account needs a confirmation there, in every command', async ({ box, aws }) => {
  const role = box.addRole('audit', 'prod');
  const { file, cwd } = inFolder(box, `account = ${PROD}\n`);
  const why = `is in account ${OTHER}, but ${file}:1 names ${PROD}`;
  for (const words of [
    'audit true',
    'audit --refresh true',
    'audit --only true',
    `prod --role-arn ${role} true`,
    `--role-arn ${role} -- true`,
    'pick audit -- true',
    'export audit',
    'each audit prod -- true',
    'use audit',
    'console audit --print',
  ]) {
    expect((await box.awsenv(words, { cwd })).stderr, words).toMatch(new RegExp(`needs confirmation .*${why}`));
  }
  expect(aws.calls).toEqual([]);
  expect((await box.awsenv('prod -- awsenv audit true', { cwd })).stderr).toContain(why);
  expect([await box.accountOf('audit'), await box.accountOf(['audit', '--yes'], { cwd })]).toEqual([OTHER, OTHER]);
  expect(await box.awsenv('prod true', { cwd })).toMatchObject({ status: 0, stderr: '' });

  box.append('.aws/config', 'awsenv_confirm = true\n');
  const terminal = box.terminal('awsenv audit true', { cwd });
  await terminal.answer(`${why}. Type audit to go on: `, 'audit');
  expect(await terminal.status()).toBe(0);
});

test('a renewal, a source behind a helper and the default of use ask nothing', async ({ box, aws }) => {
  const { cwd } = inFolder(box, `account = ${OTHER}\n`);
  box.append('.aws/config', '[profile base]\ncredential_process = awsenv export prod -F process\n');
  box.addRole('audit', 'base');
  expect(await box.accountOf('audit', { cwd })).toBe(OTHER);

  await box.ok('use prod');
  const helperIn = (file) =>
    `$(sed -n '/^credential_process = .*${file}/ { s/^[^=]*= //p; q; }' "\${AWS_CONFIG_FILE-$HOME/.aws/config}")`;
  for (const line of [
    ['prod', '--refresh', '--yes', 'sh', '-c', `awsenv lock; eval "${helperIn('--credentials [^ ]*$')}"`],
    [
      'audit',
      'sh',
      '-c',
      `eval "${helperIn('--context').replace('${AWS_CONFIG_FILE-$HOME/.aws/config}', '$HOME/.aws/config')}"`,
    ],
  ]) {
    expect(aws.principals.keys.get(JSON.parse(await box.ok(line, { cwd })).AccessKeyId).account).toBe(PROD);
  }
});

test('STS is asked once about credentials that do not say whose they are', async ({ box, aws }) => {
  const { cwd } = inFolder(box, `account = ${DEV}\n`);
  const reply = box.write('reply', processJson(aws.principals.addUser(OTHER)));
  box.append('.aws/config', `[profile helped]\ncredential_process = sh -c 'echo >> ~/runs; cat ${reply}'\n`);
  for (let run = 0; run < 2; run++) expect(await box.accountOf('dev', { cwd })).toBe(DEV);
  expect(aws.callsTo('GetCallerIdentity')).toHaveLength(1);
  expect(await box.refusal('helped', { cwd })).toContain(`helped is in account ${OTHER}`);

  inFolder(box, `account = ${OTHER}\n`);
  await box.ok('helped --no-cache true', { cwd });
  expect(box.read('runs')).toBe('\n\n');
  box.append('.aws/credentials', `[minio]\n${keyLines({ id: 'minio', secret: 'minio' })}`);
  expect(await box.refusal('minio', { cwd })).toContain('the account of minio is not known');
  await box.ok('minio --yes true', { cwd });
});

test('a label in the file that leads elsewhere runs nothing, even with --yes', async ({ box }) => {
  for (const [label, account] of Object.entries({ prod: PROD, dev: DEV })) {
    const { file, cwd } = inFolder(box, `label = ${label}\naccount = ${OTHER}\n`);
    for (const words of [[], ['--yes']]) {
      expect(await box.refusal(words, { cwd })).toContain(`is in account ${account}, but ${file}:2 names ${OTHER}`);
    }
    expect(await box.accountOf([label, '--yes'], { cwd })).toBe(account);
    inFolder(box, `label = ${label}\naccount = ${OTHER}\naccount = ${account}\n`);
    expect(await box.accountOf([], { cwd })).toBe(account);
  }
});

test('the label that an account chooses keeps its own guard', async ({ box }) => {
  box.append('.aws/config', `[profile live]\n${ssoLines(OTHER)}awsenv_confirm = true\n`);
  expect(await box.refusal([], inFolder(box, `account = ${OTHER}\n`))).toContain('live needs confirmation');
});

test.for(['', 'prod', '22222222222', `${DEV} ${PROD}`, `${PROD},`])(
  'account = %j runs nothing',
  async (value, { box }) => {
    const { file, cwd } = inFolder(box, `label = prod\naccount = ${value}\n`);
    for (const label of [[], 'prod']) expect(await box.refusal(label, { cwd })).toContain(`${file}:2: account takes`);
  },
);

test('a file with no account is nothing to a label that is named', async ({ box }) => {
  for (const text of ['', 'label = a\nlabel = b\nregion = x\n', '# no account here\n']) {
    expect(await box.awsenv('prod true', inFolder(box, text))).toMatchObject({ status: 0, stderr: '' });
  }
  const misspelt = await box.awsenv('prod true', inFolder(box, `accounts = ${DEV}\n`));
  expect(misspelt).toMatchObject({ status: 0, stderr: expect.stringContaining('did you mean account?') });
  symlinkSync('/unmounted/volume', box.path('repo/sub/.awsenv'));
  await box.ok('prod true', { cwd: box.path('repo/sub') });
});

test('the nearest label and the nearest accounts may stand in different files', async ({ box }) => {
  const { file, cwd } = inFolder(box, `account = ${PROD}\n`);
  box.write('repo/sub/.awsenv', 'label = dev\n');
  expect(await box.refusal('dev', { cwd })).toContain('needs confirmation');
  expect(await box.refusal(['--yes'], { cwd })).toContain(`dev is in account ${DEV}, but ${file}:1 names ${PROD}`);
  box.write('repo/sub/.awsenv', `account = ${DEV}\n`);
  expect(await box.accountOf('dev', { cwd })).toBe(DEV);

  box.append('.aws/config', `[profile other]\n${ssoLines(DEV)}`);
  box.write('.awsenv', 'label = dev\n');
  expect((await box.awsenv('-- true', { cwd })).stderr).toContain(`using dev, from ${box.path('.awsenv')}`);
  expect(await box.accountOf([], { cwd: box.path('repo') }), 'where that label is of another account').toBe(PROD);
});

test('what STS has told does not change which label an account chooses', async ({ box, aws }) => {
  aws.sso.accounts.push({ id: DEV, name: 'Dev', roles: ['Admin'] });
  box.append('.aws/config', `[profile other]\n${ssoLines(DEV)}`);
  const { cwd } = inFolder(box, `account = ${DEV}\n`);
  await box.ok('dev true', { cwd });
  expect((await box.environmentOf([], { cwd })).AWSENV_LABEL).toBe('other');
});
