import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { PROD, START_URL, test } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';

const ADDRESS = `sso_start_url = ${START_URL}\nsso_region = us-east-1\n`;

test('a profile that only names a portal serves login, sync and logout', async ({ empty: box, aws }) => {
  aws.sso.accounts.push({ id: PROD, name: 'Production', roles: ['Admin'] });
  box.write('.aws/config', `[profile portal]\n${ADDRESS}`);
  await box.ok('login portal');
  expect([await box.ok('sync'), await box.accountOf('production-admin')]).toEqual(['+ production-admin\n', PROD]);
  expect(await box.ok('sync portal')).toBe('');
  await box.ok('logout');
  expect([box.exists(box.tokenFile(START_URL)), box.exists(box.tokenFile('example'))]).toEqual([false, false]);
});

test('the address from the browser’s bar is cut at #', async ({ empty: box }) => {
  const terminal = box.terminal(['awsenv', 'sync']);
  await terminal.answer('Start URL', `${START_URL}/#/?tab=accounts`);
  await terminal.answer('Region', 'us-east-1');
  expect([await terminal.status(), box.read('.aws/config')]).toEqual([0, expect.stringContaining(ADDRESS)]);
});

test('a refresh that is told to slow down is tried again, and is never taken for an ended sign-in', async ({
  box,
  aws,
}) => {
  box.signIn({ expiresAt: '2020-01-01T00:00:00Z' });
  aws.before.CreateToken = () =>
    aws.calls.length <= 5 ? Promise.reject(new Refused(400, 'SlowDownException')) : undefined;
  expect(await box.refusal('prod')).toContain('Try again in a moment');
  expect(await box.accountOf('prod')).toBe(PROD);
});

test('awsenv_browser outranks BROWSER, in a profile or its session', async ({ box }) => {
  box.program('mine', '#!/bin/sh\necho "$1" >> opened\nexec browser "$2"\n');
  box.edit('.aws/config', '[sso-session corp]\n', '$&awsenv_browser = mine session %s\n');
  await box.ok('login corp', { env: { BROWSER: 'false' } });
  box.edit('.aws/config', '[profile prod]\n', '$&awsenv_browser = mine profile\n');
  rmSync(box.tokenFile());
  await box.ok('login prod', { env: { BROWSER: 'false' } });
  expect(box.read('opened')).toBe('session\nprofile\n');
});

test('a profile that granted wrote works without granted, and through it when it is there', async ({
  empty: box,
  aws,
}) => {
  aws.sso.accounts.push({ id: PROD, roles: ['Admin'] });
  const lines = `${ADDRESS}sso_account_id = ${PROD}\nsso_role_name = Admin\n`.replace(/^sso/gm, 'granted_sso');
  box.write(
    '.aws/config',
    `[profile P/Admin]\n${lines}credential_process = granted credential-process --profile P/Admin\n`,
  );
  await box.ok('login P/Admin');
  expect(await box.accountOf('P/Admin')).toBe(PROD);
  await box.ok('logout');
  expect(await box.refusal('P/Admin')).toContain('not signed in');
  box.program('granted', '#!/bin/sh\nexit 7\n');
  expect(await box.refusal('P/Admin')).toContain('status 7');
  expect((await box.awsenv('login P/Admin')).stderr).toContain('runs granted');
});
