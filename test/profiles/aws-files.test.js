import { expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, SESSION, ssoLines, test } from '../support/sandbox.js';

const regionOf = async (box, label) => (await box.environmentOf(label)).AWS_REGION;

test('a name with dots, slashes and a plus is one opaque name', async ({ box }) => {
  for (const name of ['team.dev/Admin+ro', '../../escape', '__proto__', '007']) {
    box.write('.aws/config', `${SESSION}[profile ${name}]\n${ssoLines(PROD)}`.replaceAll('corp', '../corp.sso'));
    box.signIn({}, '../corp.sso');
    expect(await box.accountOf([name, '--no-cache'])).toBe(PROD);
  }
  expect(box.allFiles().filter((file) => /escape|corp|team/.test(file))).toEqual([]);
});

test('a quoted name in config is the bare one in credentials', async ({ box }) => {
  box.write('.aws/config', '[profile "Log Archive"]\nregion = ca-central-1\n');
  box.write('.aws/credentials', `[Log Archive]\n${keyLines(box.devKey)}`);
  expect(await box.environmentOf('Log Archive')).toMatchObject({
    SHELLSTACK: 'aws:Log Archive',
    AWS_REGION: 'ca-central-1',
  });
});

test.for([
  ['comments', '[profile dev] # note [x]\nregion = eu-west-3  # main\n'],
  ['an s3 block', '[profile dev]\nregion = eu-west-3\ns3 =\n  region = us-west-2\n'],
  ['a repeated header', '[profile dev]\nregion = us-east-1\n[profile dev]\nregion = eu-west-3\n'],
  ['a colon and upper case', '[profile dev]\nREGION: eu-west-3\n'],
  ['an indented section', '  [profile dev]\n  output = json\n  region = eu-west-3\n'],
  ['[DEFAULT]', '[DEFAULT]\nregion = eu-west-3\n[profile dev]\n'],
])('%s', async ([, config], { box }) => {
  box.write('.aws/config', config);
  expect(await regionOf(box, 'dev')).toBe('eu-west-3');
});

test('two key pairs for one label name both lines, and stop no other label', async ({ box, aws }) => {
  box.append('.aws/credentials', `[dev]\n${keyLines(aws.principals.addUser(OTHER))}`);
  expect(await box.refusal('dev')).toContain('line 2 and line 5');
  expect(await box.accountOf('prod')).toBe(PROD);
});

test('a slip in a header is named where it is why a label is missing', async ({ box }) => {
  box.write('.aws/config', `${SESSION}[qa]\n${ssoLines(PROD)}[profile Log Archive]\n`);
  box.write('.aws/credentials', `[profile dev]\n${keyLines(box.devKey)}`);
  expect(await box.refusal('qa')).toMatch(/config:4 has \[qa\].*\[profile qa\]/);
  expect(await box.refusal('dev')).toMatch(/credentials:1 has \[profile dev\].*\[dev\]/);
  expect(await box.refusal('Log Archive')).toContain("[profile 'Log Archive']");
});

test.for([
  ['[dev]\ntop-secret-on-its-own\n', ':2: this line is not'],
  ['[dev\n', ':1: this header has no closing'],
  ['aws_secret_access_key = top-secret\n[dev]\n', ':1: this setting stands before'],
  ['[dev]\naws_access_key_id = AKIA1\n  aws_secret_access_key = top-secret\n', ':3: this line is indented'],
  ['[dev]\naws_access_key_id = "AKIA1"\naws_secret_access_key = "top-secret"\n', ':2: the key of dev is in quotes'],
  ['[dev]\naws_access_key_id = AKIA1\n', 'has no aws_secret_access_key'],
])('the broken file %j is refused with its line, and no secret', async ([content, message], { box }) => {
  box.write('.aws/credentials', content);
  const stderr = await box.refusal('dev', { env: { AWSENV_DEBUG: '1' } });
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('top-secret');
});

test('the variables move both files', async ({ box }) => {
  box.write('elsewhere/keys', `[moved]\n${keyLines(box.devKey)}`);
  const env = { AWS_SHARED_CREDENTIALS_FILE: '~/elsewhere/keys', AWS_CONFIG_FILE: '/dev/null' };
  expect(await box.ok('', { env })).toBe('Environments:\n  moved\n');
  expect(await box.accountOf('moved', { env })).toBe(DEV);
});
