// The stand-in shares awsenv's assumptions, and moto does not.

import { IAM } from '@aws-sdk/client-iam';
import { expect } from 'vitest';
import { BOTO3, CLIENTS } from '../support/clients.js';
import { testWith, toolPath, until } from '../support/sandbox.js';
import { GPG_USER, setUpGpg, withKey } from '../support/vaults.js';

const MOTO = toolPath('moto/bin/python3');
const [USERS, ROLES] = ['123456789012', '210987654321'];
const policy = (statement) => JSON.stringify({ Version: '2012-10-17', Statement: [{ Effect: 'Allow', ...statement }] });

async function startMoto(box) {
  const server = box.start([MOTO, '-m', 'moto.server', '-H', '127.0.0.1', '-p', '0']);
  const address = () => /Running on (http:\S+)/.exec(server.output.stderr)?.[1];
  await until(address, 90_000);
  return address();
}

testWith(
  MOTO,
  BOTO3,
  'gpg',
)('add, a role, rotate and boto3 work against moto', async ({ empty: box }) => {
  const [url] = await Promise.all([startMoto(box), setUpGpg(box)]);
  box.env.AWS_ENDPOINT_URL = url;
  const client = (credentials) => new IAM({ endpoint: url, region: 'us-east-1', credentials });
  const setUp = client({ accessKeyId: 'set-up', secretAccessKey: 'set-up' });
  const user = { UserName: 'pat' };
  await setUp.createUser(user);
  await setUp.putUserPolicy({ ...user, PolicyName: 'all', PolicyDocument: policy({ Action: '*', Resource: '*' }) });
  const { AccessKeyId: id, SecretAccessKey: secret } = (await setUp.createAccessKey(user)).AccessKey;
  const accountOf = async (...words) =>
    (await box.ok([...words, '--', ...CLIENTS.find(({ name }) => name === 'boto3').once(url)])).trim();

  await box.ok(`add pat --env --gpg ${GPG_USER}`, withKey({ id, secret }));
  box.write('.aws/config', `[profile deploy]\nrole_arn = arn:aws:iam::${ROLES}:role/deploy\nsource_profile = pat\n`);
  expect([await accountOf('pat'), await accountOf('deploy'), await accountOf('deploy', '--refresh')]).toEqual([
    USERS,
    ROLES,
    ROLES,
  ]);

  // From here on, moto checks each signature.
  const checkSignaturesAfter = (body) => fetch(`${url}/moto-api/reset-auth`, { method: 'POST', body });
  await checkSignaturesAfter('0');
  await box.ok('rotate pat');
  const stored = JSON.parse(await box.ok('export pat --no-session -F process'));
  const rotated = client({ accessKeyId: stored.AccessKeyId, secretAccessKey: stored.SecretAccessKey });
  const { AccessKeyMetadata: keys } = await rotated.listAccessKeys(user);
  expect(keys.map(({ AccessKeyId }) => AccessKeyId)).toEqual([stored.AccessKeyId]);
  await expect(client({ accessKeyId: id, secretAccessKey: secret }).listAccessKeys(user)).rejects.toThrow(/token/);
  expect(await accountOf('pat', '--no-session')).toBe(USERS);
});
