// An organisation's own address in front of its portal.

import { expect } from 'vitest';
import { ownAddress } from '../support/own-address.js';
import { PROD, START_URL, test } from '../support/sandbox.js';

const IN_REGION = 'https://ssoins-1.portal.eu-north-1.app.aws';

const sentToAws = ({ calls }) => calls.flatMap(({ params }) => params.issuerUrl ?? params.startUrl ?? []);

test.for([
  ['login corp', 301, {}],
  ['login corp --use-device-code', 302, {}],
  ['login prod', 308, { AWSENV_DEBUG: '1' }],
])('%s follows a %i, and the configured URL names the token', async ([words, status, env], { box, aws }) => {
  const { url, asked } = await ownAddress(box, () => [status, `${START_URL}/?from=own#/accounts`]);
  await box.ok(words, { env });
  expect([sentToAws(aws), JSON.parse(box.read(box.tokenFile())).startUrl]).toEqual([[START_URL], url]);
  expect([await box.accountOf('prod'), asked]).toEqual([PROD, ['HEAD /aws?org=1']]);
});

test('a launch signs in through it, for a profile with no sso-session and a server with no HEAD', async ({
  box,
  aws,
}) => {
  const { url, asked } = await ownAddress(box, (method) => (method === 'HEAD' ? [405] : [302, START_URL]));
  const role = `sso_account_id = ${PROD}\nsso_role_name = Admin\n`;
  box.append('.aws/config', `[profile old]\nsso_start_url = ${url}\nsso_region = us-east-1\n${role}`);
  expect(await box.terminal(['awsenv', 'old', 'true']).status()).toBe(0);
  expect([sentToAws(aws), asked.length, box.exists(box.tokenFile(url))]).toEqual([[START_URL], 2, true]);
});

test.for([
  ['gives a page', [200], ''],
  ['is not found', [404], ''],
  ['redirects with no location', [302], ''],
  ['redirects to itself', [302, '/again'], 'no AWS access portal'],
  ['redirects to a bucket', [302, 'https://portal.s3.amazonaws.com/'], 'no AWS access portal'],
  ['redirects to a look-alike', [302, 'https://example.awsapps.com.invalid/start'], 'no AWS access portal'],
  ['redirects to plain http', [302, START_URL.replace('https', 'http')], 'no AWS access portal'],
  ['is down', undefined, 'cannot reach'],
])('one that %s goes to AWS as written', async ([, answer, said], { box, aws }) => {
  const { url, asked, server } = await ownAddress(box, () => answer);
  if (!answer) server.close();
  const { status, stderr } = await box.awsenv('login corp');
  expect([status, sentToAws(aws), asked.length]).toEqual([0, [url], answer ? 1 : 0]);
  expect([stderr.includes(said), stderr.includes('as written')]).toEqual([true, said !== '']);
});

test('a portal in another region than sso_region is named, and nothing is sent', async ({ box, aws }) => {
  await ownAddress(box, () => [302, IN_REGION]);
  const { status, stderr } = await box.awsenv('login corp');
  expect([status, stderr, aws.calls]).toEqual([1, expect.stringContaining('Write sso_region = eu-north-1'), []]);
});
