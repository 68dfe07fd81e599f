// What only the single executable must do. vitest.config.js leaves this file out of a run against the npm package.

import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { CLIENTS } from '../support/clients.js';
import { BUILDS, DEV, OTHER, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';
import { GPG_USER, KEYRING_PROGRAMS, setUpGpg, startKeyring, withKey } from '../support/vaults.js';

testWith(...KEYRING_PROGRAMS, 'strace')('a copy needs neither Node nor the checkout', async ({ box, aws }) => {
  copyFileSync(BUILDS.standalone, box.path('copy'));
  box.install(box.path('copy'));
  await startKeyring(box);
  const script = 'awsenv add qa --env && awsenv qa true && awsenv init zsh && awsenv -V && awsenv use qa';
  const traced = ['strace', '-fqq', '-o', 'trace', '-e', 'trace=%file', 'sh', '-c', script];
  expect(succeeded(await box.exec(traced, withKey(aws.principals.addUser(OTHER))))).toContain('awsenv_prompt');
  expect(box.read('trace')).not.toMatch(/node_modules|bin\/node"/);
  expect(box.read('trace')).not.toContain(join(BUILDS.standalone, '../..'));
  expect(succeeded(await box.exec(CLIENTS[0].once(aws.url)))).toBe(`${OTHER}\n`);
});

test('no file of the working folder or the home is obeyed', async ({ box }) => {
  for (const folder of ['clone', '.']) {
    box.write(`${folder}/preload.js`, "console.log('preloaded')");
    for (const name of ['bunfig.toml', '.bunfig.toml']) box.write(`${folder}/${name}`, 'preload = ["./preload.js"]\n');
    for (const name of ['.env', '.env.local', '.env.production']) box.write(`${folder}/${name}`, 'PLANTED=1\n');
    for (const name of ['package.json', 'tsconfig.json']) box.write(`${folder}/${name}`, 'not JSON');
  }
  const result = await box.awsenv(['prod', 'sh', '-c', 'echo "[$PLANTED]"'], { cwd: box.path('clone') });
  expect(result).toMatchObject({ status: 0, stdout: '[]\n', stderr: '' });
});

test('the command gets the same variables from both builds', async ({ box }) => {
  const names = async () => Object.keys(await box.environmentOf('prod', { env: { TZ: 'Asia/Tokyo' } })).sort();
  const own = await names();
  box.install(BUILDS.package);
  expect(own).toEqual(await names());
});

test('a crash of its own starts no reporter', async ({ box, aws }) => {
  // Bun sends its reports with curl.
  box.program('curl', '#!/bin/sh\ntouch "$HOME/reported"\n');
  aws.before.GetRoleCredentials = () => new Promise(() => {});
  const child = box.start(['awsenv', 'export', 'prod'], { env: { BUN_CRASH_REPORT_URL: aws.url } });
  await until(() => aws.calls.length > 0);
  child.kill('SIGSEGV');
  const { signal, stderr } = await child.done;
  expect([signal, stderr, box.exists('reported')]).toEqual(['SIGSEGV', '', false]);
});

testWith(...KEYRING_PROGRAMS, 'gpg').for([
  ['package', 'standalone'],
  ['standalone', 'package'],
])('what the %s stores and caches, the %s uses', async ([writer, reader], { box, aws }) => {
  await startKeyring(box);
  await setUpGpg(box);
  rmSync(box.tokenFile());
  box.install(BUILDS[writer]);
  await box.ok('add chained --env', withKey(aws.principals.addUser(OTHER)));
  await box.ok(`add sealed --env --gpg ${GPG_USER}`, withKey(aws.principals.addUser(DEV)));
  for (const words of ['login', 'sync']) await box.ok(words);
  const synced = box.read('.aws/config');
  await box.ok('use prod');
  const labels = ['chained', 'sealed', 'production-admin'];
  const keys = () => Promise.all(labels.map((label) => box.keyOf(label)));
  const made = await keys();
  expect((await box.awsenv('doctor')).stdout).toContain(writer === 'package' ? 'npm package' : 'single executable');

  box.install(BUILDS[reader]);
  const calls = aws.calls.length;
  expect([await keys(), aws.calls.length]).toEqual([made, calls]);
  await box.ok('lock');
  expect((await keys()).map(({ account }) => account)).toEqual([OTHER, DEV, PROD]);
  await box.ok('use --undo');
  expect([box.read('.aws/config'), await box.ok('sync')]).toEqual([synced, '']);
});
