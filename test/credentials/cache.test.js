import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { IS_STANDALONE, DEV, keyLines, OTHER, processJson, PROD, test } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';

const filesIn = (box, area) => readdirSync(join(box.runtime, area)).map((name) => join(box.runtime, area, name));

test('a second launch needs no network', async ({ box, aws }) => {
  const first = await box.keyOf('prod');
  aws.stop();
  expect(await box.keyOf(['prod', '--region', 'eu-north-1'])).toBe(first);
});

test('any edit to the chain takes effect at once', async ({ box, aws }) => {
  box.append(
    '.aws/config',
    `[profile role]\nrole_arn = ${aws.principals.addRole(OTHER, 'role')}\nsource_profile = dev\n`,
  );
  const [role] = [await box.keyOf('role'), await box.keyOf('dev')];
  box.write('.aws/credentials', `[dev]\n${keyLines(aws.principals.addUser(PROD))}`);
  expect(await box.accountOf('dev')).toBe(PROD);
  expect(await box.keyOf('role')).not.toBe(role);
});

test('what one endpoint has issued is not served for another', async ({ box, aws }) => {
  const env = { AWS_ENDPOINT_URL: aws.url.replace('127.0.0.1', 'localhost') };
  for (const label of ['dev', 'prod']) expect(await box.keyOf(label)).not.toBe(await box.keyOf(label, { env }));
});

test('--min-ttl, --no-cache and lock each get new credentials', async ({ box }) => {
  const first = await box.keyOf('prod');
  expect(await box.keyOf(['prod', '--min-ttl', '30m'])).toBe(first);
  expect(await box.keyOf(['prod', '--no-cache'])).not.toBe(first);
  expect(await box.keyOf('prod')).toBe(first);
  const second = await box.keyOf(['prod', '--min-ttl', '1h']);
  expect(second).not.toBe(first);
  await box.ok('lock');
  expect(box.filesHolding(second.secret)).toEqual([]);
  expect(await box.keyOf('prod')).not.toBe(second);
});

test('--duration is passed on', async ({ box, aws }) => {
  await box.ok('dev --duration 1h30m true');
  expect(aws.calls[0].params.DurationSeconds).toBe('5400');
});

test('past half their life they are renewed, and kept with a notice if that fails', async ({ box, aws }) => {
  aws.lifetime = 20;
  const first = await box.keyOf('dev');
  await sleep(first.expiresAt - Date.now() - 9000);
  aws.before.GetSessionToken = () => Promise.reject(new Refused(403, 'AccessDenied'));
  expect(await box.awsenv('dev printenv AWS_ACCESS_KEY_ID')).toMatchObject({
    stdout: `${first.id}\n`,
    stderr: expect.stringMatching(/using cached credentials .*AccessDenied/),
  });
  await box.refusal(['dev', '--min-ttl', '1m']);
  aws.before = {};
  expect(await box.keyOf('dev')).not.toBe(first);
});

test('a torn, damaged or foreign cache file is never believed', async ({ box }) => {
  const damages = [
    (bytes) => bytes.subarray(0, bytes.length / 2),
    (bytes) => Buffer.from(bytes).fill('A', bytes.length >> 2, (bytes.length >> 2) + 9),
    (_, other) => other,
    () => '[]',
  ];
  for (const damage of damages) {
    expect([await box.accountOf('dev'), await box.accountOf('prod')]).toEqual([DEV, PROD]);
    const files = [...filesIn(box, 'cache'), ...(IS_STANDALONE ? [] : filesIn(box, 'code'))];
    const contents = files.map((file) => readFileSync(file));
    files.forEach((file, index) => writeFileSync(file, damage(contents[index], contents.at(index - 1))));
  }
  expect([await box.accountOf('dev'), await box.accountOf('prod')]).toEqual([DEV, PROD]);
});

test('fifty launches with an expired token make one refresh and one request', async ({ box, aws }) => {
  box.signIn({ expiresAt: '2020-01-01T00:00:00Z' });
  const keys = await Promise.all(Array.from({ length: 50 }, () => box.keyOf('prod')));
  expect(new Set(keys).size).toBe(1);
  expect(aws.actions()).toEqual(['CreateToken', 'GetRoleCredentials']);
  expect(box.liveFiles()).toEqual([]);
});

test('a helper is asked once for all folders, and never sees another profile’s name', async ({ box }) => {
  box.program(
    'vault',
    `#!/bin/sh\necho "run $AWS_PROFILE$AWS_DEFAULT_PROFILE" >> "$HOME/runs"\necho '${processJson(box.devKey)}'\n`,
  );
  box.append('.aws/config', '[profile vault]\ncredential_process = vault show aws/personal\n');
  box.write('a/aws/personal/file', '');
  await box.ok('vault true', { env: { AWS_PROFILE: 'prod', AWS_DEFAULT_PROFILE: 'dev' } });
  await box.ok('vault true', { cwd: box.path('a') });
  await box.ok('vault true', { env: { AWS_PROFILE: 'vault' } });
  expect(box.read('runs')).toBe('run \nrun vault\n');
});

test('credentials end with their sign-in, whoever replaces or ends it, but outlast a refresh', async ({ box, aws }) => {
  box.addRole('role', 'prod');
  box.append('.aws/config', '[profile through]\ncredential_process = awsenv export prod -F process\n');
  const keys = async () => [await box.keyOf('prod'), await box.keyOf('role'), await box.keyOf('through')];
  let before = await keys();
  aws.sso.accessTokens.clear();
  await box.ok('prod --no-cache true');
  expect([aws.callsTo('CreateToken').length, await keys()]).toEqual([1, before]);

  for (const signInAgain of [() => box.ok('login'), () => box.signIn()]) {
    await signInAgain();
    const after = await keys();
    expect(after.filter((key) => before.includes(key))).toEqual([]);
    before = after;
  }
  rmSync(box.tokenFile());
  for (const label of ['prod', 'role', 'through']) expect(await box.refusal(label)).toContain('not signed in');
});

test('a caller without the session’s variables has the same cache, and its lock reaches all of it', async ({ box }) => {
  const dropped = { env: { XDG_RUNTIME_DIR: undefined, TMPDIR: box.path('') } };
  const key = await box.keyOf('dev');
  expect(await box.keyOf('dev', dropped)).toBe(key);
  await box.ok('lock', dropped);
  expect(box.filesHolding(key.secret)).toEqual([]);

  // As after a reboot, with such a caller first.
  rmSync(box.runtime, { recursive: true });
  expect(await box.keyOf('dev', dropped)).toBe(await box.keyOf('dev'));
  expect(readdirSync(box.runtime)).toContain('cache');
});
