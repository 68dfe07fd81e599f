import { expect } from 'vitest';
import { PROD, succeeded, testWith, toolPath } from '../support/sandbox.js';

testWith('s3cmd')('s3cmd with no file of its own signs as the label', async ({ box, aws }) => {
  const { host } = new URL(aws.url);
  await box.awsenv(`prod -- s3cmd --no-ssl --host ${host} --host-bucket ${host} ls s3://bucket`);
  expect(new Set(aws.callsTo('S3').map(({ key }) => key?.account))).toEqual(new Set([PROD]));
});

const SDK_V2 = toolPath('node_modules/aws-sdk');

testWith(SDK_V2)(
  'the JavaScript SDK v2 works under --refresh, and after use with one variable',
  async ({ box, aws }) => {
    const sts = `new (require(${JSON.stringify(SDK_V2)}).STS)({ endpoint: '${aws.url}' })`;
    const client = ['node', '-e', `${sts}.getCallerIdentity().promise().then((r) => console.log(r.Account))`];
    const withoutEndpoint = ['env', '-u', 'AWS_CONTAINER_CREDENTIALS_FULL_URI'];
    expect(await box.ok(['prod', '--refresh', ...withoutEndpoint, ...client])).toBe(`${PROD}\n`);
    await box.ok('use prod');
    expect(succeeded(await box.exec(client, { env: { AWS_SDK_LOAD_CONFIG: '1' } }))).toBe(`${PROD}\n`);
  },
);
