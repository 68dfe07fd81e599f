import { rmSync, statSync } from 'node:fs';
import { expect } from 'vitest';
import { AWS_CLI, CLIENTS, loopbackRules } from '../support/clients.js';
import {
  IS_LINUX,
  processJson,
  PROD,
  SESSION,
  ssoLines,
  START_URL,
  succeeded,
  test,
  testWith,
  until,
} from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';

const EXPIRED = { expiresAt: '2020-01-01T00:00:00Z' };
const tokenOf = (box, name) => JSON.parse(box.read(box.tokenFile(name)));

/** Starts a login whose browser does nothing, and gives the address that it printed. */
async function pendingLogin(box, words = [], env = {}) {
  const child = box.start(['awsenv', 'login', ...words], { env: { BROWSER: 'true', ...env } });
  await until(() => /^http.*\n/m.test(child.output.stderr));
  return { child, url: new URL(/^http.*/m.exec(child.output.stderr)[0]) };
}

test('login uses PKCE, and writes the AWS CLI’s token file privately', async ({ box, aws }) => {
  rmSync(box.path('.aws/sso'), { recursive: true });
  expect(await box.sh('umask 0; awsenv login prod')).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringContaining('/authorize?'),
  });
  expect(aws.actions()).toEqual(['RegisterClient', 'Authorize', 'CreateToken']);
  expect(tokenOf(box)).toMatchObject({
    startUrl: START_URL,
    region: 'us-east-1',
    expiresAt: expect.stringMatching(/T\d\d:\d\d:\d\dZ$/),
  });
  expect([box.tokenFile(), box.path('.aws/sso/cache')].map((path) => statSync(path).mode & 0o777)).toEqual([
    0o600, 0o700,
  ]);
  expect(await box.accountOf('prod')).toBe(PROD);
});

test.for([
  ['--use-device-code', ['--use-device-code'], {}],
  ['--no-browser', ['corp', '--no-browser'], { BROWSER: 'browser' }],
  ['SSH', [], { SSH_CONNECTION: 'a 1 b 2' }],
  ['WSL', [], { WSL_DISTRO_NAME: 'Debian' }],
  ['Codespaces', [], { CODESPACES: 'true' }],
  ['a dev container', [], { REMOTE_CONTAINERS: 'true' }],
  ...(IS_LINUX ? [['no display', [], { BROWSER: undefined }]] : []),
])('%s gets the device flow, with the code on a line of its own', async ([, words, env], { box, aws }) => {
  const { child, url } = await pendingLogin(box, words, env);
  await until(() => aws.callsTo('CreateToken').length > 0);
  expect(aws.callsTo('ConfirmDevice')).toEqual([]);
  await fetch(url);
  const { status, stderr } = await child.done;
  expect([status, stderr.split('\n').includes(url.searchParams.get('user_code'))]).toEqual([0, true]);
  expect(tokenOf(box).refreshToken).toBeDefined();
});

test('a denied or expired device code is a clear error', async ({ box, aws }) => {
  for (const [code, message] of [
    ['AccessDeniedException', 'AccessDenied'],
    ['ExpiredTokenException', 'the code expired'],
  ]) {
    aws.before.CreateToken = () => Promise.reject(new Refused(400, code));
    expect(await box.awsenv('login --no-browser')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
  }
});

test('the listener is on loopback, checks the state, echoes nothing and closes', async ({ box, aws }) => {
  const { child, url } = await pendingLogin(box);
  const callback = new URL(url.searchParams.get('redirect_uri'));
  expect(callback.hostname).toBe('127.0.0.1');
  await expect(fetch(`http://127.0.0.2:${callback.port}/`)).rejects.toThrow();
  expect((await fetch(new URL('/favicon.ico', callback))).status).toBe(404);

  const page = await fetch(`${callback}?code=x&state=forged&error=<script>`);
  expect([page.status, await page.text()]).toEqual([400, 'awsenv: The sign-in failed. The terminal says why.\n']);
  expect(await child.done).toMatchObject({ status: 1, stderr: expect.stringContaining('wrong state') });
  expect(aws.callsTo('CreateToken')).toEqual([]);
  await expect(fetch(callback)).rejects.toThrow();
});

test('a launch signs in by itself on a terminal, and never without one', async ({ box, aws }) => {
  rmSync(box.tokenFile());
  expect(await box.refusal('prod')).toContain('awsenv login prod');
  expect(aws.calls).toEqual([]);
  const terminals = Array.from({ length: 20 }, () => box.terminal(['awsenv', 'prod', 'true']));
  expect(await Promise.all(terminals.map((terminal) => terminal.status()))).toEqual(terminals.map(() => 0));
  expect(aws.actions()).toEqual(['RegisterClient', 'Authorize', 'CreateToken', 'GetRoleCredentials']);
});

test('an expired token is refreshed silently, and unknown fields stay', async ({ box, aws }) => {
  box.signIn({ ...EXPIRED, fromAnotherTool: 1 });
  expect(await box.awsenv('prod true')).toMatchObject({ status: 0, stderr: '' });
  expect(tokenOf(box).fromAnotherTool).toBe(1);
  expect(aws.sso.refreshTokens.has(tokenOf(box).refreshToken)).toBe(true);
});

test('a valid-looking token that gets a 401 has one refresh', async ({ box, aws }) => {
  aws.sso.accessTokens.clear();
  expect(await box.accountOf('prod')).toBe(PROD);
  expect(aws.actions()).toEqual(['GetRoleCredentials', 'CreateToken', 'GetRoleCredentials']);
  aws.sso.endAllSessions();
  expect(await box.refusal(['prod', '--no-cache'])).toContain('awsenv login prod');
});

test('the older inline form keeps the # of its URL, and all twelve digits', async ({ box, aws }) => {
  const url = `${START_URL}#/`;
  aws.sso.accounts.push({ id: '012345678901', name: 'Old', roles: ['Admin'] });
  box.write(
    '.aws/config',
    `[profile old]\nsso_start_url = ${url}\nsso_region = us-east-1\nsso_account_id = 012345678901\nsso_role_name = Admin\n`,
  );
  await box.ok('login');
  expect(tokenOf(box, url).startUrl).toBe(url);
  expect(await box.accountOf('old')).toBe('012345678901');
});

test('a token of another organisation is not sent', async ({ box, aws }) => {
  box.signIn({ startUrl: 'https://another.awsapps.com/start' });
  expect(await box.refusal('prod')).toContain('not signed in');
  expect(aws.calls).toEqual([]);
});

test('logout ends the token at AWS, and drops what came from it and nothing else', async ({ box, aws }) => {
  box.append(
    '.aws/config',
    `[profile role]\nrole_arn = ${aws.principals.addRole(PROD, 'role')}\nsource_profile = prod\n`,
  );
  const [role, prod, dev] = [await box.keyOf('role'), await box.keyOf('prod'), await box.keyOf('dev')];
  const { accessToken } = tokenOf(box);
  await box.ok('logout role');
  expect(aws.sso.accessTokens.get(accessToken).session.hasEnded).toBe(true);
  expect([accessToken, role.secret, prod.secret].flatMap((secret) => box.filesHolding(secret))).toEqual([]);
  await box.refusal('role');
  expect(await box.keyOf('dev')).toBe(dev);
  expect(await box.awsenv('logout')).toMatchObject({ status: 0, stderr: 'awsenv: you were not signed in\n' });
});

test('logout that cannot reach AWS still clears this machine, and says so', async ({ box, aws }) => {
  aws.stop();
  expect(await box.awsenv('logout')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('gone from this machine'),
  });
  expect(box.exists(box.tokenFile())).toBe(false);
});

test('login with no name signs in to each portal that needs it, and goes on past a failure', async ({ box, aws }) => {
  box.append('.aws/config', SESSION.replace('corp', 'second') + SESSION.replace('corp', 'third'));
  const first = box.read(box.tokenFile());
  const check = await box.awsenv('login --if-needed --no-input');
  expect([check.status, check.stderr.match(/not signed in to \w+/g)]).toEqual([
    1,
    ['not signed in to second', 'not signed in to third'],
  ]);

  aws.before.RegisterClient = () => {
    delete aws.before.RegisterClient;
    throw new Refused(400, 'InvalidClientMetadataException');
  };
  expect(await box.awsenv('login')).toMatchObject({ status: 1, stderr: expect.stringContaining('signed in to third') });
  expect(['second', 'third'].map((name) => box.exists(box.tokenFile(name)))).toEqual([false, true]);
  await box.ok('login');
  await box.ok('login --if-needed --no-input');
  expect([box.read(box.tokenFile()), aws.callsTo('CreateToken').length]).toEqual([first, 2]);
});

test('login with no name takes the launch’s label', async ({ box }) => {
  box.append('.aws/config', SESSION.replace('corp', 'second'));
  expect((await box.awsenv('prod awsenv login')).stderr).toContain('signed in to corp');
  expect(box.exists(box.tokenFile('second'))).toBe(false);
  expect((await box.awsenv('login dev')).stderr).toContain('does not use IAM Identity Center');
});

test('login --if-needed signs in only when a refresh cannot, and with --no-input only tells', async ({ box, aws }) => {
  await box.ok('login --if-needed');
  box.signIn(EXPIRED);
  await box.ok('login --if-needed --no-input');
  expect(aws.actions()).toEqual(['CreateToken']);

  box.signIn(EXPIRED);
  aws.sso.endAllSessions();
  expect(await box.awsenv('login prod --if-needed --no-input')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Run awsenv login prod'),
  });
  expect(aws.callsTo('RegisterClient')).toEqual([]);
  await Promise.all([1, 2, 3].map(() => box.ok('login --if-needed')));
  expect([aws.callsTo('Authorize').length, await box.accountOf('prod')]).toEqual([1, PROD]);
});

test('a page in place of a refresh is not taken for an ended sign-in', async ({ box, aws }) => {
  box.signIn(EXPIRED);
  aws.before.CreateToken = () => ({ status: 400, body: '<html>Bad request</html>' });
  expect((await box.awsenv('login --if-needed')).stderr).toContain('but not as AWS does');
  expect(aws.actions()).toEqual(['CreateToken']);
});

test('the waiting line gives a command that signs in by a code', async ({ box, aws }) => {
  const { child } = await pendingLogin(box, ['prod']);
  await until(() => child.output.stderr.includes('--use-device-code'));
  succeeded(await box.sh(/and run\n(.*)/.exec(child.output.stderr)[1]));
  expect(aws.callsTo('ConfirmDevice')).toHaveLength(1);
});

test.for(['dev', 'role'])(
  'login of %s, which has no sign-in, gives a command for the console',
  async (label, { box }) => {
    box.addRole('role', 'dev');
    const [, advised] = /run (awsenv console .*)/.exec((await box.awsenv(['login', label])).stderr);
    expect(succeeded(await box.sh(`${advised} --print`))).toContain('SigninToken=');
  },
);

test('logout of a helper’s profile names the helper, and a command that drops its credentials', async ({ box }) => {
  const key = await box.keyOf('dev');
  box.write('reply', processJson(key));
  box.append('.aws/config', '[profile helped]\ncredential_process = cat reply\n');
  await box.ok('lock');
  await box.ok('helped true');
  expect(box.filesHolding(key.secret).length).toBeGreaterThan(1);
  const { stderr } = await box.awsenv('logout helped');
  expect(stderr).toContain('runs cat: sign out with that');
  succeeded(await box.sh(/run (awsenv lock .*)/.exec(stderr)[1]));
  expect(box.filesHolding(key.secret)).toEqual([box.path('reply')]);
});

test('each outlasts the portal’s quota', async ({ box, aws }) => {
  const ids = Array.from({ length: 60 }, (_, index) => String(300_000_000_000 + index));
  aws.sso.accounts = ids.map((id) => ({ id, roles: ['Admin'] }));
  box.append('.aws/config', ids.map((id) => `[profile team-${id}]\n${ssoLines(id)}`).join(''));
  // Counted and not timed: each label is turned away more often than the SDK would try.
  aws.before.GetRoleCredentials = ({ params }) =>
    aws.calls.filter((call) => call.params.account_id === params.account_id).length <= 4
      ? Promise.reject(new Refused(429, 'TooManyRequestsException'))
      : undefined;
  expect((await box.awsenv('each team-* --jobs 60 -- true')).stderr).toContain('60 of 60 labels succeeded');
});

testWith(AWS_CLI)('one sign-in serves the AWS CLI and awsenv, in both directions', async ({ box, aws }) => {
  const env = { ...loopbackRules(box), AWS_PROFILE: 'prod' };
  rmSync(box.tokenFile());
  succeeded(await box.exec([AWS_CLI, 'sso', 'login'], { env }));
  expect(await box.accountOf('prod')).toBe(PROD);

  await box.ok('logout');
  await box.ok('login');
  expect(succeeded(await box.exec(CLIENTS[2].once(aws.url), { env }))).toBe(`${PROD}\n`);
});
