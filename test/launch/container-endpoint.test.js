import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { BOTO3, CLIENTS } from '../support/clients.js';
import { DEV, keyOfNextCall, PROD, test, testWith, until } from '../support/sandbox.js';

const NAMES = ['AWS_CONTAINER_CREDENTIALS_FULL_URI', 'AWS_CONTAINER_AUTHORIZATION_TOKEN'];
const outlive = (key) => sleep(key.expiresAt - Date.now() + 100);

/** A launch that goes on until its stdin closes. */
async function serve(box, ...words) {
  const child = box.start(['awsenv', ...words, '--refresh', 'sh', '-c', `printenv ${NAMES.join(' ')}; cat`], {
    input: null,
  });
  await until(() => child.output.stdout.split('\n').length > 2);
  const [url, token] = child.output.stdout.split('\n');
  return {
    child,
    url,
    token,
    get: (authorization = token, more) => fetch(url, { headers: { authorization }, ...more }),
  };
}

testWith(BOTO3)('boto3 needs only the two variables, across two expiries', async ({ box, aws }) => {
  aws.lifetime = 8;
  const { url, token } = await serve(box, 'prod');
  const env = { HOME: box.path('elsewhere'), [NAMES[0]]: url, [NAMES[1]]: token };
  const client = box.start(CLIENTS[1].loop(aws.url), { env, input: null });
  const keys = new Set();
  while (keys.size < 3) {
    const key = await keyOfNextCall(client, aws);
    expect([key.account, keys.has(key)]).toEqual([PROD, false]);
    if (keys.add(key).size < 3) await outlive(key);
  }
});

for (const [program, line] of [
  ['restic', (url) => `restic --no-cache -r s3:${url}/bucket snapshots`],
  ['rclone', (url) => `rclone lsf :s3:bucket --s3-env-auth --s3-provider Other --s3-endpoint ${url}`],
]) {
  testWith(program)(`${program} signs as the label, across two expiries`, async ({ box, aws }) => {
    aws.lifetime = 8;
    const script = `while read -r _; do ${line(aws.url)} </dev/null; echo ran; done`;
    const child = box.start(['awsenv', 'prod', '--refresh', 'sh', '-c', script], {
      env: { RESTIC_PASSWORD: 'x' },
      input: null,
    });
    for (let round = 1; round <= 3; round++) {
      aws.calls = [];
      child.stdin.write('\n');
      await until(() => child.output.stdout.match(/ran/g)?.length === round);
      const keys = aws.callsTo('S3').map(({ key }) => key);
      expect([...new Set(keys.map((key) => key?.account))], child.output.stderr).toEqual([PROD]);
      if (round < 3) await outlive(keys[0]);
    }
  });
}

test('it renews before it is asked, refuses strangers, and ends with the command', async ({ box, aws }) => {
  aws.lifetime = 6;
  const { child, token, get } = await serve(box, 'dev');
  aws.lifetime = undefined;
  await until(() => aws.callsTo('GetSessionToken').length === 2);
  const refusals = [get(''), get('0'.repeat(64)), get('x'.repeat(20_000)), get(token, { method: 'POST', body: 'x' })];
  expect((await Promise.all(refusals)).map(({ status }) => status)).toEqual([403, 403, 431, 413]);
  const { AccessKeyId, Token } = await (await get()).json();
  expect(aws.principals.keys.get(AccessKeyId)).toMatchObject({ account: DEV, token: Token });
  const [tokenFile, ...others] = box.filesHolding(token);
  expect([box.read(tokenFile), statSync(tokenFile).mode & 0o777, others]).toEqual([token, 0o600, []]);
  child.stdin.end();
  expect((await child.done).stderr).not.toContain(token);
  expect(box.filesHolding(token)).toEqual([]);
  await expect(get()).rejects.toThrow();
});

test('ended credentials are never served, and a login revives it', async ({ box, aws }) => {
  aws.lifetime = 3;
  aws.after.GetRoleCredentials = () => aws.sso.endAllSessions();
  const { get } = await serve(box, 'prod');
  await until(async () => (await get()).status === 503);
  Object.assign(aws, { lifetime: undefined, after: {} });
  await box.ok('login');
  await until(async () => (await get()).status === 200);
});

test('an inner launch does not take it for a container’s own role', async ({ box, aws }) => {
  box.append(
    '.aws/config',
    `[profile task]\nrole_arn = ${aws.principals.addRole(DEV, 'r')}\ncredential_source = EcsContainer\n`,
  );
  expect(await box.refusal(['prod', '--refresh', 'awsenv', 'task'])).toContain(
    'cannot get credentials from EcsContainer',
  );
});
