import { parse } from 'csv-parse/sync';
import { expect } from 'vitest';
import { keyLines, PROD, test } from '../support/sandbox.js';

test('awsenv alone lists the labels, or says how to make the first', async ({ box }) => {
  box.append('.aws/config', '[default]\nregion = us-east-1\n');
  expect(await box.ok('')).toBe('Environments:\n  dev\n  prod\n');
  expect(await box.ok('', { env: { HOME: box.path('nowhere') } })).toMatch(
    /^No environments yet[^]*awsenv sync[^]*awsenv add/,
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
  expect(JSON.parse(await box.ok('list -F json'))).toEqual(rows);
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
