import { expect } from 'vitest';
import { CLIENTS } from '../support/clients.js';
import { DEV, keyLines, OTHER, PROD, test, testWith } from '../support/sandbox.js';

test('the child gets the variables of the contract', async ({ box }) => {
  box.append('.aws/config', 'output = table\ncli_pager =\n');
  const env = await box.environmentOf('dev', { env: { SHELLSTACK: 'vim', KEPT: 'a\nb', AWS_REGION: 'sa-east-1' } });
  const { id, secret, token, expiresAt, account } = box.keyIn(env);
  expect(account).toBe(DEV);
  expect(env).toMatchObject({
    AWS_ACCESS_KEY: id,
    AWS_SECRET_KEY: secret,
    AWS_SECURITY_TOKEN: token,
    AWS_CREDENTIAL_EXPIRATION: new Date(expiresAt).toISOString().replace('.000', ''),
    AWS_REGION: 'eu-west-1',
    AWS_DEFAULT_REGION: 'eu-west-1',
    AWS_DEFAULT_OUTPUT: 'table',
    AWS_PAGER: '',
    SHELLSTACK: 'vim aws:dev',
    AWSENV_LABEL: 'dev',
    AWS_KEY_NAME: 'dev',
    KEPT: 'a\nb',
  });
  const added = Object.keys(env).filter((name) => !(name in box.env));
  expect(added.filter((name) => !/^AWS(ENV)?_|^SHELLSTACK$|^KEPT$/.test(name) || /WARNING/.test(name))).toEqual([]);
});

test('whatever could name another identity is removed, not blanked', async ({ box }) => {
  const names =
    `AWS_PROFILE AWS_DEFAULT_PROFILE AWS_SESSION_TOKEN AWS_SECURITY_TOKEN AWS_CREDENTIAL_EXPIRATION AWS_ACCOUNT_ID AWS_ROLE_ARN
    AWS_ROLE_ANYTHING AWS_WEB_IDENTITY_TOKEN_FILE AWS_CONTAINER_CREDENTIALS_FULL_URI AWS_VAULT AWSUME_PROFILE AWS_SSO_PROFILE`.split(
      /\s+/,
    );
  const env = await box.environmentOf(['dev', '--no-session'], {
    env: Object.fromEntries(names.map((name) => [name, 'stale'])),
  });
  expect(names.filter((name) => name in env)).toEqual([]);
});

test('the region is --region, else the label’s, else the user’s', async ({ box }) => {
  box.append('.aws/credentials', `[bare]\n${keyLines(box.devKey)}`);
  const regions = async (words, env) => {
    const { AWS_REGION, AWS_DEFAULT_REGION } = await box.environmentOf(words, { env });
    return [AWS_REGION, AWS_DEFAULT_REGION];
  };
  expect(await regions(['--region', 'ap-south-1', 'prod'])).toEqual(['ap-south-1', 'ap-south-1']);
  expect(await regions('bare', { AWS_DEFAULT_REGION: 'sa-east-1' })).toEqual(['sa-east-1', 'sa-east-1']);
  expect(await regions('bare')).toEqual([undefined, undefined]);
});

test('nothing of an outer launch reaches an inner one, except SHELLSTACK', async ({ box, aws }) => {
  delete box.env.AWS_ENDPOINT_URL;
  box.append(
    '.aws/credentials',
    `[minio]\n${keyLines({ id: 'minio', secret: 'minio-secret' })}[inner]\n${keyLines(box.devKey)}`,
  );
  box.append(
    '.aws/config',
    `[profile minio]\nregion = local\noutput = text\nawsenv_color = red\nendpoint_url = ${aws.url}/minio\n`,
  );
  box.append(
    '.aws/config',
    `[profile inner]\nservices = local\n[services local]\nsts =\n  endpoint_url = ${aws.url}\n`,
  );

  for (const outer of [['minio'], ['minio', '--refresh']]) {
    const nested = await box.environmentOf([...outer, '--', 'awsenv', 'inner'], { env: { AWS_REGION: 'sa-east-1' } });
    const direct = await box.environmentOf('inner', { env: { AWS_REGION: 'sa-east-1' } });
    const ownFiles = { AWS_CREDENTIAL_FILE: expect.any(String), AWSENV_LAUNCH: expect.any(String) };
    expect(nested).toEqual({ ...direct, ...ownFiles, SHELLSTACK: 'aws:minio aws:inner' });
  }
  expect(aws.calls).toMatchObject([{ action: 'GetSessionToken', region: 'sa-east-1' }]);
});

for (const { name, needs, once } of CLIENTS) {
  testWith(...needs)(`${name} gets the label’s account over AWS_PROFILE and [default]`, async ({ box, aws }) => {
    box.append(
      '.aws/credentials',
      `[default]\n${keyLines(aws.principals.addUser(OTHER))}[other]\n${keyLines(aws.principals.addUser(OTHER))}`,
    );
    const env = { AWS_PROFILE: 'other' };
    expect(await box.ok(['prod', '--', ...once(aws.url)], { env })).toBe(`${PROD}\n`);
    expect(await box.ok(['dev', '--', ...once(aws.url)], { env })).toBe(`${DEV}\n`);
  });
}
