// Profiles that were written for aws-vault.

import { describe, expect } from 'vitest';
import { DEV, keyLines, OTHER, processJson, PROD, test, testWith } from '../support/sandbox.js';
import { GPG_USER, setUpGpg, withKey } from '../support/vaults.js';

const MFA = { needsMfa: true };
const serialLine = ({ mfaSerial }) => `mfa_serial = ${mfaSerial}\n`;
const codesSent = (aws) => aws.calls.flatMap(({ params }) => params.TokenCode ?? []);
const addAlias = (box, name, source, lines = '') =>
  box.append('.aws/config', `[profile ${name}]\nsource_profile = ${source}\n${lines}`);

/** A program in aws-vault's place, which refuses to nest as that does. */
function fakeAwsVault(box, key) {
  box.program('aws-vault', `#!/bin/sh\n[ -z "$AWS_VAULT" ] || exit 1\necho >> runs\necho '${processJson(key)}'\n`);
  box.append('.aws/config', '[profile me]\ncredential_process = aws-vault export --format=json me\n');
}

describe('source_profile with no role_arn', () => {
  test('gives the source’s credentials, with the label’s settings', async ({ box, aws }) => {
    box.addRole('role', 'dev');
    for (const source of ['dev', 'prod', 'role']) {
      addAlias(box, `${source}-north`, source, 'region = eu-north-1\n');
      const env = await box.environmentOf(`${source}-north`);
      expect([env.AWS_REGION, env.SHELLSTACK]).toEqual(['eu-north-1', `aws:${source}-north`]);
      expect(box.keyIn(env)).toBe(await box.keyOf(source));
    }
    expect(aws.actions()).toEqual(['GetSessionToken', 'GetRoleCredentials', 'AssumeRole']);
    box.addRole('behind', 'prod-north', '', { trusts: PROD });
    expect(await box.accountOf('behind')).toBe(OTHER);
  });

  test('gives the role of a source that assumes one with its own keys', async ({ box, aws }) => {
    box.append('.aws/config', `role_arn = ${aws.principals.addRole(OTHER, 'own')}\nsource_profile = dev\n`);
    addAlias(box, 'north', 'dev');
    expect(await box.accountOf('north')).toBe(OTHER);
  });

  test('is listed and explained, renews, and can be the default', async ({ box }) => {
    addAlias(box, 'north', 'prod');
    expect(JSON.parse(await box.ok('list -F json'))).toContainEqual(
      expect.objectContaining({ name: 'north', kind: 'alias', account: PROD }),
    );
    expect(await box.ok('doctor north')).toMatch(/Identity Center role Admin .*\(prod, /);
    const renew = ['north', '--refresh', 'sh', '-c', 'awsenv lock; awsenv --credentials "$AWSENV_LAUNCH"'];
    expect(box.aws.principals.keys.get(JSON.parse(await box.ok(renew)).AccessKeyId).account).toBe(PROD);
    await box.ok('use north');
    expect(await box.accountOf('default')).toBe(PROD);
  });

  test('obeys its own pin and its source’s', async ({ box, aws }) => {
    box.append('.aws/config', `aws_account_id = ${OTHER}\n`);
    addAlias(box, 'north', 'dev');
    addAlias(box, 'far', 'north');
    addAlias(box, 'rival', 'dev', `aws_account_id = ${DEV}\n`);
    addAlias(box, 'own', 'prod', `aws_account_id = ${OTHER}\n`);
    const withRole = ['north', '--role-arn', aws.principals.addRole(OTHER, 'extra')];
    for (const words of ['north', 'far', 'own', withRole]) {
      expect(await box.refusal(words)).toContain(`pinned to account ${OTHER}`);
    }
    expect(await box.refusal('rival')).toContain(`its source dev to account ${OTHER}`);
    expect((await box.awsenv('doctor own')).stdout).toContain('is pinned to account');
  });

  test('cannot turn off its source’s confirmation or MFA', async ({ box, aws }) => {
    box.append('.aws/config', `awsenv_confirm = true\n${serialLine(box.devKey)}`);
    addAlias(box, 'north', 'dev', 'awsenv_confirm = false\n');
    expect(await box.refusal('north')).toContain('north needs confirmation');
    expect(await box.refusal(['north', '--yes'])).toContain('north needs an MFA code');
    await box.ok(`north --yes --mfa-code ${aws.principals.nextCode(box.devKey)} true`);
    expect((await box.keyOf(['dev', '--yes'])).hasMfa).toBe(true);
  });

  test('is refused where it loops, or where a role was meant', async ({ box, aws }) => {
    addAlias(box, 'a', 'b');
    box.addRole('b', 'a');
    addAlias(box, 'empty', 'dev', 'role_arn =\n');
    addAlias(box, 'misspelt', 'dev', `role_arm = arn:aws:iam::${OTHER}:role/admin\n`);
    addAlias(box, 'self', 'self');
    expect(await box.refusal('a')).toContain('cycle: a -> b -> a');
    for (const label of ['empty', 'misspelt']) expect(await box.refusal(label)).toContain('Name the role to assume');
    expect([await box.refusal('self'), aws.calls]).toEqual([expect.stringContaining('awsenv add self'), []]);
  });

  test('yields to a key that is stored under its own name', async ({ box, aws }) => {
    addAlias(box, 'north', 'dev');
    box.write('.aws/credentials.d/work', `[north]\n${keyLines(aws.principals.addUser(OTHER))}`);
    expect(await box.accountOf('north')).toBe(OTHER);
  });
});

describe('a credential_process that runs aws-vault', () => {
  test('does not see AWS_VAULT, which makes no cache entry of its own', async ({ box }) => {
    fakeAwsVault(box, box.devKey);
    const key = await box.keyOf('me', { env: { AWS_VAULT: 'outer' } });
    expect([await box.keyOf('me'), box.read('runs')]).toEqual([key, '\n']);
  });

  testWith('gpg')('gives way to the imported key, but to no other namesake', async ({ box, aws }) => {
    fakeAwsVault(box, box.devKey);
    box.write('.aws/credentials.d/old', `[me]\n${keyLines(aws.principals.addUser(PROD))}`);
    expect(await box.keyOf(['me', '--no-session'])).toBe(box.devKey);

    await setUpGpg(box);
    await box.ok(`add me --env --yes --gpg ${GPG_USER}`, withKey(box.devKey));
    box.program('aws-vault', '#!/bin/sh\nexit 1\n');
    for (const name of ['one', 'two', 'three']) box.addRole(name, 'me', serialLine(box.devKey), MFA);
    await box.ok(`one --mfa-code ${aws.principals.nextCode(box.devKey)} true`);
    const accounts = await Promise.all(['two', 'three', 'me'].map((label) => box.accountOf(label)));
    expect([accounts, codesSent(aws).length]).toEqual([[OTHER, OTHER, DEV], 1]);
  });

  test.for([true, false])(
    'has its session tried before a code is asked for (MFA: %s)',
    async (hasMfa, { box, aws }) => {
      const { account, arn, mfaSerial } = box.devKey;
      fakeAwsVault(box, aws.principals.issue({ kind: 'session', account, arn, mfaSerial, hasMfa }, 3600));
      for (const name of ['one', 'two', 'three']) box.addRole(name, 'me', serialLine(box.devKey), MFA);
      if (hasMfa) {
        for (const name of ['one', 'two', 'three']) expect((await box.keyOf(name)).hasMfa).toBe(true);
        return expect([codesSent(aws), box.read('runs')]).toEqual([[], '\n']);
      }
      const terminal = box.terminal(['awsenv', 'one', 'true']);
      await terminal.answer('MFA code for', aws.principals.nextCode(box.devKey));
      expect(await terminal.status()).toBe(0);
    },
  );
});

describe('[default]', () => {
  test('with a device: the notice names --mfa-code first, and that gives a session for IAM', async ({ box, aws }) => {
    box.append('.aws/config', `[default]\n${serialLine(box.devKey)}`);
    expect((await box.awsenv('dev true')).stderr).toMatch(/cannot call IAM.*--mfa-code.*mfa_serial.*--no-session/);
    await box.ok(`dev --mfa-code ${aws.principals.nextCode(box.devKey)} true`);
    expect((await box.keyOf('dev')).hasMfa).toBe(true);
  });

  test('lends its mfa_process to the same device, and to no other', async ({ box, aws }) => {
    const other = aws.principals.addUser(DEV, 'other');
    const helper = `mfa_process = [ -z "$AWS_VAULT" ] && echo ${aws.principals.nextCode(box.devKey)}\n`;
    box.append('.aws/config', `[default]\n${serialLine(box.devKey)}${helper}`);
    box.append('.aws/credentials', `[other]\n${keyLines(other)}${serialLine(other)}`);
    box.addRole('role', 'dev', serialLine(box.devKey), MFA);
    expect(await box.refusal('other')).toContain('needs an MFA code');
    expect(await box.accountOf('role', { env: { AWS_VAULT: 'outer' } })).toBe(OTHER);
  });
});

test('--mfa-code says when it has no effect, and why', async ({ box, aws }) => {
  const noticeOf = async (label) => (await box.awsenv(`${label} --mfa-code 123456 true`)).stderr;
  expect(await noticeOf('dev')).toContain('--mfa-code has no effect: dev names no device in mfa_serial');
  expect(await noticeOf('prod')).toContain('no call for prod takes a code');
  box.append('.aws/config', `[default]\n${serialLine(aws.principals.addUser(OTHER))}`);
  expect(await noticeOf('dev')).toContain('is in another account');
});

test('duration_seconds is sent wherever AWS takes a duration', async ({ box, aws }) => {
  const sent = async (words) => {
    aws.calls = [];
    await box.ok(`${words} --no-cache true`);
    return aws.calls.map(({ params }) => params.DurationSeconds);
  };
  box.append('.aws/config', 'duration_seconds = 86400\n');
  const web = `role_arn = ${aws.principals.addRole(OTHER, 'web', { webToken: 'jwt' })}\nduration_seconds = 7200\n`;
  box.append('.aws/config', `[profile helper]\n${web}web_identity_token_process = echo jwt\n`);
  box.append('.aws/config', `[profile file]\n${web}web_identity_token_file = ${box.write('token', 'jwt')}\n`);
  box.addRole('behind', 'file', 'duration_seconds = 1800\n');
  box.addRole('guarded', 'dev', serialLine(box.devKey), MFA);
  addAlias(box, 'short', 'behind', 'duration_seconds = 900\n');
  expect(await sent('helper')).toEqual(['7200']);
  expect(await sent('file --duration 3h')).toEqual(['10800']);
  expect(await sent('behind')).toEqual(['7200', '1800']);
  expect(await sent('short')).toEqual(['7200', '900']);
  expect(await sent(`guarded --mfa-code ${aws.principals.nextCode(box.devKey)}`)).toEqual(['86400', undefined]);
  box.edit('.aws/config', '86400', '900');
  expect(await sent(`guarded --mfa-code ${aws.principals.nextCode(box.devKey)}`)).toEqual([undefined, undefined]);
});
