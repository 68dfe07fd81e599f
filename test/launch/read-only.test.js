// awsenv where nothing can be written.

import { mkdirSync } from 'node:fs';
import { expect } from 'vitest';
import { BUBBLEWRAP, READ_ONLY } from '../support/bubblewrap.js';
import { CLIENTS } from '../support/clients.js';
import { addContainerRole } from '../support/container.js';
import { NAMING_CLIENTS } from '../support/naming-clients.js';
import { POLICY } from '../support/only.js';
import { DEV, OTHER, parseVariables, PROD, succeeded, testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring, withKey } from '../support/vaults.js';

const test = testWith(BUBBLEWRAP);
const SANDBOX = READ_ONLY.join(' ');

/** `mounts` are more options for bubblewrap. */
async function launch(box, words, { mounts = [], ...options } = {}) {
  const result = await box.exec([...READ_ONLY, ...mounts, 'awsenv', ...words.split(' '), '--', 'env', '-0'], options);
  const env = parseVariables(succeeded(result));
  return { env, stderr: result.stderr, key: box.aws.principals.keys.get(env.AWS_ACCESS_KEY_ID) };
}

const writable = (folder) => ['--bind', folder, folder];

function addMfa(box) {
  box.append('.aws/config', `mfa_serial = ${box.devKey.mfaSerial}\n`);
  return () => `--mfa-code ${box.aws.principals.nextCode(box.devKey)}`;
}

test('a launch runs in silence, before awsenv has any folder and from a warm cache', async ({ bare: box, aws }) => {
  box.withDevAndProd();
  const files = box.allFiles();
  const cold = await launch(box, 'prod');
  expect([cold.key.account, cold.stderr, cold.env.AWS_CREDENTIAL_FILE]).toEqual([PROD, '', undefined]);
  expect(box.allFiles()).toEqual(files);

  const cached = await box.keyOf('prod');
  aws.calls = [];
  for (const mounts of [[], ['--unshare-pid'], ['--unshare-net']]) {
    expect(await launch(box, 'prod', { mounts })).toMatchObject({ key: cached, stderr: '' });
  }
  expect(aws.calls).toEqual([]);
});

test('so do each, export, list, a nested launch and a switch', async ({ bare: box }) => {
  box.withDevAndProd().addRole('admin', 'dev', `aws_account_id = ${OTHER}\n`);
  const script = `set -e; awsenv each admin prod -- true; awsenv list; awsenv export admin; awsenv prod awsenv admin true
    eval "$(awsenv init bash)"; awsenv switch admin; awsenv renew; awsenv switch --off; awsenv switch -; env -0 >&3`;
  const result = await box.exec([...READ_ONLY, 'bash', '-c', `exec 3>&1 >/dev/null; ${script}`]);
  expect(box.keyIn(parseVariables(succeeded(result))).account).toBe(OTHER);
});

test('so does a role on a container’s own credentials', async ({ box }) => {
  const { env } = await addContainerRole(box);
  expect(await launch(box, 'task', { env })).toMatchObject({ key: { account: OTHER }, stderr: '' });
});

test('a shell starts, and is told what it lacks', async ({ box }) => {
  const terminal = box.terminal([...READ_ONLY, 'awsenv', 'prod'], { env: { SHELL: 'bash' } });
  await terminal.see('this shell is in prod');
  await terminal.see('nothing can be written here');
  expect(await terminal.valueOf('AWSENV_LABEL')).toBe('prod');
});

test('it says what costs the user something', async ({ box }) => {
  const refresh = await launch(box, 'prod --refresh');
  expect([refresh.key.account, refresh.env.AWS_PROFILE]).toEqual([PROD, undefined]);
  expect(refresh.stderr).toMatch(/nothing can be written here.*do not renew/);

  const code = addMfa(box);
  expect((await launch(box, `dev ${code()}`)).stderr).toContain('next launch will need another MFA code');
  await box.ok(`dev ${code()} true`);
  box.addRole('admin', 'dev', `mfa_serial = ${box.devKey.mfaSerial}\n`);
  expect((await launch(box, 'admin')).stderr).toBe('');
  expect((await launch(box, `admin ${POLICY.join(' ')}`)).stderr).toContain('profile admin is not narrowed');

  box.append('.aws/config', 'awsenv_legacy = true\ns3 =\n  max_queue_size = 7\n');
  expect((await launch(box, 'admin')).stderr).toMatch(/gets s3 from \[default][^]*no legacy file/);
});

test('the endpoint of [default] does not capture a label that has no private config', async ({ box }) => {
  await box.ok('dev --no-session true');
  box.append('.aws/config', '[default]\nendpoint_url = http://127.0.0.1:9\n');
  const { env } = await launch(box, 'dev --no-session', { env: { AWS_ENDPOINT_URL: undefined } });
  expect(env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS).toBe('true');
});

test('what cannot work there fails, and names the way out', async ({ box }) => {
  await box.ok('prod true');
  for (const [words, status, text] of [
    ['prod --only true', 125, '--only needs a folder'],
    ['lock', 1, 'cannot remove the credentials'],
    ['doctor', 1, 'Set XDG_RUNTIME_DIR'],
    ['login', 1, 'read-only'],
  ]) {
    const result = await box.sh(`${SANDBOX} awsenv ${words} 2>&1`);
    expect(result, words).toMatchObject({ status, stdout: expect.stringContaining(text) });
  }
});

test.for(['XDG_RUNTIME_DIR', 'TMPDIR'])('a writable %s stands in for the usual folder', async (name, { box, aws }) => {
  const session = await box.keyOf(['dev', ...addMfa(box)().split(' ')]);
  const spare = name === 'TMPDIR' ? box.env.TMPDIR : box.path('spare');
  mkdirSync(spare, { recursive: true });
  const options = { mounts: [...writable(spare), ...writable(box.home)], env: { [name]: spare } };
  expect(await launch(box, 'dev', options)).toMatchObject({ key: session, stderr: '' });
  const { key } = await launch(box, 'prod', options);
  for (const words of ['prod --refresh', 'prod --only']) expect((await launch(box, words, options)).stderr).toBe('');
  expect(aws.callsTo('GetRoleCredentials')).toHaveLength(1);

  expect(await box.keyOf('dev')).toBe(session);
  await box.exec([...READ_ONLY, ...options.mounts, 'awsenv', 'prod', '--only', 'sh', '-c', 'kill -9 $PPID'], options);
  await box.ok('lock', { env: options.env });
  expect(box.filesHolding(key.secret)).toEqual([]);
});

test('a refresh token that cannot be saved is not spent', async ({ box, aws }) => {
  const endingIn = (seconds) => box.signIn({ expiresAt: new Date(Date.now() + seconds * 1000).toISOString() });
  endingIn(120);
  expect(await launch(box, 'prod')).toMatchObject({ key: { account: PROD }, stderr: '' });

  endingIn(-10);
  const fileAlone = [...writable(box.root), '--ro-bind', box.tokenFile(), box.tokenFile()];
  for (const mounts of [[], writable(box.env.TMPDIR), fileAlone]) {
    const { status, stderr } = await box.exec([...READ_ONLY, ...mounts, 'awsenv', 'prod', 'true']);
    expect([status, stderr]).toEqual([125, expect.stringContaining('that would use it up')]);
  }
  expect(aws.callsTo('CreateToken')).toEqual([]);
  expect(await box.accountOf('prod')).toBe(PROD);
});

test.for([
  ['with no lock', (box) => writable(box.home)],
  ['as a mount point', (box) => [...writable(box.root), ...writable(box.tokenFile())]],
])('one that can be saved %s is', async ([, mountsOf], { box, aws }) => {
  const old = box.signIn({ expiresAt: new Date(0).toISOString() });
  expect((await launch(box, 'prod', { mounts: mountsOf(box) })).key.account).toBe(PROD);
  const { refreshToken } = JSON.parse(box.read(box.tokenFile()));
  expect([refreshToken === old.refreshToken, aws.sso.refreshTokens.has(refreshToken)]).toEqual([false, true]);
});

test('a sign-in that cannot be saved still serves its launch', async ({ box }) => {
  box.write(box.tokenFile(), '');
  const terminal = box.terminal([...READ_ONLY, 'awsenv', 'prod', ...CLIENTS[0].once(box.aws.url)]);
  await terminal.see('this sign-in serves only this run');
  await terminal.see(PROD);
});

testWith(BUBBLEWRAP, ...KEYRING_PROGRAMS)('the keychain and the encrypted cache are read', async ({ box, aws }) => {
  await startKeyring(box);
  box.append('.aws/config', '[default]\nawsenv_encrypt = true\n');
  await box.ok('add kept --env', withKey(aws.principals.addUser(OTHER)));
  // The executable unpacks the keychain's module there.
  await box.sh('find "$TMPDIR" -type f -delete');
  expect((await launch(box, 'kept')).key.account).toBe(OTHER);
  const cached = await box.keyOf('kept');
  expect((await launch(box, 'kept')).key).toBe(cached);
});

test('a sandboxed program that names a label gets it or fails, and never the launch’s port', async ({ box }) => {
  box.addRole('admin', 'dev');
  box.addRole('guarded', 'dev', 'awsenv_confirm = true\n');
  await box.ok('admin true');
  // The port must be told directly, whatever proxy is set.
  const proxy = ['HTTP_PROXY', 'http_proxy'].map((name) => `${name}=${box.aws.url}`);
  const keysOf = NAMING_CLIENTS[0].setUp(box, [...READ_ONLY, 'env', ...proxy]);
  const keys = await keysOf(['dev', '--refresh'], ['admin', 'awsenv-refresh', 'guarded']);
  expect(keys.map((key) => key?.account)).toEqual([OTHER, DEV, undefined]);
});

test('a sandbox that hides the launcher does not sweep its files away', async ({ box }) => {
  const inner = 'bwrap --dev-bind / / --unshare-pid --proc /proc awsenv prod true';
  await box.ok(['prod', '--only', 'sh', '-c', `${inner} && test -s "$AWSENV_FOLDER/credentials.json"`]);
});
