import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect } from 'vitest';
import { AWS_CLI, CLIENTS, loopbackRules } from '../support/clients.js';
import { DEV, keyLines, keyOfNextCall, OTHER, PROD, PROJECT, test, testWith } from '../support/sandbox.js';

const LIFETIME = 8;

const outlive = (aws, keyId) => sleep(aws.principals.keys.get(keyId).expiresAt - Date.now() + 100);

// boto3 and the AWS CLI ask the portal themselves for an Identity Center label, and awsenv for a role.
for (const [{ name, needs, loop }, label] of CLIENTS.flatMap((client) =>
  ['prod', 'admin'].map((one) => [client, one]),
)) {
  testWith(...needs)(`${name} keeps the account of ${label} across two expiries`, async ({ box, aws }) => {
    aws.lifetime = LIFETIME;
    box.append(
      '.aws/config',
      `[profile admin]\nrole_arn = ${aws.principals.addRole(PROD, 'admin')}\nsource_profile = dev\n`,
    );
    Object.assign(box.env, loopbackRules(box));
    box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
    const child = box.start(['awsenv', label, '--refresh', '--', ...loop(aws.url)], { input: null });
    const keyIds = new Set();
    for (let round = 0; round < 3; round++) {
      const { account, id: keyId } = await keyOfNextCall(child, aws);
      expect(account).toBe(PROD);
      keyIds.add(keyId);
      if (round < 2) await outlive(aws, keyId);
    }
    expect(keyIds.size).toBe(3);
  });
}

test('the child has no keys, and no instance metadata to fall back on', async ({ box }) => {
  box.append('.aws/config', 'awsenv_refresh = true\n');
  const env = await box.environmentOf('dev', { env: { AWS_ACCESS_KEY_ID: 'stale' } });
  expect(Object.keys(env).filter((name) => /KEY_ID|SECRET|(SESSION|SECURITY)_TOKEN/.test(name))).toEqual([]);
  expect(env).toMatchObject({
    AWS_PROFILE: 'awsenv-refresh',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_REGION: 'eu-west-1',
  });
  expect(box.liveFiles()).toEqual([]);
});

testWith(AWS_CLI)('the user’s other profiles and settings keep working', async ({ box, aws }) => {
  box.append('.aws/config', 's3 =\n  max_queue_size = 7\n');
  box.append('.aws/credentials', `[other]\n${keyLines(aws.principals.addUser(OTHER))}`);
  expect(await box.ok(['dev', '--refresh', ...CLIENTS[2].once(aws.url), '--profile', 'other'])).toBe(`${OTHER}\n`);
  expect(
    await box.ok(['dev', '--refresh', AWS_CLI, 'configure', 'get', 'profile.awsenv-refresh.s3.max_queue_size']),
  ).toBe('7\n');
});

test('a renewal refuses a label that has been pointed at another account', async ({ box, aws }) => {
  aws.sso.accounts.push({ id: OTHER, name: 'Other', roles: ['Admin'] });
  const script = `sed -i.old s/${PROD}/${OTHER}/ .aws/config; awsenv --credentials "$AWSENV_LAUNCH"`;
  const result = await box.awsenv(['prod', '--refresh', 'sh', '-c', script]);
  expect(result).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining(`moved from account ${PROD} to ${OTHER}`),
  });
});

test('a renewal does not ask for confirmation again, and needs nothing from the environment', async ({ box, aws }) => {
  box.append('.aws/config', 'awsenv_confirm = true\n');
  const script = 'awsenv lock; env -i "$AWSENV_NODE" "$AWSENV_SCRIPT" --credentials "$AWSENV_LAUNCH"';
  const { AccessKeyId } = JSON.parse(await box.ok(['dev', '--refresh', '--yes', 'sh', '-c', script]));
  expect(aws.principals.keys.get(AccessKeyId).account).toBe(DEV);
  expect(aws.callsTo('GetSessionToken')).toHaveLength(2);
});

test('an MCP server keeps its account, is revived by a login, and ends with its stdin', async ({ box, aws }) => {
  aws.lifetime = LIFETIME;
  const args = ['prod', '--refresh', '--', 'node', '--no-warnings', join(PROJECT, 'test/support/mcp-server.js')];
  const transport = new StdioClientTransport({ command: 'awsenv', args, env: box.env, stderr: 'ignore' });
  const client = new Client({ name: 'test', version: '1' });
  const protocolErrors = [];
  client.onerror = (error) => protocolErrors.push(error);
  box.cleanUps.push(() => client.close());
  await client.connect(transport);
  const whoami = async () => (await client.callTool({ name: 'whoami' })).content[0].text.split(' ');

  const [account, firstKey] = await whoami();
  await outlive(aws, firstKey);
  const [laterAccount, secondKey] = await whoami();
  expect([account, laterAccount]).toEqual([PROD, PROD]);
  expect(secondKey).not.toBe(firstKey);

  aws.sso.endAllSessions();
  await outlive(aws, secondKey);
  expect(await client.callTool({ name: 'whoami' })).toMatchObject({ isError: true });
  expect(aws.callsTo('Authorize')).toEqual([]);
  await box.ok('login prod');
  expect((await whoami())[0]).toBe(PROD);
  expect(protocolErrors).toEqual([]);

  await client.close();
  expect(await box.awsenv(args)).toMatchObject({ status: 0, stdout: '' });
  expect(box.liveFiles()).toEqual([]);
});
