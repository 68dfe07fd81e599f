// The plain and the encrypted store side by side, and two keychains on one home.

import { existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { Running } from '../generated/sequences/running.js';
import { DEV, PROD, succeeded, testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring } from '../support/vaults.js';

const test = testWith(...KEYRING_PROGRAMS);

const SETTING = '\n[default]\nawsenv_encrypt = true\n';
const BY_VARIABLE = { env: { AWSENV_ENCRYPT: '1' } };

const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));
const signInFiles = (box) => filesIn(box.path('.local/state/awsenv/sign-ins'));
const cacheFiles = (box) => box.allFiles().filter((file) => file.startsWith(join(box.runtime, 'cache')));
const liveSessions = ({ sso }) =>
  new Set([...sso.accessTokens.values()].flatMap(({ session }) => (session.hasEnded ? [] : session))).size;

/** What a client gets for `[default]`. */
async function accountOfDefault(box, options) {
  const [, line] = /^credential_process = (.*)/m.exec(box.read('.aws/config'));
  return box.aws.principals.keys.get(JSON.parse(succeeded(await box.sh(line, options))).AccessKeyId).account;
}

/** The variables of a container that has this home, and a keychain of its own. */
async function startContainer(box) {
  const host = { ...box.env };
  box.env.XDG_DATA_HOME = box.path('container');
  await startKeyring(box);
  const { DBUS_SESSION_BUS_ADDRESS } = box.env;
  box.env = host;
  return { env: { DBUS_SESSION_BUS_ADDRESS } };
}

test.for([
  ['logout', undefined],
  ['logout', BY_VARIABLE],
  ['logout prod', undefined],
  ['logout corp', BY_VARIABLE],
])('%s with %j ends both sign-ins at AWS', async ([words, options], { box, aws }) => {
  await startKeyring(box);
  await box.ok('login prod', BY_VARIABLE);
  for (const each of [undefined, BY_VARIABLE]) await box.ok('prod true', each);
  expect(liveSessions(aws)).toBe(2);
  await box.ok(words, options);
  expect([liveSessions(aws), signInFiles(box), box.exists(box.tokenFile()), cacheFiles(box)]).toEqual([
    0,
    [],
    false,
    [],
  ]);
});

test('logout refreshes an expired encrypted token to end it', async ({ box, aws }) => {
  await startKeyring(box);
  aws.sso.tokenLifetime = 1;
  await box.ok('login prod', BY_VARIABLE);
  aws.sso.tokenLifetime = 3600;
  await box.ok('logout');
  expect([liveSessions(aws), aws.callsTo('CreateToken').at(-1).params.grantType]).toEqual([0, 'refresh_token']);
});

test.for(['lock', 'lock dev'])('%s clears both caches, from either side', async (words, { box }) => {
  await startKeyring(box);
  for (const options of [undefined, BY_VARIABLE]) {
    for (const each of [undefined, BY_VARIABLE]) await box.ok('dev true', each);
    expect(cacheFiles(box)).toHaveLength(2);
    await box.ok(words, options);
    expect(cacheFiles(box)).toEqual([]);
  }
});

describe('AWSENV_ENCRYPT', () => {
  test('leaves the plain cache alone, so runs that alternate cost one code each in all', async ({ box, aws }) => {
    await startKeyring(box);
    box.append('.aws/config', `mfa_serial = ${box.devKey.mfaSerial}\n`);
    const withCode = (options) => box.keyOf(['dev', '--mfa-code', aws.principals.nextCode(box.devKey)], options);
    const [plain, encrypted] = [await withCode(), await withCode(BY_VARIABLE)];
    for (const words of ['list', 'login corp', 'doctor', 'each dev -- true', 'sync']) await box.ok(words, BY_VARIABLE);
    expect([await box.keyOf('dev'), await box.keyOf('dev', BY_VARIABLE)]).toEqual([plain, encrypted]);
    expect(box.filesHolding(encrypted.secret)).toEqual([]);
  });

  test('does not stay in the default of use, nor count in a record that has kept it', async ({ box }) => {
    const stopKeyring = await startKeyring(box);
    await box.ok('use prod', BY_VARIABLE);
    expect(box.read('.aws/config.awsenv-use')).not.toMatch(/ENCRYPT|DBUS/);
    await stopKeyring();
    expect(await accountOfDefault(box)).toBe(PROD);
    box.edit('.aws/config.awsenv-use', '"fixed": {', '$& "AWSENV_ENCRYPT": "1",');
    expect(await accountOfDefault(box)).toBe(PROD);
  });

  test('in one program of a plain launch leaves that launch its legacy file', async ({ box }) => {
    await startKeyring(box);
    const script = 'AWSENV_ENCRYPT=1 awsenv --credentials "$AWSENV_LAUNCH" >&2; cat "$AWS_CREDENTIAL_FILE"';
    const legacy = await box.ok(['dev', '--refresh', 'sh', '-ec', script]);
    expect(legacy).toContain((await box.keyOf('dev')).secret);
  });
});

describe('awsenv_encrypt', () => {
  test('in the home’s config holds under another AWS_CONFIG_FILE', async ({ box }) => {
    await startKeyring(box);
    const env = { AWS_CONFIG_FILE: box.write('project.ini', '[default]\nawsenv_encrypt = false\n') };
    const secrets = [(await box.keyOf('dev', { env })).secret];
    box.append('.aws/config', SETTING);
    secrets.push((await box.keyOf('dev', { env })).secret);
    await box.ok('use prod');
    await box.ok('lock');
    const variables = await box.environmentOf('dev', { env });
    secrets.push(variables.AWS_SECRET_ACCESS_KEY);
    expect([variables.AWS_CREDENTIAL_FILE, secrets.flatMap((one) => box.filesHolding(one))]).toEqual([undefined, []]);
  });

  test('in another config holds for its own runs, and leaves the home’s cache alone', async ({ box }) => {
    await startKeyring(box);
    const plain = await box.keyOf('dev');
    const { secret } = await box.keyOf('dev', { env: { AWS_CONFIG_FILE: box.write('project.ini', SETTING) } });
    expect([box.filesHolding(secret), await box.keyOf('dev')]).toEqual([[], plain]);
  });

  test.for([
    ['a --refresh launch', ['--refresh'], (running) => running.askForCredentials()],
    ['a shell', [], (running) => running.run('awsenv_renew')],
  ])('added while %s runs ends its legacy file', async ([, options, renew], { box, aws }) => {
    await startKeyring(box);
    const running = new Running(box, ['awsenv', 'dev', ...options, '--']);
    succeeded(await running.run('eval "$(awsenv init bash)"'));
    const { AWS_CREDENTIAL_FILE } = await running.variables();
    expect(existsSync(AWS_CREDENTIAL_FILE)).toBe(true);
    box.append('.aws/config', SETTING);
    succeeded(await renew(running));
    const sessions = [...aws.principals.keys.values()].filter(({ token }) => token);
    expect([sessions.length, sessions.flatMap(({ secret }) => box.filesHolding(secret))]).toEqual([2, []]);
  });

  test('has login and doctor name the way for other clients', async ({ box }) => {
    await startKeyring(box);
    const advice = /other AWS clients .*awsenv LABEL.*awsenv use LABEL/;
    expect((await box.awsenv('login prod')).stderr).not.toMatch(advice);
    rmSync(box.tokenFile());
    box.append('.aws/config', SETTING);
    expect((await box.awsenv('login prod')).stderr).toMatch(advice);
    expect(await box.ok('doctor')).toMatch(advice);
    await box.ok('use prod');
    expect(await accountOfDefault(box)).toBe(PROD);
  });
});

test.for(['this release', 'an earlier release'])(
  'a container’s keychain never meets what the host has from %s',
  async (from, { box, aws }) => {
    await startKeyring(box);
    const container = await startContainer(box);
    await box.ok('logout');
    box.append('.aws/config', SETTING);
    // That release had no key's id in its names.
    const nameAsReleased = (files) =>
      from === 'this release' || files.forEach((file) => renameSync(file, file.replace(/\.\w+\.json$/, '.json')));
    await box.ok('login corp');
    nameAsReleased(signInFiles(box));
    const keys = async (options) => [await box.keyOf('prod', options), await box.keyOf('dev', options)];
    const ofHost = await keys();
    nameAsReleased(cacheFiles(box));
    expect(await box.ok('list -F json')).not.toContain('"expires": null');

    expect(await box.refusal('prod', container)).toContain('not signed in');
    await box.ok('login corp', container);
    const ofContainer = await keys(container);
    expect(ofContainer.map((key) => [key.account, ofHost.includes(key)])).toEqual([
      [PROD, false],
      [DEV, false],
    ]);
    expect([await keys(), await keys(container)]).toEqual([ofHost, ofContainer]);

    expect((await box.awsenv('logout', container)).stderr).toContain('another keychain');
    expect([liveSessions(aws), await keys()]).toEqual([1, ofHost]);
    expect(await box.accountOf(['prod', '--no-cache'])).toBe(PROD);
    await box.ok('logout');
    expect([liveSessions(aws), signInFiles(box)]).toEqual([0, []]);
  },
);
