// What is there but cannot be read, or does not count, must never pass for absent.

import { renameSync, symlinkSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { DEV, keyLines, OTHER, processJson, PROD, test } from '../support/sandbox.js';

test.for([
  '.aws/credentials.d/z.ini',
  '.aws/credentials.d/z.gpg',
  '.aws/credentials.d',
  '.aws/credentials.gpg',
  '.aws/credentials',
  '.aws/config',
  '.aws/awsenv.ini',
  '.aws',
  '.secrets',
  '.bash_aws_profiles',
])('%s as a link to nowhere runs nothing, and is named', async (path, { empty: box, aws }) => {
  const { id, secret } = aws.principals.addUser(OTHER);
  box.env.AWSENV_YAML_FILE = box.write('keys.yml', `qa: {key: ${id}, secret: ${secret}}`);
  renameSync(box.write(path, ''), box.path('moved'));
  symlinkSync('/unmounted/volume', box.path(path));
  expect(await box.refusal('qa')).toContain(`${box.path(path)}: it is a link to /unmounted/volume`);
  if (!/^\.aws(\/(config|credentials|awsenv.ini))?$/.test(path)) expect(await box.accountOf('yaml/qa')).toBe(OTHER);
});

test('so does .awsenv', async ({ box }) => {
  box.write('.awsenv', 'label = prod\n');
  box.write('inner/file', '');
  symlinkSync('/unmounted/volume', box.path('inner/.awsenv'));
  expect(await box.refusal([], { cwd: box.path('inner') })).toContain('it is a link');
});

test.for([
  ['.aws/config', '[dev]\nawsenv_confirm = true\n', 'has [dev]'],
  ['.aws/config', `[Profile dev]\naws_account_id = ${PROD}\n`, 'has [Profile dev]'],
  ['.aws/credentials', '[profile dev]\nawsenv_confirm = true\n', 'has [profile dev]'],
  ['.aws/config', 'awsenv_confirm = true\n[profile "dev"]\noutput = text\n', 'awsenv_confirm does not count'],
  ['.aws/config', 's3 =\n  awsenv_confirm = true\n', 'this line is indented'],
])('a guard in %s as %j runs nothing', async ([file, text, message], { box, aws }) => {
  box.append(file, text);
  expect(await box.refusal('dev')).toContain(message);
  for (const words of ['export dev', 'use dev', 'each d* -- true', 'console dev --print']) {
    expect((await box.awsenv(words)).status).toBe(1);
  }
  expect(aws.calls).toEqual([]);
});

test.for(['.aws/credentials', '.aws/credentials.d/z'])(
  'keys under a slipped header in %s let no lower place answer',
  async (file, { box, aws }) => {
    box.write('.aws/credentials.d/a', `[qa]\n${keyLines(aws.principals.addUser(OTHER))}`);
    box.append(file, `[profile qa]\n${keyLines(box.devKey)}`);
    expect(await box.refusal('qa')).toContain('has [profile qa]');
    expect(await box.accountOf('a/qa')).toBe(OTHER);
  },
);

test('a harmless slip still launches, and a misspelt setting gets a warning', async ({ box }) => {
  box.append('.aws/config', 'awsenv_confrim = true\n[dev]\noutput = text\n');
  expect(await box.awsenv('dev true')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/config:\d+: awsenv_confrim .*did you mean awsenv_confirm/),
  });
});

describe('an end time beside saved keys', () => {
  const save = (box, key, line) =>
    box.write('.aws/credentials', `[saved]\n${keyLines(key)}aws_session_token = ${key.token}\n${line}\n`);

  test.for([
    'x_security_token_expires = 2020-01-01T10:00:00+02:00',
    'aws_expiration = 2020-01-01T00:00:00.000Z',
    'aws_session_expiration = 2020-01-01 00:00:00 +0000 UTC',
    'expiration = 2020-01-01 00:00:00',
  ])('%s is believed', async (line, { box, aws }) => {
    save(box, aws.principals.issueForRole(OTHER, 'Saved', 'me', 3600), line);
    box.addRole('role', 'saved');
    for (const label of ['saved', 'role']) {
      expect(await box.refusal(label)).toContain('saved keys of saved have expired');
    }
    box.append(
      '.aws/config',
      `[profile saved]\ncredential_process = cat ${box.write('key.json', processJson(box.devKey))}\n`,
    );
    expect(await box.accountOf('saved')).toBe(DEV);
  });

  test('is shown wherever an end is', async ({ box, aws }) => {
    const key = aws.principals.issueForRole(OTHER, 'Saved', 'me', 3600);
    const end = new Date(key.expiresAt).toISOString().replace('.000', '');
    save(box, key, `aws_expiration = ${end}`);
    expect(await box.environmentOf('saved')).toMatchObject({
      AWS_CREDENTIAL_EXPIRATION: end,
      AWSENV_EXPIRES_AT: `${key.expiresAt / 1000}`,
    });
    for (const words of ['list', 'export saved -F process']) expect(await box.ok(words)).toContain(end);
    expect((await box.awsenv('doctor saved')).stdout).toContain('keys: valid for 60 minutes');
  });
});

test.for([
  'region',
  'role_arn',
  'source_profile',
  'credential_source',
  'sso_session',
  'sso_account_id',
  'sso_role_name',
  'aws_account_id',
  'mfa_serial',
  'services',
  'endpoint_url',
  'ca_bundle',
  'credential_process',
  'web_identity_token_file',
])('a secret pasted as %s is never echoed, nor sent', async (key, { box, aws }) => {
  const role = `role_arn = ${aws.principals.addRole(OTHER, 'role')}\n`;
  const beside = {
    role_arn: 'source_profile = dev\n',
    source_profile: role,
    credential_source: role,
    web_identity_token_file: role,
    credential_process: '',
  }[key];
  const rest =
    beside ??
    (key.startsWith('sso')
      ? `sso_session = corp\nsso_account_id = ${PROD}\nsso_role_name = Admin\n`
      : keyLines(box.devKey));
  for (const secret of ['wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY', 'wJalrXUtnFEMIaK7MDENGabPxRfiCYEXAMPLEKEY']) {
    box.append('.aws/config', `[profile pasted]\n${rest}${key} = ${secret}\n`);
    const results = await Promise.all(['pasted true', 'list', 'doctor pasted'].map((words) => box.awsenv(words)));
    expect(JSON.stringify([results, aws.calls.map(({ params, region }) => [params, region])])).not.toContain(
      secret.slice(0, 13),
    );
  }
});
