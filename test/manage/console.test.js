import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { DEV, OTHER, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';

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

test.for([
  ['s3', 'https://us-west-2.console.aws.amazon.com/s3/home?region=us-west-2'],
  ['ssm', 'https://us-west-2.console.aws.amazon.com/systems-manager/home?region=us-west-2'],
  ['cloudwatch/home#logsV2:', 'https://us-west-2.console.aws.amazon.com/cloudwatch/home?region=us-west-2#logsV2:'],
  ['https://s3.console.aws.amazon.com/s3/buckets/b', 'https://s3.console.aws.amazon.com/s3/buckets/b'],
])('--to %s', async ([to, destination], { box }) => {
  expect(new URL(await box.ok(['console', 'prod', '--print', '--to', to])).searchParams.get('Destination')).toBe(
    destination,
  );
});

test('--to refuses what is not the partition’s console, before any call', async ({ box, aws }) => {
  const hosts = [
    'example.com',
    'console.aws.amazon.com.example.com',
    'xconsole.aws.amazon.com',
    'console.amazonaws.cn',
    'console.aws.amazon.com@example.com',
  ];
  for (const to of [
    ...hosts.map((host) => `https://${host}/`),
    '//example.com',
    '\\\\example.com',
    'javascript:1',
    'http://console.aws.amazon.com/',
  ]) {
    expect(await box.awsenv(['console', 'prod', '--print', '--to', to]), to).toMatchObject({ status: 1, stdout: '' });
  }
  expect(aws.calls).toEqual([]);
});

test('a second console is not called a success, and --logout signs out on the way', async ({ box, aws }) => {
  await box.ok('console prod');
  expect((await box.awsenv('console dev')).stderr).toMatch(/may still be signed in to prod[^]*--logout/);
  expect((await box.awsenv('console dev --logout')).stderr).toContain('opened the console of dev');
  await until(() => aws.signIn.pages.length === 3);
  expect(aws.callsTo('ConsoleLogout')).toHaveLength(1);
});

test('--isolated gives Firefox a profile, and with no known browser is an error', async ({ box, aws }) => {
  box.append('.aws/config', 'awsenv_isolated = true\nawsenv_browser = browser\n');
  expect([(await box.awsenv('console dev')).stderr, aws.calls]).toEqual([expect.stringContaining('needs Chrome'), []]);
  box.program('firefox', '#!/bin/sh\necho "$@" > opened\nexec browser "$3"\n');
  box.edit('.aws/config', '= browser', '= firefox');
  await box.ok('console dev');
  expect(box.read('opened')).toMatch(/^--profile \S+\/firefox\/dev-\w+ http:\/\/127.0.0.1:\d+\/[\w-]+\n$/);
});

testWith('chromium')(
  'in real Chromium two labels are signed in side by side, each on its page',
  async ({ box, aws }) => {
    // Each run loads one page and ends. Whatever else Chromium asks for ends at the stand-in.
    const flags = `--headless --disable-gpu --password-store=basic --disable-background-networking --disable-component-update --disable-quic --proxy-server=${aws.url} --dump-dom`;
    const script = `#!/bin/sh\nprintf '%s\\n' "$1" > profile\n/usr/bin/chromium ${process.getuid() === 0 ? '--no-sandbox ' : ''}${flags} "$@" > page.new; mv page.new page\n`;
    const env = { BROWSER: box.program('chromium', script) };
    const pageOf = async (command) => {
      rmSync(box.path('page'), { force: true });
      succeeded(await box.exec(command, { env }));
      await until(() => box.exists('page'));
      return box.read('page');
    };
    const open = (words) => pageOf(['awsenv', 'console', ...words.split(' ')]);
    expect(await open('prod --isolated --to s3')).toMatch(new RegExp(`${PROD}.*/s3/home`));
    const ofProd = box.read('profile').trim();
    expect(await open('dev --isolated --to ec2')).toMatch(new RegExp(`${DEV}.*/ec2/home`));
    expect(await pageOf(['chromium', ofProd, `${aws.url}/console`])).toContain(PROD);

    env.BROWSER = `chromium ${ofProd}`;
    expect(await open('dev')).toContain('You must first log out');
    expect(await open('dev --logout')).toContain(DEV);
  },
);
