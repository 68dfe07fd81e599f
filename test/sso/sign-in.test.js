import { rmSync, statSync } from 'node:fs';
import { expect } from 'vitest';
import { AWS_CLI, CLIENTS, loopbackRules } from '../support/clients.js';
import { PROD, SESSION, START_URL, succeeded, test, testWith, until } from '../support/sandbox.js';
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
  ['no display', [], { BROWSER: undefined }],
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

test('login with no name takes the launch’s label, and does not guess among sessions', async ({ box }) => {
  box.append('.aws/config', SESSION.replace('corp', 'second'));
  expect(await box.awsenv('login')).toMatchObject({ status: 1, stderr: expect.stringContaining('corp, second') });
  expect((await box.awsenv('prod awsenv login')).stderr).toContain('signed in to corp');
  expect((await box.awsenv('login dev')).stderr).toContain('does not use IAM Identity Center');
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
