import { expect } from 'vitest';
import { DEV, OTHER, PROD, test, until } from '../support/sandbox.js';

const follow = async (link) => (await fetch(link.trim())).text();

test('it signs in for Identity Center, a role and long-term keys, in the label’s region', async ({ box, aws }) => {
  box.append(
    '.aws/config',
    `[profile role]\nrole_arn = ${aws.principals.addRole(OTHER, 'role')}\nsource_profile = dev\nregion = cn-north-1\n`,
  );
  const pageOf = async (label) => follow(await box.ok(['console', label, '--print']));
  expect(await pageOf('prod')).toMatch(
    `${PROD}:assumed-role/AWSReservedSSO_Admin/user at https://console.aws.amazon.com/console/home?region=us-west-2`,
  );
  expect(await pageOf('role')).toMatch(new RegExp(`${OTHER}:assumed-role.* https://console.amazonaws.cn/.*cn-north-1`));
  expect(await pageOf('dev')).toContain(`${DEV}:federated-user/awsenv`);
  expect(JSON.parse(aws.callsTo('GetFederationToken')[0].params.Policy).Statement[0].Action).toBe('*');
});

test('inside a launch it takes that label, and opens BROWSER', async ({ box, aws }) => {
  expect((await box.awsenv('console')).status).toBe(2);
  expect(await box.ok('prod awsenv console')).toBe('');
  await until(() => aws.callsTo('ConsoleLogin').length === 1);
});

test('the desktop’s opener gets an address that works once, and never the secret link', async ({ box, aws }) => {
  for (const opener of ['xdg-open', 'open']) box.program(opener, '#!/bin/sh\necho "$1" > opened\nexec browser "$1"\n');
  await box.ok('console prod', { env: { BROWSER: undefined, DISPLAY: ':0' } });
  await until(() => aws.callsTo('ConsoleLogin').length === 1);
  expect(box.read('opened')).not.toContain('SigninToken');
  await expect(follow(box.read('opened'))).rejects.toThrow();
});

test('with no browser it prints the link, and AWS_ENDPOINT_URL_SIGNIN moves the call', async ({ box, aws }) => {
  const AWS_ENDPOINT_URL_SIGNIN = aws.url.replace('127.0.0.1', 'localhost');
  const link = await box.ok('console prod', { env: { BROWSER: 'false', AWS_ENDPOINT_URL_SIGNIN } });
  expect(await follow(link)).toContain(PROD);
  expect(aws.callsTo('GetSigninToken')[0].host).toMatch(/^localhost/);
});
