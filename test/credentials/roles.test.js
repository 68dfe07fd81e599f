import { expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, test } from '../support/sandbox.js';

const READ_ONLY = 'arn:aws:iam::aws:policy/ReadOnlyAccess';
const policyOf = (key) => key.params['PolicyArns.member.1.arn'];

test('tags and the source identity are sent, shown, and part of the cache key', async ({ box }) => {
  box.addRole(
    'role',
    'dev',
    'session_tags = team = blue, q=a=b\ntransitive_session_tags = team\nsource_identity = ann\n',
  );
  expect((await box.keyOf('role')).params).toMatchObject({
    'Tags.member.1.Key': 'team',
    'Tags.member.1.Value': 'blue',
    'Tags.member.2.Value': 'a=b',
    'TransitiveTagKeys.member.1': 'team',
    SourceIdentity: 'ann',
  });
  box.edit('.aws/config', 'blue', 'red');
  expect((await box.keyOf('role')).params['Tags.member.1.Value']).toBe('red');
  expect(await box.ok('doctor role')).toMatch(/session_tags: team=…, q=…\n.*transitive.*team\n.*source_identity/);
});

test.for([
  'session_tags = team',
  'session_tags = a=1,A=2',
  `session_tags = ${'k'.repeat(129)}=v`,
  `session_tags = k=${'v'.repeat(257)}`,
  `session_tags = ${Array.from({ length: 51 }, (_, index) => `k${index}=v`)}`,
  'transitive_session_tags = absent',
  'source_identity = two words',
  'include_profile = absent',
  'include_profile = role',
])('%# a setting past a limit is refused with its line', async (line, { box, aws }) => {
  box.addRole('role', 'dev', `${line}\n`);
  expect([await box.refusal('role'), aws.calls]).toEqual([expect.stringContaining('config:16: '), []]);
});

test('included settings lie beneath a profile’s own, with the pin but without keys', async ({ box }) => {
  box.append('.aws/config', `aws_account_id = ${DEV}\n[profile middle]\nparent_profile = dev\noutput = text\n`);
  box.addRole('role', 'dev', 'include_profile = middle\noutput = json\n');
  expect(await box.refusal('role')).toContain(`pinned to account ${DEV}`);
  expect(await box.refusal('middle')).toContain('has no credentials');
  box.append('.aws/config', `aws_account_id = ${OTHER}\n`);
  expect(await box.environmentOf('role')).toMatchObject({ AWS_REGION: 'eu-west-1', AWS_DEFAULT_OUTPUT: 'json' });
});

test('use leaves a profile that includes [default] as it was', async ({ box }) => {
  box.append('.aws/config', '[default]\nregion = eu-north-1\n');
  box.addRole('role', 'dev', 'include_profile = default\n');
  await box.ok('use prod');
  expect((await box.environmentOf('role')).AWS_REGION).toBe('eu-north-1');
});

test('web_identity_token_process runs through the shell, and a token file wins', async ({ box, aws }) => {
  const role = aws.principals.addRole(OTHER, 'ci', { webToken: 'JWT' });
  box.append('.aws/config', `[profile ci]\nrole_arn = ${role}\nweb_identity_token_process = echo jwt | tr a-z A-Z\n`);
  expect(await box.accountOf('ci')).toBe(OTHER);
  box.append('.aws/config', `web_identity_token_file = ${box.write('token', 'other')}\n`);
  expect(await box.refusal('ci')).toContain('InvalidIdentityToken');
});

test('a role with no source is assumed with the key stored under its name, as in aws-vault', async ({ box, aws }) => {
  box.write('.aws/credentials.d/work', `[admin]\n${keyLines(box.devKey)}`);
  box.append('.aws/config', `[profile admin]\nrole_arn = ${aws.principals.addRole(OTHER, 'Admin')}\n`);
  box.addRole('behind', 'admin', '', { trusts: OTHER });
  const accounts = await Promise.all(['admin', 'behind', 'work/admin'].map((label) => box.accountOf(label)));
  expect(accounts).toEqual([OTHER, OTHER, DEV]);
});

test('--role-arn shows the role, and the label’s guards hold for the label', async ({ box, aws }) => {
  const words = ['dev', '--role-arn', aws.principals.addRole(OTHER, 'team/Audit')];
  box.append('.aws/config', `aws_account_id = ${DEV}\n`);
  const env = await box.environmentOf(words);
  expect([box.keyIn(env).account, env.SHELLSTACK, await box.accountOf('dev')]).toEqual([
    OTHER,
    `aws:Audit@${OTHER}`,
    DEV,
  ]);
  expect(await box.ok([...words, 'awsenv', 'current', '--verify'])).toBe(`Audit@${OTHER}\n`);
  box.edit('.aws/config', `aws_account_id = ${DEV}`, `aws_account_id = ${PROD}`);
  expect(await box.refusal(words)).toContain(`pinned to account ${PROD}`);
  box.append('.aws/config', 'awsenv_confirm = true\n');
  expect(await box.refusal(words)).toContain('needs confirmation');
  expect(await box.refusal(['dev', '--role-arn', 'Audit'])).toContain('not the ARN');
});

test('a narrowed launch never gets, renews into or leaves a wider session', async ({ box, aws }) => {
  box.addRole('role', 'prod');
  const words = ['role', '--policy-arn', READ_ONLY];
  const wide = await box.keyOf('role');
  expect([policyOf(await box.keyOf(words)), await box.keyOf('role')]).toEqual([READ_ONLY, wide]);
  const script = 'awsenv lock; awsenv role true; awsenv --credentials "$AWSENV_LAUNCH"';
  const { AccessKeyId } = JSON.parse(await box.ok([...words, '--refresh', 'sh', '-c', script]));
  expect(policyOf(aws.principals.keys.get(AccessKeyId))).toBe(READ_ONLY);
  await box.ok([...words, 'awsenv', 'console', '--print']);
  expect([...aws.signIn.consoleTokens.values()].map(policyOf)).toEqual([READ_ONLY]);
  for (const label of ['dev', 'prod']) {
    expect(await box.refusal([label, '--policy-arn', READ_ONLY])).toContain('no role');
  }
});
