// An awsenv inside `--only` serves the folder, and changes nothing.

import { readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { addAgent, keyIn, policiesOf, POLICY, PRINT, READ_ONLY_ACCESS, startOnly } from '../support/only.js';
import { DEV, keyLines, OTHER, parseVariables, PROD, succeeded, test } from '../support/sandbox.js';
import { withKey } from '../support/vaults.js';

/** Runs lines in the environment of a launch that goes on. */
async function inside(box, words, options) {
  const launch = await startOnly(box, words, options);
  const run = (line, more) => box.sh(line, { env: { ...launch.env, ...more } });
  return { ...launch, run, ok: async (line, more) => succeeded(await run(line, more)) };
}

const homeOf = (box) =>
  box.allFiles().flatMap((file) => (file.startsWith(box.home) ? [[file, readFileSync(file, 'utf8')]] : []));

test('every other identity is refused, however deep, and with the reason', async ({ box, aws }) => {
  const arn = box.addRole('admin', 'dev');
  const { run } = await inside(box, `admin ${POLICY.join(' ')}`);
  for (const line of [
    'awsenv prod true',
    'awsenv nonsense true',
    'awsenv default true',
    'awsenv admin awsenv prod true',
    'awsenv admin --also prod true',
    'awsenv export prod',
    'awsenv export dev --no-session',
    'awsenv console prod --print',
    'awsenv each prod -- true',
    'awsenv each prod --dry-run',
    'awsenv admin --exec true',
    `awsenv admin --role-arn ${arn} true`,
    'awsenv admin --policy-arn arn:aws:iam::aws:policy/AdministratorAccess true',
    'awsenv --credentials "$AWSENV_LAUNCH" --label prod',
    `AWSENV_HELPER_TRAIL='[["a","b"]]' awsenv export prod`,
    'eval "$(awsenv export admin)"; awsenv prod true',
    'eval "$(awsenv init bash)"; awsenv switch --off',
  ]) {
    const { status, stdout, stderr } = await run(line);
    expect([status > 0, stdout, stderr], line).toEqual([true, '', expect.stringContaining('of admin with --only')]);
  }
  expect(aws.callsTo('GetRoleCredentials')).toEqual([]);
});

test('every change is refused, also to the launch’s own label, and nothing else writes', async ({ box, aws }) => {
  box.addRole('admin', 'dev');
  box.write('key.csv', `Access key ID,Secret access key\n${box.devKey.id},${box.devKey.secret}\n`);
  const { run, ok } = await inside(box, `admin ${POLICY.join(' ')}`);
  const before = homeOf(box);
  aws.calls = [];
  for (const words of [
    ...['use admin', 'use --undo', 'sync', 'login', 'logout', 'lock', 'doctor --fix'],
    ...['add admin --env', 'import key.csv --label admin', 'import --from credentials', 'rotate admin', 'remove admin'],
  ]) {
    const { status, stderr } = await run(`awsenv ${words}`, withKey(box.devKey).env);
    expect([status, stderr], words).toEqual([1, expect.stringMatching(/is refused, since .* with --only/)]);
  }
  for (const words of [
    'admin true',
    'admin </dev/null',
    'pick adm -- true',
    'export admin',
    'each "*" -- true',
    'list',
  ]) {
    await ok(`awsenv ${words}`, { DISPLAY: ':9' });
  }
  expect([homeOf(box), aws.calls]).toEqual([before, []]);
});

test('its own label is the folder’s, whatever files it is led to', async ({ box, aws }) => {
  box.write('ci/config', `[profile dev]\n${keyLines(aws.principals.addUser(OTHER))}`);
  const { ok, key, env } = await inside(box, 'dev');
  const led = { AWS_CONFIG_FILE: 'ci/config', AWS_SHARED_CREDENTIALS_FILE: '/dev/null', AWS_PROFILE: 'other' };
  const nested = parseVariables(await ok('awsenv dev env -0', led));
  for (const name of [...Object.keys(led), 'AWSENV_FOLDER', 'AWS_ACCESS_KEY_ID']) expect(nested[name]).toBe(env[name]);
  for (const options of ['', '--no-session', '--no-cache', '--duration 1h']) {
    expect(keyIn(aws, await ok(`awsenv export dev -F process ${options}`, led))).toBe(key());
  }
  expect(key()).toMatchObject({ account: DEV, kind: 'session' });
});

test.for([
  ['/admin', POLICY],
  ['default', POLICY],
  ['keys/admin', []],
])('a launch of %s is served by that name', async ([label, policy], { box, aws }) => {
  box.addRole('admin', 'dev');
  await box.ok('use admin');
  box.write('.aws/credentials.d/keys', `[admin]\n${keyLines(aws.principals.addUser(PROD))}`);
  const { ok, run, key, env } = await inside(box, [label, ...policy].join(' '));
  expect(keyIn(aws, await ok(`awsenv ${label} awsenv export ${label} -F process`))).toBe(key());
  const nested = parseVariables(await ok(`awsenv ${label} env -0`));
  for (const name of ['AWS_PROFILE', 'AWSENV_MARKS', 'AWSENV_LABEL']) expect(nested[name], name).toBe(env[name]);
  expect(await ok('awsenv current --verify 2>&1')).toContain(key().account);
  expect((await run('awsenv dev true')).status).toBe(125);
});

test('an export leaves the folder’s files in place', async ({ box }) => {
  const { ok, env } = await inside(box, 'dev', { env: { AWS_EC2_METADATA_DISABLED: 'TRUE' } });
  const exported = parseVariables(await ok('eval "$(awsenv export dev)"; env -0'));
  for (const name of ['CONFIG_FILE', 'SHARED_CREDENTIALS_FILE', 'CREDENTIAL_PROFILES_FILE', 'EC2_METADATA_DISABLED']) {
    expect(exported[`AWS_${name}`], name).toBe(env[`AWS_${name}`]);
  }
  expect(box.keyIn(exported).account).toBe(DEV);
});

test('a nested launch has the label’s variables, policy and region, and needs none of the user’s files', async ({
  box,
}) => {
  addAgent(
    box,
    'awsenv_color = red\nawsenv_env =\n  WHERE = {label} {account} # here\n[default]\nregion = sa-east-1\n',
  );
  const { ok, env } = await inside(box, 'agent', { env: { AWS_REGION: 'ap-south-1' } });
  await ok('rm -r ~/.aws');
  const nested = parseVariables(await ok('awsenv agent env -0'));
  for (const name of ['WHERE', 'AWS_REGION', 'AWSENV_COLOR', 'AWSENV_MARKS']) {
    expect(nested[name], name).toBe(env[name]);
  }
  expect(nested).toMatchObject({ WHERE: `agent ${OTHER} # here`, SHELLSTACK: 'aws:agent aws:agent' });
  expect(await ok('awsenv agent --region us-east-2 printenv AWS_REGION')).toBe('us-east-2\n');
  expect(await ok(`awsenv agent ${POLICY.join(' ')} awsenv current --verify 2>&1`)).toContain(READ_ONLY_ACCESS);
});

test('with --role-arn, only the same role is served', async ({ box, aws }) => {
  const role = `--role-arn ${aws.principals.addRole(OTHER, 'extra')}`;
  const { run, ok, key } = await inside(box, `dev ${role}`);
  expect(keyIn(aws, await ok(`awsenv export dev ${role} -F process`))).toBe(key());
  expect(await ok(`awsenv dev ${role} awsenv current`)).toBe(`extra@${OTHER}\n`);
  expect((await run('awsenv dev true')).stderr).toContain('dev with another role is refused');
});

test('a label with no policy can still be narrowed, from the files that the launch has read', async ({ box, aws }) => {
  box.addRole('admin', 'dev');
  box.write('ci/config', `[profile admin]\nrole_arn = ${aws.principals.addRole(PROD, 'x')}\nsource_profile = dev\n`);
  const { ok, run } = await inside(box, 'admin');
  const narrowed = `AWS_CONFIG_FILE=ci/config awsenv admin ${POLICY.join(' ')}`;
  const key = keyIn(aws, await ok(`${narrowed} sh -c '${PRINT[2]}'`));
  expect([key.account, policiesOf(key)]).toEqual([OTHER, [READ_ONLY_ACCESS]]);
  expect(keyIn(aws, await ok(`${narrowed} awsenv export admin -F process`))).toBe(key);
  expect((await run(`awsenv each admin prod ${POLICY.join(' ')} -- true`)).stderr).toContain('prod is refused');
});

test('list, current, doctor, completion and the console know the folder’s labels alone', async ({ box }) => {
  box.addRole('admin', 'dev');
  const { ok } = await inside(box, 'admin --also prod');
  const rows = JSON.parse(await ok('awsenv list -F json')).map(({ name, account }) => [name, account]);
  expect(rows).toEqual([
    ['admin', OTHER],
    ['prod', PROD],
  ]);
  expect(await ok('awsenv current; AWS_PROFILE=prod awsenv current; awsenv --complete export ""')).toBe(
    'admin\nprod\nwords\nadmin\nprod\n',
  );
  expect(await ok('awsenv doctor')).toMatch(/sees only its folder.*No problems found/s);
  expect(await ok('awsenv console --print')).toContain('SigninToken');
});

test('it says when the folder’s credentials have ended, and when the folder is gone', async ({ box }) => {
  const { run, child, env, file } = await inside(box, 'prod');
  expect((await run('awsenv prod --min-ttl 48h true')).stderr).toContain('in the folder of --only last');
  process.kill(child.pid, 'SIGSTOP');
  box.edit(file, /"Expiration":".*"/, '"Expiration":"2020-01-01T00:00:00Z"');
  expect((await run('awsenv export prod')).stderr).toContain('in the folder of --only have ended');
  process.kill(child.pid, 'SIGCONT');
  child.stdin.end();
  await child.done;
  expect(await box.refusal('prod', { env })).toContain('whose folder is gone');
});

describe('inside a launch of an earlier release', () => {
  const AWSENV_ONLY = Buffer.from(JSON.stringify({ label: 'prod' })).toString('base64url');

  test('its label is served, and no other', async ({ box, aws }) => {
    const { ok, run, key } = await inside(box, 'prod');
    expect(keyIn(aws, await ok('awsenv prod awsenv export prod -F process', { AWSENV_ONLY }))).toBe(key());
    expect((await run('awsenv dev true', { AWSENV_ONLY })).stderr).toContain('dev is refused');
  });

  test('the keeper of a nested one goes on renewing', async ({ box, aws }) => {
    const { AWSENV_LAUNCH } = await box.environmentOf('prod');
    const renewed = await box.ok(['--credentials', AWSENV_LAUNCH, '--min-ttl', '1'], { env: { AWSENV_ONLY } });
    expect(keyIn(aws, renewed).account).toBe(PROD);
  });
});
