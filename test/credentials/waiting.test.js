// Nobody waits for a lock while valid credentials are in the cache.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { PROD, ssoLines, succeeded, test, until } from '../support/sandbox.js';

const MINUTE = 60_000;

/** Leaves the cached credentials that `isChosen` picks with this much of an hour to live. */
function age(box, left, isChosen = () => true) {
  for (const name of readdirSync(join(box.runtime, 'cache')).filter((one) => /^\w+\.json$/.test(one))) {
    const file = join(box.runtime, 'cache', name);
    const { entry, check } = JSON.parse(box.read(file));
    if (!entry.credentials || !isChosen(entry)) continue;
    const before = JSON.stringify(entry);
    Object.assign(entry.credentials, { expiresAt: Date.now() + left, issuedAt: Date.now() + left - 60 * MINUTE });
    box.write(file, JSON.stringify({ entry, check: check.replace(before, () => JSON.stringify(entry)) }));
  }
}

/** `dev`, and two roles on its MFA session. Gives the keys of all three, which have ten minutes left. */
async function dueWithMfa(box, lines = '') {
  const serial = `mfa_serial = ${box.devKey.mfaSerial}\n`;
  box.append('.aws/config', serial + lines);
  for (const name of ['one', 'two']) box.addRole(name, 'dev', serial, { needsMfa: true });
  const dev = await box.keyOf(['dev', '--mfa-code', box.aws.principals.nextCode(box.devKey)]);
  const keys = { dev, one: await box.keyOf('one'), two: await box.keyOf('two') };
  age(box, 10 * MINUTE);
  return keys;
}

test('while a terminal waits at an MFA question, each way to the same label is served', async ({ box, aws }) => {
  const { dev } = await dueWithMfa(box);
  const terminal = box.terminal(['awsenv', 'dev', 'true']);
  await terminal.see('MFA code for');
  const renewals = ['awsenv --credentials "$AWSENV_LAUNCH"', 'awsenv --renew bash ask'];
  for (const words of [
    'dev printenv AWS_ACCESS_KEY_ID',
    'export dev',
    'each dev -- printenv AWS_ACCESS_KEY_ID',
    ...renewals.map((line) => ['dev', 'sh', '-c', line]),
  ]) {
    const { stdout, stderr } = await box.awsenv(words);
    expect([stdout.includes(dev.id), /waiting|failed/.test(stderr)], stderr).toEqual([true, false]);
  }

  const demanding = box.keyOf(['dev', '--min-ttl', '30m']);
  terminal.type(aws.principals.nextCode(box.devKey));
  expect([await terminal.status(), (await demanding) === dev]).toEqual([0, false]);
});

test('so is another role, whose source has ended', async ({ box }) => {
  const { two } = await dueWithMfa(box);
  age(box, -MINUTE, ({ owner }) => owner === 'dev');
  await box.terminal(['awsenv', 'one', 'true']).see('MFA code for');
  expect(await box.awsenv('two printenv AWS_ACCESS_KEY_ID')).toMatchObject({ stdout: `${two.id}\n`, stderr: '' });
});

test('so is a caller that would otherwise queue for a window', async ({ box }) => {
  const { dev } = await dueWithMfa(box, 'awsenv_dialog = true\n');
  box.env.AWSENV_ASKPASS = box.program('askpass', '#!/bin/sh\necho >> "$HOME/asked"\nexec sleep 50\n');
  const first = box.start(['awsenv', 'dev', 'true']);
  await until(() => box.exists('asked'));
  expect([await box.keyOf('dev'), box.read('asked'), first.exitCode]).toEqual([dev, '\n', null]);
});

test('so is a label whose portal another terminal is signing in to', async ({ box, aws }) => {
  box.addRole('role', 'prod');
  const role = await box.keyOf('role');
  age(box, 10 * MINUTE);
  age(box, -MINUTE, ({ owner }) => owner === 'prod');
  aws.sso.endAllSessions();
  await box.terminal(['awsenv', 'prod', 'true'], { env: { BROWSER: 'true' } }).see('To sign in');
  const terminal = box.terminal(['awsenv', 'role', 'printenv', 'AWS_ACCESS_KEY_ID']);
  expect((await terminal.see(/.+\n/))[0]).toBe(`${role.id}\n`);
});

test('so is a label whose token another launch is refreshing', async ({ box, aws }) => {
  box.append('.aws/config', `[profile reader]\n${ssoLines(PROD, 'Reader')}`);
  aws.sso.accounts[0].roles.push('Reader');
  const prod = await box.keyOf('prod');
  age(box, 10 * MINUTE);
  box.edit(box.tokenFile(), /"expiresAt":"\d+/, '"expiresAt":"2020');
  const asked = new Promise((resolve) => (aws.before.CreateToken = () => new Promise(resolve)));
  const first = box.awsenv('reader true');
  const answer = await asked;
  expect(await box.awsenv('prod printenv AWS_ACCESS_KEY_ID')).toMatchObject({ stdout: `${prod.id}\n`, stderr: '' });
  answer();
  succeeded(await first);
});

test('so is a profile that a program names, while another name of that launch is at its question', async ({ box }) => {
  const prod = await box.keyOf('prod');
  box.append('.aws/config', `mfa_serial = ${box.devKey.mfaSerial}\n`);
  box.addRole('asking', 'dev', `mfa_serial = ${box.devKey.mfaSerial}\n`);
  box.append('.aws/config', '[profile alias]\nsource_profile = prod\n');
  const lineOf = (name) => `$(sed -n '/^\\[profile ${name}]/,/^$/s/^credential_process = //p' "$AWS_CONFIG_FILE")`;
  const script = `echo "${lineOf('alias')}" > line; echo "$AWSENV_LAUNCH_ID" > id; eval "${lineOf('asking')}"`;
  await box.terminal(['awsenv', 'prod', '--refresh', 'sh', '-c', script]).see('MFA code for');
  const env = { AWSENV_LAUNCH_ID: box.read('id').trim() };
  expect(succeeded(await box.sh(box.read('line'), { env }))).toContain(prod.id);
});
