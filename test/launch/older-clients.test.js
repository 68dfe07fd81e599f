import { expect } from 'vitest';
import { PROD, succeeded, testWith, toolPath } from '../support/sandbox.js';

testWith('s3cmd')('s3cmd with no file of its own signs as the label', async ({ box, aws }) => {
  const { host } = new URL(aws.url);
  await box.awsenv(`prod -- s3cmd --no-ssl --host ${host} --host-bucket ${host} ls s3://bucket`);
  expect(new Set(aws.callsTo('S3').map(({ key }) => key?.account))).toEqual(new Set([PROD]));
});

const SDK_V2 = toolPath('node_modules/aws-sdk');

testWith(SDK_V2)(
  'the JavaScript SDK v2 works under --refresh and --only, and after use with one variable',
  async ({ box, aws }) => {
    const sts = `new (require(${JSON.stringify(SDK_V2)}).STS)({ endpoint: '${aws.url}' })`;
    const client = ['node', '-e', `${sts}.getCallerIdentity().promise().then((r) => console.log(r.Account))`];
    const withoutEndpoint = ['env', '-u', 'AWS_CONTAINER_CREDENTIALS_FULL_URI'];
    expect(await box.ok(['prod', '--refresh', ...withoutEndpoint, ...client])).toBe(`${PROD}\n`);
    expect(await box.ok(['prod', '--only', ...client])).toBe(`${PROD}\n`);
    await box.ok('use prod');
    expect(succeeded(await box.exec(client, { env: { AWS_SDK_LOAD_CONFIG: '1' } }))).toBe(`${PROD}\n`);
  },
);

testWith('rclone')(
  'rclone’s Go SDK needs no port, under --only or for a named Identity Center label',
  async ({ box, aws }) => {
    const client = `rclone lsf :s3:bucket --s3-env-auth --s3-provider Other --s3-endpoint ${aws.url}`;
    for (const launch of ['prod --only', 'dev --refresh env AWS_PROFILE=prod']) {
      aws.calls = [];
      await box.ok(`${launch} ${client}`);
      expect(new Set(aws.callsTo('S3').map(({ key }) => key?.account)), launch).toEqual(new Set([PROD]));
    }
  },
);
