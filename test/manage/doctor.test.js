import { chmodSync, rmSync } from 'node:fs';
import { expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, test } from '../support/sandbox.js';

test('it prints the chain with file and line, the token and the cache', async ({ box, aws }) => {
  box.append(
    '.aws/config',
    `[profile role]\nrole_arn = ${aws.principals.addRole(OTHER, 'Deploy')}\nsource_profile = prod\n`,
  );
  await box.ok('prod true');
  const chain = `Label role
  1. Identity Center role Admin in account ********2222 (prod, ~/.aws/config:7)
     token: valid for 60 minutes, renews itself
     cache: valid for 60 minutes
  2. assume arn:aws:iam::********9999:role/Deploy (role, ~/.aws/config:14)
     cache: empty
`;
  expect(await box.ok('doctor role')).toContain(chain);
  expect(aws.callsTo('AssumeRole')).toEqual([]);
  expect(await box.ok('role awsenv doctor')).toMatch(/Label role[^]*No problems found/);
});

test('it names each problem with its fix, and exits 1', async ({ box, aws }) => {
  rmSync(box.tokenFile());
  chmodSync(box.path('.aws/credentials'), 0o644);
  box.write('.aws/credentials.d/work', `[prod]\n${keyLines(box.devKey)}`);
  aws.clockOffset = 20 * 60_000;
  const { status, stdout } = await box.awsenv('doctor prod', {
    env: { SHELL: box.program('zsh', '#!/bin/sh\n'), AWSENV_HOOK: 'off', AWS_PROFILE: 'x' },
  });
  expect(status).toBe(1);
  for (const problem of [
    /needs a sign-in\n.*awsenv login prod/,
    /is shadowed.*\n.*work\/prod/,
    /other users can read.*\n.*chmod 600 ~\/.aws\/credentials/,
    /clock is 20 minutes behind.*\n.*Set the clock/,
    /AWS_PROFILE is set.*\n.*unset AWS_PROFILE/,
    /snippet is not in ~\/.zshrc.*\n.*awsenv init zsh/,
  ]) {
    expect(stdout).toMatch(problem);
  }
});

test('it reports a broken file, an unknown label and a default whose Node is gone', async ({ box }) => {
  expect(await box.awsenv('doctor dve')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('did you mean dev'),
  });
  await box.ok('use prod');
  box.write('.aws/config', box.read('.aws/config').replace(/(?<=credential_process = )\S+/, '/gone/node'));
  expect((await box.awsenv('doctor')).stdout).toMatch(/needs \/gone\/node, which is gone\n.*awsenv use prod again/);
  box.append('.aws/config', 'nonsense\n');
  expect(await box.awsenv('doctor')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/~\/.aws\/config:\d+: this line is not/),
  });
});

test('its output is safe to paste in public', async ({ box, aws }) => {
  box.append(
    '.aws/config',
    `mfa_serial = arn:aws:iam::${DEV}:mfa/ann.lee\nmfa_process = otp hunter2\naws_account_id = ${OTHER}\n`,
  );
  box.append(
    '.aws/config',
    `[profile role]\nrole_arn = ${aws.principals.addRole(OTHER, 'r')}\nsource_profile = dev\nexternal_id = hunter2\n`,
  );
  box.append('.aws/config', '[profile helper]\ncredential_process = vault --token hunter2\n');
  const { accessToken } = box.signIn();
  const secrets = [
    DEV,
    PROD,
    OTHER,
    box.devKey.id,
    box.devKey.secret,
    accessToken,
    box.home,
    'hunter2',
    'ann.lee',
    'example.awsapps',
  ];
  for (const label of ['dev', 'prod', 'role', 'helper']) {
    const { stdout, stderr } = await box.awsenv(['doctor', label], { env: { AWS_ACCESS_KEY_ID: box.devKey.id } });
    expect(stdout).toContain(`Label ${label}`);
    expect(secrets.filter((secret) => (stdout + stderr).includes(secret))).toEqual([]);
  }
});

test('with no label it covers them all, and names a missing sign-in once', async ({ box }) => {
  const role = `role_arn = arn:aws:iam::${OTHER}:role/r\n`;
  const faults = [
    ['[profile a]\nsso_session = gone\nsso_account_id = 1\nsso_role_name = r\n', 'names no [sso-session]'],
    [`[profile b]\n${role}source_profile = gone\n`, 'source_profile names no known label'],
    [`[profile c]\n${role}`, 'c has neither'],
    ['[d]\nregion = us-east-1\n', 'must be written [profile d]'],
    ['[profile e]\ncredential_process = gone\n', 'gone was not found'],
    [`[profile f]\n${role}source_profile = prod\nawsenv_confrim = true\n`, 'did you mean awsenv_confirm'],
  ];
  expect(await box.ok('doctor')).toContain('No problems found');
  rmSync(box.tokenFile());
  box.append('.aws/config', `login_session = arn:aws:iam::${DEV}:user/me\n${faults.map(([text]) => text).join('')}`);
  const { status, stdout } = await box.awsenv('doctor');
  for (const [, problem] of faults) expect(stdout).toContain(problem);
  expect([status, stdout.match(/needs a sign-in|hide the login_session/g).length]).toEqual([1, 2]);
});
