// `awsenv_policy_arn`. `unit/guards.property.test.js` takes it through every way in.

import { expect } from 'vitest';
import { NAMING_CLIENTS } from '../support/naming-clients.js';
import { addAgent, keyIn, policiesOf, POLICY, READ_ONLY_ACCESS } from '../support/only.js';
import { keyLines, OTHER, PROD, ssoLines, succeeded, test } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';

const SAVED = `awsenv_policy_arn = ${READ_ONLY_ACCESS}\n`;
const BILLING = `arn:aws:iam::${OTHER}:policy/billing,eu`;

test('it is --policy-arn: the same session, the same mark, and the source keeps its rights', async ({ box, aws }) => {
  addAgent(box);
  const env = await box.environmentOf('agent');
  expect([policiesOf(box.keyIn(env)), env.AWSENV_MARKS]).toEqual([[READ_ONLY_ACCESS], '(narrowed)']);
  expect(await box.keyOf(['admin', ...POLICY])).toBe(box.keyIn(env));
  expect(policiesOf(await box.keyOf('admin'))).toEqual([]);
  for (const line of [
    'awsenv agent awsenv current',
    'eval "$(awsenv export agent)"; awsenv current',
    'awsenv doctor agent 1>&2',
  ]) {
    expect((await box.sh(line)).stderr).toContain(`narrowed by ${READ_ONLY_ACCESS}`);
  }
  const extra = await box.keyOf(['agent', '--role-arn', aws.principals.addRole(PROD, 'extra')]);
  expect([extra.account, policiesOf(extra)]).toEqual([PROD, [READ_ONLY_ACCESS]]);
});

test('a running launch stays narrowed when the line is removed', async ({ box, aws }) => {
  addAgent(box);
  const script = 'sed -i.old /awsenv_policy_arn/d .aws/config; awsenv lock; awsenv --credentials "$AWSENV_LAUNCH"';
  expect(policiesOf(keyIn(aws, await box.ok(['agent', '--refresh', 'sh', '-c', script])))).toEqual([READ_ONLY_ACCESS]);
  expect(aws.callsTo('AssumeRole')).toHaveLength(2);
});

test('an option or an alias can choose among the saved policies, and add none', async ({ box }) => {
  box.addRole('both', 'dev', `awsenv_policy_arn = ${READ_ONLY_ACCESS} , ${BILLING}, # mine\n`);
  box.append('.aws/config', `[profile fewer]\nsource_profile = both\n${SAVED}`);
  box.append('.aws/config', `[profile more]\nsource_profile = fewer\nawsenv_policy_arn = ${BILLING}\n`);
  expect(policiesOf(await box.keyOf('both'))).toEqual([BILLING, READ_ONLY_ACCESS]);
  for (const words of [['fewer'], ['both', ...POLICY]]) {
    expect(policiesOf(await box.keyOf(words))).toEqual([READ_ONLY_ACCESS]);
  }
  for (const words of [['more'], ['fewer', '--policy-arn', BILLING]]) {
    expect(await box.refusal(words)).toMatch(/is none of the policies of .*config:\d+, and could give more rights/);
  }
});

test('a role behind a narrowed source is assumed with the narrowed credentials', async ({ box }) => {
  addAgent(box);
  box.addRole('next', 'agent');
  const key = await box.keyOf('next');
  expect([policiesOf(key), policiesOf(key.source)]).toEqual([[], [READ_ONLY_ACCESS]]);
  box.append('.aws/config', `[profile flat]\nsource_profile = dev\n${SAVED}`);
  box.addRole('behind-flat', 'flat');
  expect(await box.refusal('behind-flat')).toContain('awsenv_policy_arn cannot narrow flat');
});

test('a stored key beside a narrowed role stays a label of its own', async ({ box, aws }) => {
  box.write('.aws/credentials.d/keys', `[own]\n${keyLines(box.devKey)}`);
  box.append('.aws/config', `[profile own]\nrole_arn = ${aws.principals.addRole(OTHER, 'own')}\n${SAVED}`);
  expect(policiesOf(await box.keyOf('own'))).toEqual([READ_ONLY_ACCESS]);
  expect((await box.keyOf('keys/own')).kind).toBe('session');
});

test('a label that cannot be narrowed runs nothing, and one of Identity Center names its neighbours', async ({
  box,
  aws,
}) => {
  box.append('.aws/config', `${SAVED}[profile careful]\nsource_profile = prod\n${SAVED}`);
  expect(await box.refusal('dev')).toMatch(/config:\d+: awsenv_policy_arn cannot narrow dev/);
  expect(await box.refusal('careful')).toContain(`You have no other label in account ${PROD}`);
  box.append('.aws/config', `[profile prod-ro]\n${ssoLines(PROD, 'ReadOnly')}[profile far]\n${ssoLines(OTHER)}`);
  for (const words of [['careful'], ['prod', ...POLICY]]) expect(await box.refusal(words)).toMatch(/rights: prod-ro\n/);
  for (const words of [
    'export careful',
    'use careful',
    'console careful --print',
    'each careful -- echo ran',
    'doctor careful',
  ]) {
    expect((await box.awsenv(words)).status, words).toBe(1);
  }
  expect(aws.actions().filter((action) => action !== 'Unknown')).toEqual([]);
});

test('no client goes past a policy that the private config can hold', async ({ box }) => {
  box.addRole('direct', 'dev', SAVED);
  box.append('.aws/config', `[profile portal]\n${ssoLines(PROD)}${SAVED}`);
  const copy = await box.ok(['dev', '--refresh', 'sh', '-c', 'cat "$AWS_CONFIG_FILE"']);
  expect(copy).not.toMatch(/profiles portal/);
  box.addRole('admin', 'dev');
  for (const launch of [['direct'], ['dev', '--refresh'], ['admin', ...POLICY]]) {
    const [key] = await NAMING_CLIENTS[0].setUp(box)(launch, ['direct']);
    expect(policiesOf(key), launch.join(' ')).toEqual([READ_ONLY_ACCESS]);
  }
});

test('doctor notes a policy beside a role_arn, and a default that .NET would take', async ({ box }) => {
  addAgent(box);
  expect(await box.ok('doctor')).not.toContain('note:');
  box.addRole('direct', 'dev', SAVED);
  expect(await box.ok('doctor')).toMatch(/note: .*config:\d+: a client that resolves the role_arn of direct by itself/);
  expect(await box.ok('doctor agent')).not.toContain('note:');
  await box.ok('use agent');
  expect(await box.ok('doctor agent')).toContain('note: [default] has credentials, which the .NET SDK v3 takes');
});

test.for(['ReadOnlyAccess', `"${READ_ONLY_ACCESS}"`, `${READ_ONLY_ACCESS} ${BILLING}`, ','])(
  '%s runs nothing',
  async (value, { box }) => {
    box.addRole('admin', 'dev', `awsenv_policy_arn = ${value}\n`);
    expect(await box.refusal('admin')).toMatch(/config:\d+: awsenv_policy_arn: that is not the ARN of a policy/);
  },
);

test('where it cannot hold, that is said', async ({ box }) => {
  box.addRole('admin', 'dev');
  const config = box.read('.aws/config');
  for (const header of ['default', 'profile ad*']) {
    box.write('.aws/config', `${config}[${header}]\n${SAVED}`);
    expect((await box.awsenv('admin true')).stderr).toMatch(/awsenv_policy_arn has no effect .* the profile of each/);
  }
  box.write('.aws/config', `${config}[admin]\n${SAVED}`);
  expect(await box.refusal('admin')).toContain('Its awsenv_policy_arn would not count');
  box.write('.aws/awsenv.ini', `[admin]\n${SAVED}`);
  expect(await box.refusal('dev')).toContain('this file does not take awsenv_policy_arn');
});

test.for(['policy_arns', 'policy-arn', 'session_policy', 'rights', 'awsenv_policy_arns'])(
  '%s gets a warning that names the setting, also through an alias',
  async (key, { box }) => {
    box.addRole('admin', 'dev', `${key} = ${READ_ONLY_ACCESS}\n[profile short]\nsource_profile = admin\n`);
    for (const label of ['admin', 'short']) {
      expect((await box.awsenv(`${label} true`)).stderr).toMatch(new RegExp(`warning: .* ${key} .* awsenv_policy_arn`));
    }
    expect((await box.awsenv('doctor')).status).toBe(1);
  },
);

test('a start-up file may switch to the saved label that the shell is in', async ({ box }) => {
  addAgent(box);
  const line = (label) => `awsenv --shell bash $$ line start switch ${label} >/dev/null; echo $?`;
  expect(succeeded(await box.awsenv(['agent', 'sh', '-c', `${line('agent')}; ${line('admin')}`]))).toBe('0\n1\n');
  expect(await box.ok(['admin', ...POLICY, 'sh', '-c', line('admin')])).toBe('1\n');
});

test.for([['agent'], ['admin']])('PackedPolicyTooLarge for %s is explained by size', async (words, { box, aws }) => {
  addAgent(box);
  aws.before.AssumeRole = () => Promise.reject(new Refused(400, 'PackedPolicyTooLarge', 'Packed size is 120%'));
  const said = await box.refusal(words);
  expect(said).toContain('too large together');
  expect(said).not.toMatch(/trust|MFA/);
});
