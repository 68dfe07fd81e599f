import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { BUBBLEWRAP, installDocker } from '../support/bubblewrap.js';
import { AWS_CLI, CLIENTS } from '../support/clients.js';
import { keyIn, POLICY, PRINT, startOnly as start } from '../support/only.js';
import { expectKnownFiles } from '../support/own-files.js';
import { DEV, keyLines, OTHER, parseVariables, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring } from '../support/vaults.js';
import { Session, writeSessionRc } from '../shell/session.js';
import { programOf, SHELLS } from '../shell/shells.js';

const MINUTE = 60_000;

const sectionsIn = (config) => config.match(/^\[.*/gm);
const headersOf = (...names) => [
  '[default]',
  ...names.map((name) => `[profile ${name}]`),
  ...names.map((name) => `[ ${name} ]`),
];
const filledIn = (env, pattern) => Object.keys(env).filter((name) => pattern.test(name) && env[name] !== '');

test('the command gets one identity in a folder, and no other way to one', async ({ box }) => {
  const services = '[services local]\ns3 =\n  endpoint_url = http://127.0.0.1:9\n';
  box.append('.aws/config', `services = local\nawsenv_legacy = true\n${services}[default]\noutput = text\n`);
  const own = { AWS_PROFILE: 'prod', AWS_EB_PROFILE: 'prod', AWS_EC2_METADATA_DISABLED: 'true' };
  const { child, env, folder, file, key } = await start(box, 'dev --refresh', { env: own });
  const { account, secret, token } = key();
  expect(account).toBe(DEV);
  expect(filledIn(env, /^AWS_.*(KEY(_ID)?$|SECRET|TOKEN|CONTAINER|AL_FILE)/)).toEqual([]);
  const name = expect.stringMatching(/^awsenv-only-\w+$/);
  expect(env).toMatchObject({
    AWS_ACCESS_KEY_ID: '',
    AWS_SECRET_ACCESS_KEY: '',
    AWS_PROFILE: name,
    AWS_EB_PROFILE: name,
  });
  expect(Object.values(env).filter((value) => value.includes(secret) || value.includes(token))).toEqual([]);
  expect([env.AWS_CONFIG_FILE, box.read(env.AWS_SHARED_CREDENTIALS_FILE)]).toEqual([join(folder, 'config'), '']);

  const config = box.read(env.AWS_CONFIG_FILE);
  expect(sectionsIn(config)).toEqual([...headersOf(env.AWS_PROFILE, 'dev'), '[services local]']);
  expect(config.match(/^\w+(?= = )/gm).slice(0, 4)).toEqual(['output', 'region', 'services', 'credential_process']);
  expect(readdirSync(folder)).toEqual(['config', 'credentials.json']);
  const modes = [dirname(folder), folder, env.AWS_CONFIG_FILE, file].map((path) => statSync(path).mode & 0o777);
  expect(modes).toEqual([0o700, 0o755, 0o644, 0o644]);
  expect((await box.awsenv('doctor')).stdout).not.toContain('other users');

  child.stdin.end();
  expect([(await child.done).status, box.liveFiles()]).toEqual([0, []]);
});

test('with --role-arn, the label’s name is unknown, since it means another account', async ({ box, aws }) => {
  const { env, key } = await start(box, `dev --role-arn ${aws.principals.addRole(OTHER, 'extra')}`);
  expect([key().account, sectionsIn(box.read(env.AWS_CONFIG_FILE))]).toEqual([OTHER, headersOf(env.AWS_PROFILE)]);
});

test('the profile’s name is the same for the same identity, and no other folder or file of the user’s has it', async ({
  box,
}) => {
  box.addRole('admin', 'dev');
  const nameIn = async (...words) => (await box.environmentOf([...words, '--only'])).AWS_PROFILE;
  const names = [await nameIn('admin'), await nameIn('admin', ...POLICY), await nameIn('dev')];
  expect(await nameIn('admin')).toBe(names[0]);
  box.append('.aws/credentials', `[${names[0]}]\n${keyLines(box.devKey)}`);
  expect(new Set([...names, await nameIn('admin')]).size).toBe(4);
});

test('the file is replaced whole, over 15 minutes before its end, and keeps its policy', async ({ box, aws }) => {
  aws.lifetime = 15 * 60 + 30;
  box.addRole('admin', 'dev');
  const { file, key } = await start(box, `admin ${POLICY.join(' ')}`);
  const [first, { ino }] = [key(), statSync(file)];
  aws.lifetime = undefined;
  await until(() => key() !== first);
  const { mtimeMs, mode, ino: newIno } = statSync(file);
  expect(first.expiresAt - mtimeMs).toBeGreaterThan(15 * MINUTE);
  expect([newIno === ino, mode & 0o777, key().params['PolicyArns.member.1.arn']]).toEqual([false, 0o644, POLICY[1]]);
});

test('after a failed renewal the file stays, awsenv says so once, and a login revives it', async ({ box, aws }) => {
  aws.lifetime = 4;
  aws.after.GetRoleCredentials = () => aws.sso.endAllSessions();
  const { child, key } = await start(box, 'prod --quiet');
  const first = key();
  await until(() => aws.callsTo('GetRoleCredentials').length > 2);
  expect(key()).toBe(first);
  Object.assign(aws, { lifetime: undefined, after: {} });
  await box.ok('login');
  await until(() => key() !== first, 60_000);
  expect(child.output.stderr).toMatch(
    /^awsenv: cannot renew prod, and will keep trying: .*\n {2}Run awsenv login.*\n$/,
  );
});

test('the line that it gives for an MFA code does renew it', async ({ box, aws }) => {
  aws.lifetime = 15 * 60 + 30;
  box.append('.aws/config', `mfa_serial = ${box.devKey.mfaSerial}\n`);
  const code = () => `--mfa-code ${aws.principals.nextCode(box.devKey)}`;
  const { child, key } = await start(box, `dev ${code()}`);
  const first = key();
  aws.lifetime = undefined;
  await until(() => child.output.stderr.includes('in a terminal'));
  await box.ok(`${/run awsenv (.*) in a terminal/.exec(child.output.stderr)[1]} ${code()} true`);
  expect(aws.callsTo('GetSessionToken')).toHaveLength(2);
  await until(() => key() !== first, 60_000);
});

test('a renewal refuses a label that has been pointed at another account', async ({ box, aws }) => {
  aws.lifetime = 6;
  aws.sso.accounts.push({ id: OTHER, name: 'Other', roles: ['Admin'] });
  const { child, key } = await start(box, 'prod');
  box.edit('.aws/config', PROD, OTHER);
  await until(() => child.output.stderr.includes(`moved from account ${PROD} to ${OTHER}`));
  expect(key().account).toBe(PROD);
});

test('a renewal brings back what a temp cleaner has taken', async ({ box, aws }) => {
  aws.lifetime = 6;
  const { env, file, key } = await start(box, 'prod');
  rmSync(box.runtime, { recursive: true });
  await until(() => existsSync(file));
  expect([key().account, existsSync(env.AWS_CONFIG_FILE)]).toEqual([PROD, true]);
});

test('the folder goes after a signal, and with the next launch after a kill', async ({ box }) => {
  const ended = await start(box, 'prod');
  process.kill(-ended.child.pid, 'SIGTERM');
  await ended.child.done;
  expect(box.liveFiles()).toEqual([]);

  const killed = await start(box, 'prod');
  process.kill(-killed.child.pid, 'SIGKILL');
  await killed.child.done;
  expect(existsSync(killed.file)).toBe(true);
  await box.ok('dev true');
  expect(box.liveFiles()).toEqual([]);
});

test('its own label inside keeps the policy and the restriction, even if its helper needs another', async ({
  box,
  aws,
}) => {
  box.append('.aws/config', '[profile tool]\ncredential_process = awsenv export prod -F process\n');
  box.addRole('admin', 'tool');
  const outer = ['admin', '--only', ...POLICY];
  const nested = keyIn(aws, await box.ok([...outer, 'awsenv', 'admin', '--no-cache', ...PRINT]));
  expect(nested.params['PolicyArns.member.1.arn']).toBe(POLICY[1]);
  const config = await box.ok([...outer, 'sh', '-c', 'eval "$(awsenv export admin)"; cat "$AWS_CONFIG_FILE"']);
  expect(sectionsIn(config)).toEqual(headersOf(/awsenv-only-\w+/.exec(config)[0], 'admin'));
});

test('inside another launch, it inherits no key and no port', async ({ box }) => {
  for (const outer of [['dev'], ['dev', '--refresh']]) {
    const env = parseVariables(await box.ok([...outer, 'awsenv', 'prod', '--only', 'env', '-0']));
    expect(filledIn(env, /^AWS_(ACCESS|SECRET|SESSION|CONTAINER|CREDENTIAL_(FILE|EXP))/)).toEqual([]);
    expect(env.AWS_PROFILE).toMatch(/^awsenv-only-/);
  }
});

test('each gives every label a folder of its own', async ({ box, aws }) => {
  const lines = (await box.ok(['each', 'dev', 'prod', '--only', '--json', '--', ...PRINT])).trim().split('\n');
  const accounts = lines.map((line) => keyIn(aws, JSON.parse(line).stdout).account);
  expect([accounts.sort(), box.liveFiles()]).toEqual([[DEV, PROD], []]);
});

test('the guards hold, and what cannot renew is refused', async ({ box }) => {
  box.addRole('pinned', 'dev', `aws_account_id = ${PROD}\n`);
  const arn = box.addRole('asking', 'dev', 'awsenv_confirm = true\n');
  box.append('.aws/config', `[profile lent]\nrole_arn = ${arn}\ncredential_source = Environment\n`);
  expect(await box.refusal(['pinned', '--only'])).toContain('is pinned');
  expect(await box.refusal(['asking', '--only'])).toContain('needs confirmation');
  expect(await box.refusal(['dev', '--only', '--exec'])).toContain('--only cannot go with --exec');
  const env = { AWS_ACCESS_KEY_ID: box.devKey.id, AWS_SECRET_ACCESS_KEY: box.devKey.secret };
  expect(await box.refusal(['lent', '--only'], { env })).toContain('cannot renew itself');
  const switched = await box.sh('eval "$(awsenv init bash)"; awsenv switch dev --only');
  expect([switched.status, switched.stderr]).toEqual([2, expect.stringContaining('switch cannot go with --only')]);
  expect(box.liveFiles()).toEqual([]);
});

for (const shell of Object.keys(SHELLS)) {
  testWith(programOf(shell))(`${shell} stays in the label, whatever its start-up file sets`, async ({ box }) => {
    const { set, load } = SHELLS[shell];
    writeSessionRc(box, shell, [
      set('AWS_PROFILE', 'dev'),
      set('AWS_ACCESS_KEY_ID', box.devKey.id),
      set('AWS_CONFIG_FILE', box.path('.aws/config')),
      load,
    ]);
    const session = await Session.open(box, shell, { command: ['awsenv', 'prod', '--only'] });
    const env = await session.after('awsenv renew');
    expect([session.segment, env.AWS_PROFILE]).toEqual(['aws:prod', expect.stringMatching(/^awsenv-only-/)]);
    expect([env.AWS_ACCESS_KEY_ID, env.AWS_SECRET_ACCESS_KEY]).toEqual(['', '']);
    expect(env.AWS_CONFIG_FILE).toBe(join(env.AWSENV_FOLDER, 'config'));
  });
}

testWith(AWS_CLI)('what aws configure saves is kept aside', async ({ box, aws }) => {
  const key = aws.principals.addUser(OTHER);
  const input = `${key.id}\n${key.secret}\nap-south-1\n\n`;
  const { stderr } = await box.awsenv(`prod --only ${AWS_CLI} configure`, { input });
  const copies = [...stderr.matchAll(/the edited copy is (.*)/g)].map(([, file]) => box.read(file));
  expect(copies).toEqual([expect.stringContaining('region = ap-south-1'), expect.stringContaining(keyLines(key))]);
});

test('a saved key is kept where the state folder cannot be written, and after a kill', async ({ box }) => {
  const save = (text) => ['prod', '--only', 'sh', '-c', `echo ${text} >"$AWS_SHARED_CREDENTIALS_FILE"; eval "$0"`];
  const { stderr } = await box.awsenv([...save('first'), 'rm -r .local/state; touch .local/state']);
  expect(box.read(/the edited copy is (.*)/.exec(stderr)[1])).toBe('first\n');

  await box.awsenv([...save('second'), 'kill -9 $PPID']);
  const later = await box.awsenv('dev true');
  expect([box.read(/saved as credentials is in (.*)/.exec(later.stderr)[1]), box.liveFiles()]).toEqual([
    'second\n',
    [],
  ]);
  expectKnownFiles(box);
});

testWith(...KEYRING_PROGRAMS)('under encryption, credentials.json is the one plain file', async ({ box, aws }) => {
  aws.lifetime = 6;
  await startKeyring(box);
  const { child, file, key } = await start(box, 'dev', { env: { AWSENV_ENCRYPT: '1' } });
  const first = key();
  aws.lifetime = undefined;
  await until(() => key() !== first);
  const { secret } = key();
  expect(box.filesHolding(secret)).toEqual([file]);
  child.stdin.end();
  await child.done;
  expect(box.filesHolding(secret)).toEqual([]);
});

(process.getuid() === 0 ? testWith(BUBBLEWRAP, AWS_CLI, 'setpriv') : test.skip)(
  'a container’s other user reads the folder as its ~/.aws, under any umask',
  async ({ box, aws }) => {
    const asOtherUser = ['setpriv', '--reuid=12345', '--regid=12345', '--clear-groups'];
    installDocker(box, [...asOtherUser, ...CLIENTS[2].once(aws.url)]);
    const line = `umask 077; awsenv prod --only -- sh -c 'docker run -v "$AWSENV_FOLDER:/tmp/.aws:ro" IMAGE'`;
    expect(succeeded(await box.sh(line))).toBe(`${PROD}\n`);
  },
);
