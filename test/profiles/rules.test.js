// ~/.aws/awsenv.ini

import { describe, expect } from 'vitest';
import { BOTO3 } from '../support/clients.js';
import { NAMING_CLIENTS } from '../support/naming-clients.js';
import { DEV, keyLines, OTHER, processJson, PROD, ssoLines, test, testWith } from '../support/sandbox.js';

const RULES = '.aws/awsenv.ini';
const GUARD = 'awsenv_confirm = true\n';
const needsConfirmation = expect.stringContaining('needs confirmation');
const inProd = (box, lines) => box.edit('.aws/config', 'region = us-west-2\n', `$&${lines}`);

test('a pattern guards the labels that fit it, in every command and under any config', async ({ box, aws }) => {
  const file = box.write(RULES, `[pro*]\n${GUARD}`);
  expect(await box.refusal('prod')).toContain(`prod needs confirmation (awsenv_confirm, ${file}:2)`);
  for (const words of ['export prod', 'use prod', 'each * -- true', 'console prod --print', '/prod --only true']) {
    expect((await box.awsenv(words)).stderr, words).toEqual(needsConfirmation);
  }
  const env = { AWS_CONFIG_FILE: box.write('project/config', box.read('.aws/config')) };
  expect(await box.refusal('prod', { env })).toEqual(needsConfirmation);
  expect(aws.calls).toEqual([]);

  expect([await box.accountOf('dev'), await box.accountOf(['prod', '--yes'])]).toEqual([DEV, PROD]);
  expect((await box.awsenv('dev -- awsenv prod true')).stderr).toEqual(needsConfirmation);
  await box.ok('use prod --yes');
  expect(await box.refusal('default')).toEqual(needsConfirmation);
  const terminal = box.terminal(['awsenv', 'prod', 'true']);
  await terminal.answer('Type prod to go on: ', 'prod');
  expect(await terminal.status()).toBe(0);
});

test.for([
  ['prod', true],
  ['/prod', true],
  ["'p?o[a-d]'", true],
  ['[pq]rod', true],
  [' *o* ', true],
  ['2222-2222-2222', true],
  ['prod, dev', true],
  ['dev,prod,', true],
  ['"a-*, pro*"', true],
  ["'a-*', 'pro*'", true],
  ['a, /prod', true],
  ['a, [p,q]rod', true],
  [`${DEV}, ${PROD}`, true],
  [`a-*, live, 2222 2222 2222`, true],
  [`dev, ${DEV}`, false],
  ['pro', false],
  ['PROD', false],
  ['[!p]*', false],
  [DEV, false],
])('whether [%s] holds for prod is %s', async ([header, holds], { box }) => {
  box.write(RULES, `[${header}] # a comment\nawsenv_color = red\n`);
  expect((await box.environmentOf('prod')).AWSENV_COLOR).toBe(holds ? '1' : undefined);
});

test('a later section wins, then the profile, and [default] is last', async ({ box }) => {
  const block = (from, ...names) => `awsenv_env =\n${names.map((name) => `  ${name} = ${from}\n`).join('')}`;
  box.append('.aws/config', `[default]\nawsenv_legacy = true\n${block('default', 'A', 'B', 'C', 'D')}`);
  box.write(
    RULES,
    `[${PROD}]\nawsenv_color = red\nawsenv_legacy = false\n${GUARD}${block('{account}', 'B', 'C', 'D')}
[p*]\nawsenv_color = green\nawsenv_legacy =\n${block('pattern', 'C', 'D')}`,
  );
  inProd(box, `awsenv_confirm = false\nawsenv_color =\n${block('own', 'D')}`);
  const env = await box.environmentOf('prod');
  expect(env).toMatchObject({ A: 'default', B: PROD, C: 'pattern', D: 'own', AWSENV_COLOR: '2' });
  expect(env.AWS_CREDENTIAL_FILE).toBeUndefined();
  expect(await box.ok('export prod')).toContain('C=pattern');

  const { stdout } = await box.awsenv('doctor prod');
  for (const line of [
    /awsenv_confirm: false \(~\/.aws\/config:\d+\)/,
    /awsenv_color: green \(~\/.aws\/awsenv.ini:11, under \[p\*]\)/,
    /awsenv_legacy: false \(~\/.aws\/awsenv.ini:3, under \[\*{8}2222]\)/,
    /awsenv_env: A=… \(~\/.aws\/config:\d+\)/,
    /awsenv_env: C=… \(~\/.aws\/awsenv.ini:14, under \[p\*]\)/,
  ]) {
    expect(stdout).toMatch(line);
  }
});

test('[default] is one label, also once use has set it aside', async ({ box, aws }) => {
  box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
  box.write(RULES, `[default]\n${GUARD}awsenv_env =\n  OF_DEFAULT = 1\n`);
  expect((await box.environmentOf('prod')).OF_DEFAULT).toBeUndefined();
  await box.ok('use prod');
  expect(await box.refusal('default-before-awsenv')).toEqual(needsConfirmation);
  expect(await box.accountOf('default')).toBe(PROD);
});

describe('the section of an account', () => {
  const guard = (box, account) => box.write(RULES, `[${account}]\n${GUARD}awsenv_color = red\n`);

  test('holds for a role, an alias, a pinned key and a key in another place', async ({ box, aws }) => {
    box.addRole('role', 'dev');
    const key = aws.principals.addUser(OTHER);
    box.write('.aws/credentials.d/work', `[pinned]\n${keyLines(key)}\n[coded]\n${keyLines(key)}`);
    box.append(
      '.aws/config',
      `[profile alias]\nsource_profile = role\n[profile further]\nsource_profile = alias
[profile pinned]\naws_account_id = 9999-9999-9999\n[profile coded]\nmfa_serial = ${key.mfaSerial}\n`,
    );
    guard(box, OTHER);
    for (const label of ['role', 'alias', 'further', 'pinned', 'work/pinned', 'coded']) {
      expect(await box.refusal(label), label).toEqual(needsConfirmation);
    }
    expect((await box.environmentOf(['further', '--yes'])).AWSENV_COLOR).toBe('1');
    guard(box, DEV);
    expect(await box.accountOf('role')).toBe(OTHER);
  });

  test('holds for --role-arn, whatever the label says of itself', async ({ box, aws }) => {
    const role = ['prod', '--role-arn', aws.principals.addRole(OTHER, 'Audit')];
    inProd(box, 'awsenv_confirm = false\nawsenv_color = green\nawsenv_env =\n  OWN = 1\n');
    box.append(guard(box, OTHER), 'awsenv_env =\n  THERE = {account}\n[prod]\nawsenv_env =\n  HERE = 1\n');
    expect(await box.refusal(role)).toEqual(needsConfirmation);
    const env = await box.environmentOf([...role, '--yes']);
    expect(env).toMatchObject({ AWSENV_COLOR: '1', OWN: '1', HERE: '1', THERE: OTHER });

    box.edit('.aws/config', 'awsenv_confirm = false', GUARD);
    box.write(RULES, `[${OTHER}]\nawsenv_confirm = false\n`);
    expect(await box.refusal(role)).toEqual(needsConfirmation);
  });

  test('holds for a helper from the first launch, and doctor shows it once STS has told', async ({ box, aws }) => {
    const reply = processJson(aws.principals.issueForRole(OTHER, 'Helper', 'me', 7200));
    box.append('.aws/config', `[profile helped]\ncredential_process = cat ${box.write('reply', reply)}\n`);
    guard(box, OTHER);
    expect((await box.awsenv('doctor helped')).stdout).toContain('add aws_account_id');
    expect(await box.refusal('helped')).toEqual(needsConfirmation);
    expect((await box.awsenv('doctor helped')).stdout).toContain('awsenv_confirm: true');
  });

  testWith(BOTO3)('holds for a profile that a program names under --refresh', async ({ box }) => {
    const keysOf = await NAMING_CLIENTS[1].setUp(box);
    expect((await keysOf(['dev', '--refresh'], ['prod']))[0].account).toBe(PROD);
    guard(box, PROD);
    expect(await keysOf(['dev', '--refresh'], ['prod'])).toEqual([undefined]);
  });
});

test('each other setting works from there too', async ({ box }) => {
  box.env.AWSENV_ASKPASS = box.program('askpass', '#!/bin/sh\necho prod\n');
  const browser = box.program('other-browser', '#!/bin/sh\necho "$1" > "$HOME/opened"\n');
  box.write(
    RULES,
    `[dev]\nawsenv_session = false\n[${PROD}]\n${GUARD}awsenv_dialog = true\nawsenv_refresh = true\nawsenv_browser = ${browser}\n`,
  );
  expect(await box.keyOf('dev')).toBe(box.devKey);
  expect(await box.environmentOf('prod')).toMatchObject({ AWS_PROFILE: expect.any(String) });
  await box.ok('console prod');
  await expect.poll(() => box.exists('opened')).toBe(true);
});

test('an edit of it does not make a helper run again', async ({ box, aws }) => {
  const reply = box.write('reply', processJson(aws.principals.issueForRole(OTHER, 'Helper', 'me', 7200)));
  box.append('.aws/config', `[profile helped]\ncredential_process = sh -c 'echo >> ~/runs; cat ${reply}'\n`);
  await box.ok('helped true');
  box.write(RULES, '[*]\nawsenv_color = red\n');
  await box.ok('helped true');
  expect(box.read('runs')).toBe('\n');
});

test.for([
  ['[other]\nrole_arn = arn:aws:iam::1:role/x', 2, 'does not take role_arn'],
  ['[other]\noutput = json', 2, 'does not take output'],
  ['[other]\nregion = "us-east-1"', 2, 'is not a region'],
  ['[other]\nawsenv_encrypt = true', 2, 'does not take awsenv_encrypt'],
  ['[other]\nawsenv_confrim = true', 2, 'does not take awsenv_confrim'],
  ['[other]\nwJalrXUtnFEMI/K7MDENG=', 2, 'does not take this setting'],
  ['[other]\nawsenv_confirm = maybe', 2, 'neither true nor false'],
  ['[other]\nawsenv_color = puce', 2, 'must be one of'],
  ['[other]\nawsenv_browser = "open', 2, 'unclosed quote'],
  ['[other]\nawsenv_env =\n  AWS_PROFILE = prod', 2, 'another identity'],
  ['[other]\nawsenv_env =\n  awsenv_confirm = true', 3, 'is indented'],
  ['[other]\nawsenv_confirm', 2, 'not "name = value"'],
  [`# title\n${GUARD}[other]`, 2, 'before any [header]'],
  ['awsenv_confirm: true\n[other]', 1, 'in no section'],
  [`[other] ${GUARD}`, 1, 'in no section'],
  [`\n[other\n${GUARD}`, 2, 'no closing ]'],
  [`[profile prod]\n${GUARD}`, 1, "like the config's"],
  [`[sso-session corp]\n${GUARD}`, 1, "like the config's"],
  [`[DEFAULT]\n${GUARD}`, 1, 'every label is [*]'],
  [`[]\n${GUARD}`, 1, 'is empty'],
  [`[22222222222]\n${GUARD}`, 1, 'twelve digits'],
  [`[${DEV} ${PROD}]\n${GUARD}`, 1, 'twelve digits'],
  [`[${DEV}, 2222]\n${GUARD}`, 1, 'twelve digits'],
  [`[[z-a]*]\n${GUARD}`, 1, 'runs backwards'],
  [`[${'a*'.repeat(200)}]\n${GUARD}`, 1, 'over the limit'],
])('%j runs nothing, and its line is named', async ([text, line, message], { box, aws }) => {
  const file = box.write(RULES, text);
  const stderr = await box.refusal(['dev', '--yes']);
  expect(stderr).toContain(`${file}:${line}: `);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/wjalr/i);
  expect(aws.calls).toEqual([]);
});

test('a fault stops every command that gives credentials, and none that takes them away', async ({ box }) => {
  await box.ok('prod true');
  box.write(RULES, '[other]\noutput = json\n');
  for (const words of ['export dev', 'use dev', 'each * -- true', 'console dev --print', 'pick dev', 'doctor']) {
    const { status, stdout, stderr } = await box.awsenv(words);
    expect([status > 0, stdout + stderr], words).toEqual([true, expect.stringContaining('awsenv.ini:2: ')]);
  }
  expect((await box.awsenv('pick dev')).status).toBe(125);
  for (const words of ['lock', 'logout']) await box.ok(words);
});

test('doctor names a section that fits no label, which is no fault', async ({ box }) => {
  box.write(RULES, `[prod]\n${GUARD}[*-prd-*]\n${GUARD}`);
  const stdout = await box.ok('doctor');
  expect(stdout.match(/.*fits no label/g)).toEqual([expect.stringContaining('awsenv.ini:3: [*-prd-*]')]);
});

describe('a setting for many labels in the AWS files', () => {
  test.for([
    ['.aws/config', `[sso-session corp]\n${GUARD}`],
    ['.aws/config', '[sso-session corp]\nawsenv_color = red\n'],
    ['.aws/config', `[profile pro*]\n${GUARD}`],
    ['.aws/config', `[pro*]\n${GUARD}`],
    ['.aws/config', `[profile ${PROD}]\n${GUARD}`],
    ['.aws/config', `[profile prod, live]\n${GUARD}`],
    ['.aws/config', `[live,${PROD}]\n${GUARD}`],
    ['.aws/credentials', '[p?od]\nawsenv_env =\n  A = 1\n'],
  ])('in %s, as %j, is pointed to awsenv.ini', async ([file, text], { box }) => {
    box.append('.aws/config', '[profile alias]\nsource_profile = prod\n');
    box.append(file, text);
    const advice = expect.stringMatching(/(config|credentials):\d+: awsenv_\w+ has no effect.*awsenv\.ini/s);
    expect(await box.awsenv('prod true')).toMatchObject({ status: 0, stderr: advice });
    expect(await box.awsenv('export prod')).toMatchObject({ status: 0, stderr: advice });
    expect(await box.awsenv('dev --no-session true')).toMatchObject({ status: 0, stderr: '' });
    for (const words of ['doctor', 'doctor prod']) {
      expect(await box.awsenv(words)).toMatchObject({ status: 1, stdout: advice });
    }
  });

  test('a guard under a [default] that is no label is named, but none under [DEFAULT]', async ({ box }) => {
    const config = box.read('.aws/config');
    box.append('.aws/config', `[default]\n${GUARD}`);
    expect(await box.awsenv('doctor')).toMatchObject({ status: 1, stdout: expect.stringContaining('awsenv.ini') });
    expect((await box.awsenv('prod true')).stderr).toContain('awsenv_confirm has no effect on other labels');
    box.write('.aws/credentials.d/work', `[default]\n${keyLines(box.devKey)}`);
    expect(await box.awsenv('prod true')).toMatchObject({ status: 0, stderr: '' });
    await box.ok('doctor');
    box.write('.aws/config', `${config}[DEFAULT]\n${GUARD}`);
    await box.ok('doctor');
  });

  test('is not confused with a session’s browser, or with a label of an odd name', async ({ box }) => {
    box.append('.aws/config', `[sso-session corp]\nawsenv_browser = true\n[profile pro*]\n${ssoLines(PROD)}${GUARD}`);
    expect(await box.awsenv('prod true')).toMatchObject({ status: 0, stderr: '' });
    await box.ok('doctor');
  });
});
