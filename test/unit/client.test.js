import { IAMClient, ListAccessKeysCommand } from '@aws-sdk/client-iam';
import { ListAccountsCommand, SSOClient } from '@aws-sdk/client-sso';
import { RegisterClientCommand, SSOOIDCClient } from '@aws-sdk/client-sso-oidc';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { externalDataInterceptor } from '@smithy/core/config';
import { expect, vi } from 'vitest';
import { callAws, copyCredentials } from '../../src/aws/client.js';
import { test } from '../support/sandbox.js';

// The SDK parses the whole config for each setting that it looks up, which makes `each` quadratic.
test('the clients are given every setting, so that they read no config', async ({ empty: box, aws }) => {
  box.withDevAndProd();
  const config = box.path('.aws/config');
  vi.stubEnv('AWS_CONFIG_FILE', config)
    .stubEnv('HOME', box.home)
    .stubEnv('AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED', 'true');
  box.cleanUps.push(() => vi.unstubAllEnvs());
  const signer = { credentials: copyCredentials({ accessKeyId: box.devKey.id, secretAccessKey: box.devKey.secret }) };
  const call = (service, Client, command, leftOut) => {
    const connection = {
      ...{ region: 'us-east-1', endpoints: { [service]: aws.url }, proxyVariables: {} },
      ...{ useFips: false, useDualstack: false, useGlobalSts: false },
    };
    return callAws({ connection, service, action: 'call', hint: '' }, (options) =>
      new Client({ ...options, ...signer, ...leftOut }).send(command),
    );
  };
  // The SDK looks into this record before each reading of a file.
  const read = vi.fn();
  Object.defineProperty(externalDataInterceptor.getFileRecord(), config, { get: read });

  await call('sts', STSClient, new GetCallerIdentityCommand());
  await call('iam', IAMClient, new ListAccessKeysCommand());
  await call('sso', SSOClient, new ListAccountsCommand({ accessToken: box.signIn().accessToken }));
  await call('sso_oidc', SSOOIDCClient, new RegisterClientCommand({ clientName: 'x', clientType: 'public' }));
  expect(read).not.toHaveBeenCalled();
  await call('sts', STSClient, new GetCallerIdentityCommand(), { userAgentAppId: undefined });
  expect(read).toHaveBeenCalled();
});
