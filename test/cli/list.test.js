import { parse } from 'csv-parse/sync';
import { expect } from 'vitest';
import { keyLines, OTHER, PROD, ssoLines, test } from '../support/sandbox.js';

test('awsenv alone lists the labels, or says how to make the first', async ({ box }) => {
  box.append('.aws/config', '[default]\nregion = us-east-1\n');
  expect(await box.ok('')).toBe('Environments:\n  dev\n  prod\n');
  expect(await box.ok('', { env: { HOME: box.path('nowhere') } })).toMatch(
    /^No environments yet[^]*awsenv sync https:[^]*awsenv add/,
  );
});

test('the four formats agree, with no secret and no network', async ({ box, aws }) => {
  const expires = (await box.environmentOf('prod')).AWS_CREDENTIAL_EXPIRATION;
  aws.calls = [];
  const rows = [
    {
      name: 'dev',
      uri: '/dev',
      priority: 2,
      file: box.path('.aws/credentials'),
      kind: 'keys',
      account: null,
      region: 'eu-west-1',
      expires: null,
    },
    {
      name: 'prod',
      uri: '/prod',
      priority: 2,
      file: box.path('.aws/config'),
      kind: 'sso',
      account: PROD,
      region: 'us-west-2',
      expires,
    },
  ];
  const cells = (empty) => [
    Object.keys(rows[0]),
    ...rows.map((row) => Object.values(row).map((cell) => String(cell ?? empty))),
  ];
  const split = (text, separator) =>
    text
      .replace(/\n$/, '')
      .split('\n')
      .map((line) => line.split(separator));
  expect(JSON.parse(await box.ok('list -F json'))).toEqual([
    { ...rows[0], session: null, description: null },
    { ...rows[1], session: 'corp', description: null },
  ]);
  expect(parse(await box.ok('list --format csv'))).toEqual(cells(''));
  expect(split(await box.ok('list'), / +/)).toEqual(cells('-'));
  expect(split(await box.ok('list -F plain --no-header'), '\t')).toEqual(cells('').slice(1));
  expect(aws.calls).toEqual([]);
});

test('a label is inert in every listing and message', async ({ empty: box }) => {
  const labels = ['-rf', '=cmd|"a",b', 'x\x1b[2J\u202e\tz'];
  box.write(
    '.aws/credentials',
    labels.map((label) => `[${label}]\n${keyLines({ id: 'id', secret: 'secret' })}`).join(''),
  );
  expect(parse(await box.ok('list -F csv --no-header')).map(([name]) => name)).toEqual([
    "'-rf",
    `'=cmd|"a",b`,
    'x\\u001b[2J\\u202e\\u0009z',
  ]);
  expect(JSON.parse(await box.ok('list -F json')).map(({ name }) => name)).toEqual(labels);
  for (const words of [
    '',
    'list',
    'list -F json',
    'list -F plain',
    'unknown',
    'each * -- echo',
    ['--complete', ''],
    ['doctor', labels[2]],
  ]) {
    const { stdout, stderr } = await box.awsenv(words);
    expect([...(stdout + stderr)].filter((character) => '\x1b\u202e'.includes(character))).toEqual([]);
  }
  expect((await box.environmentOf('/-rf')).AWS_ACCESS_KEY_ID).toBe('id');
});

test('a reader that goes away is no error', async ({ box }) => {
  box.append(
    '.aws/config',
    Array.from({ length: 3000 }, (_, index) => `[profile p${index}]\ncredential_process = x\n`).join(''),
  );
  expect(await box.sh('set -o pipefail; awsenv list | head -1 | cut -c1-4')).toMatchObject({
    status: 0,
    stdout: 'name\n',
    stderr: '',
  });
});

async function onTerminal(box, line, options) {
  // A terminal may lose what its program prints just before it ends.
  const terminal = box.terminal(`${line}; echo "status $?"; cat`, options);
  return (await terminal.see(/([^]*)status 0\n/))[1];
}

test('on a terminal, awsenv alone also names the next steps', async ({ box }) => {
  expect(await onTerminal(box, 'awsenv')).toMatch(/^Environments:\n {2}dev\n {2}prod\n\n.*awsenv pick[^]*awsenv help/);
});

test('words leave only the labels that hold them all, in a name or an account id', async ({ box }) => {
  box.addRole('Prod-EU', 'dev');
  const found = async (words) => JSON.parse(await box.ok(`list -F json ${words}`)).map(({ name }) => name);
  expect(await found('prod')).toEqual(['Prod-EU', 'prod']);
  expect(await found('eu PROD')).toEqual(['Prod-EU']);
  expect(await found('prod 2222-2222')).toEqual(['prod']);
  expect(await box.awsenv('list -F json prd')).toMatchObject({
    status: 0,
    stdout: '[]\n',
    stderr: 'awsenv: no label holds "prd": did you mean Prod-EU, prod?\n',
  });
});

test('on a terminal the table is short and marks the label in force, unless it is piped or has -F', async ({ box }) => {
  box.addRole('audit', 'dev');
  const table = await onTerminal(box, 'awsenv prod awsenv list');
  expect(table.replace(/\b5\dm/, '59m').split('\n')).toEqual([
    '  name   account       role   region     left',
    `  audit  ${OTHER}  audit  -          -`,
    '  dev    -             keys   eu-west-1  -',
    `* prod   ${PROD}  Admin  us-west-2  59m`,
    '',
  ]);
  expect(await onTerminal(box, 'AWS_PROFILE=dev awsenv list --no-header dev')).toBe('* dev  -  keys  eu-west-1  -\n');
  const full = await box.ok('list');
  expect([await onTerminal(box, 'awsenv list | cat'), await onTerminal(box, 'awsenv list -F table')]).toEqual([
    full,
    full,
  ]);
});

test('the short table fits the terminal, with every name whole and inert', async ({ box }) => {
  const names = [10, 30, 34, 35, 45, 78].map((length) => 'n'.repeat(length));
  const lines = `${ssoLines(PROD, 'R'.repeat(64))}region = ap-southeast-2\n`;
  box.append('.aws/config', [...names, 'x\x1b[2J'].map((name) => `[profile ${name}]\n${lines}`).join(''));
  await box.ok('dev true');
  const wide = await onTerminal(box, 'stty cols 190; awsenv list');
  for (const name of names) expect(wide).toMatch(new RegExp(`^  ${name} +${PROD}  R{64}  ap-southeast-2`, 'm'));
  const middling = await onTerminal(box, 'stty cols 160; awsenv list');
  expect(Math.max(...middling.split('\n').map((line) => line.length))).toBe(160);

  const table = await onTerminal(box, 'stty cols 80; awsenv list');
  expect(table.split('\n').filter((line) => line.length > 80)).toEqual([]);
  for (const name of [...names, 'x\\\\u001b\\[2J']) {
    expect(table).toMatch(new RegExp(`^  ${name}\\s+${PROD}  R+… +ap-southeast-2`, 'm'));
  }
});

test('list agrees with a launch about an alias and about a namesake that is passed over', async ({ box, aws }) => {
  box.append('.aws/config', '[profile prod-eu]\nsource_profile = prod\n');
  box.append('.aws/config', '[profile me]\ncredential_process = aws-vault export --format=json me\n');
  box.write('.aws/credentials.d/other', `[me]\n${keyLines(aws.principals.addUser(OTHER))}`);
  expect(await onTerminal(box, 'awsenv list prod-eu')).toMatch(new RegExp(`prod-eu +${PROD} +alias`));
  expect(await onTerminal(box, 'awsenv list me')).toMatch(/\n {2}me +- +process .*\n {2}other\/me +- +keys/);
  expect((await box.awsenv('current', { env: { AWS_PROFILE: 'prod-eu' } })).stderr).toContain('has no credentials');
});

test('a secret that was pasted as a role is not shown', async ({ box }) => {
  const secret = 'aB3dE/6hIj'.repeat(4);
  box.append(
    '.aws/config',
    `[profile a]\n${ssoLines(PROD, secret)}[profile b]\nsource_profile = dev\nrole_arn = ${secret}\n`,
  );
  expect(await onTerminal(box, 'awsenv list')).not.toContain('6hIj');
});

test('the first step that awsenv alone names for a start URL leads to a label', async ({ empty: box, aws }) => {
  aws.sso.accounts.push({ id: PROD, name: 'Billing', roles: ['Admin'] });
  const terminal = box.terminal(/awsenv sync \S+/.exec(await box.ok(''))[0].replace('NAME', 'acme'));
  await terminal.answer('Region', 'us-east-1');
  expect([await terminal.status(), await box.ok('')]).toEqual([0, 'Environments:\n  billing-admin\n']);
});
