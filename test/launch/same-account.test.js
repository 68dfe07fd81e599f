// A renewal never moves a running program to another account.

import { cpSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { BINARY, DEV, IS_STANDALONE, OTHER, processJson, PROD, PROJECT, test, until } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';

const RENEWALS = {
  'a credential_process': [['--refresh'], 'awsenv --credentials "$AWSENV_LAUNCH"'],
  'a shell': [[], 'awsenv --renew bash ask'],
};

/** `tool` prints the file `reply`, which the script then replaces with `next`. */
function renewAfterSwap(box, [options, renewal], first, next) {
  box.append('.aws/config', `[profile tool]\ncredential_process = cat ${box.write('reply', processJson(first))}\n`);
  box.write('next', processJson(next));
  const script = `cp next reply; awsenv lock 2>/dev/null; ${renewal}; status=$?; cat "$AWS_CREDENTIAL_FILE"; exit $status`;
  return box.awsenv(['tool', ...options, '--no-session', 'sh', '-c', script]);
}

const KEYS = {
  sessions: (aws, account) => aws.principals.issueForRole(account, 'role', 'session', 3600),
  'long-term keys': (aws, account) => aws.principals.addUser(account),
};

for (const [caller, renewal] of Object.entries(RENEWALS)) {
  for (const [kind, keyIn] of Object.entries(KEYS)) {
    test(`${caller} is refused a helper’s ${kind} of another account`, async ({ box, aws }) => {
      const next = keyIn(aws, OTHER);
      const { status, stdout, stderr } = await renewAfterSwap(box, renewal, keyIn(aws, DEV), next);
      expect([status, stdout.includes(next.id)], stderr).toEqual([1, false]);
      expect(stderr).toContain(`moved from account ${DEV} to ${OTHER}`);
    });

    test(`${caller} gets a helper’s new ${kind} of the same account`, async ({ box, aws }) => {
      const next = keyIn(aws, DEV);
      expect(await renewAfterSwap(box, renewal, keyIn(aws, DEV), next)).toMatchObject({
        status: 0,
        stdout: expect.stringContaining(next.id),
      });
    });
  }
}

test.for(Object.keys(RENEWALS))(
  '%s is refused another account’s role on the same key',
  async (caller, { box, aws }) => {
    const [options, renewal] = RENEWALS[caller];
    box.addRole('role', 'dev');
    box.write(
      'next',
      box.read('.aws/config').replace(/role_arn = .*/, `role_arn = ${aws.principals.addRole(PROD, 'role')}`),
    );
    expect(await box.awsenv(['role', ...options, 'sh', '-c', `cp next .aws/config; ${renewal}`])).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(`moved from account ${OTHER} to ${PROD}`),
    });
  },
);

test('where STS never told the first account, other keys are refused', async ({ box, aws }) => {
  aws.before.GetCallerIdentity = () => {
    delete aws.before.GetCallerIdentity;
    throw new Refused(403, 'AccessDenied');
  };
  const [first, next] = [DEV, OTHER].map((account) => KEYS.sessions(aws, account));
  expect(await renewAfterSwap(box, RENEWALS['a credential_process'], first, next)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('has been given other credentials'),
  });
});

test('another provider’s keys renew without STS', async ({ box, aws }) => {
  const [first, next] = ['minio-1', 'minio-2'].map((id) => ({ id, secret: 'secret', token: 'token' }));
  const { status, stdout } = await renewAfterSwap(box, RENEWALS['a credential_process'], first, next);
  expect([status, stdout.includes('minio-2'), aws.calls]).toEqual([0, true, []]);
});

test('STS is asked once for each key', async ({ box, aws }) => {
  const reply = box.write('reply', processJson(KEYS.sessions(aws, DEV)));
  box.append('.aws/config', `[profile tool]\ncredential_process = cat ${reply}\n`);
  box.write('next', processJson({ ...KEYS.sessions(aws, DEV), expiresAt: undefined }));
  const renew = 'awsenv --credentials "$AWSENV_LAUNCH"';
  await box.ok(['tool', '--refresh', 'sh', '-ec', `${renew}; cp next reply; awsenv lock tool; ${renew}; ${renew}`]);
  expect(aws.callsTo('GetCallerIdentity')).toHaveLength(2);
});

test('a launcher outlives a reinstall, renews after it, and gives the command’s status', async ({ box, aws }) => {
  aws.lifetime = 4;
  const installed = box.path(IS_STANDALONE ? 'installed/awsenv' : 'installed/dist/awsenv.cjs');
  cpSync(IS_STANDALONE ? BINARY : dirname(BINARY), IS_STANDALONE ? installed : dirname(installed), { recursive: true });
  cpSync(join(PROJECT, 'package.json'), box.path('installed/package.json'));
  box.install(installed);
  const script = 'echo "$AWS_CONTAINER_CREDENTIALS_FULL_URI $AWS_CONTAINER_AUTHORIZATION_TOKEN"; read -r _; exit 7';
  const child = box.start(['awsenv', 'prod', '--refresh', 'sh', '-c', script], { input: null });
  await until(() => child.output.stdout.includes('\n'));
  const [url, authorization] = child.output.stdout.trim().split(' ');
  const statusAtPort = async () => (await fetch(url, { headers: { authorization } })).status;

  renameSync(box.path('installed'), box.path('aside'));
  await until(async () => (await statusAtPort()) === 503);
  aws.lifetime = undefined;
  renameSync(box.path('aside'), box.path('installed'));
  await until(async () => (await statusAtPort()) === 200);
  renameSync(box.path('installed'), box.path('aside'));
  child.stdin.end('\n');
  expect(await child.done).toMatchObject({ status: 7, stderr: '' });
});
