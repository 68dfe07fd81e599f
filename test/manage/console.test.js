import { readdirSync, rmSync } from 'node:fs';
import { expect } from 'vitest';
import { asMacOS, testWithPreload } from '../support/conditions.js';
import { DEV, keyLines, OTHER, processJson, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';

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
  box.edit('.aws/config', '[profile dev]\n', '$&duration_seconds = 7200\n');
  expect(await pageOf('dev')).toContain(`${DEV}:federated-user/awsenv`);
  expect(aws.callsTo('GetFederationToken')[0].params.DurationSeconds).toBe('7200');
  expect(JSON.parse(aws.callsTo('GetFederationToken')[0].params.Policy).Statement[0].Action).toBe('*');
});

test('a duration that AWS refuses is blamed, and not the key', async ({ box }) => {
  box.append('.aws/config', 'duration_seconds = 200000\n');
  expect((await box.awsenv('console dev --print')).stderr).toContain('Change --duration or duration_seconds');
  await box.ok('console dev --print --duration 1h');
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
  [
    `https://${DEV}-abcd1234.us-east-1.console.aws.amazon.com/ec2/home?region=us-east-1#Instances:`,
    'https://us-east-1.console.aws.amazon.com/ec2/home?region=us-east-1#Instances:',
  ],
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

test('a region of an ISO partition is refused before any call, whatever --region says', async ({ box, aws }) => {
  const isRefused = async (words) =>
    expect(await box.awsenv(`console ${words} --print`)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('partition aws-iso'),
    });
  for (const region of ['us-iso-east-1', 'us-isob-east-1', 'eu-isoe-west-1', 'us-isof-south-1']) {
    await isRefused(`dev --region ${region}`);
  }
  box.edit('.aws/config', 'eu-west-1', 'us-iso-west-1');
  await isRefused('dev --region us-east-1');
  expect(aws.calls).toEqual([]);
});

test('worn credentials are replaced where that costs no question, and otherwise their end is said', async ({
  box,
  aws,
}) => {
  const rules = { maxDuration: 4 * 3600 };
  box.addRole('long', 'dev', 'duration_seconds = 14400\n', rules);
  box.addRole('guarded', 'dev', `duration_seconds = 14400\nmfa_serial = ${box.devKey.mfaSerial}\n`, rules);
  aws.before.AssumeRole = ({ params }) => void (params.DurationSeconds = String(16 * 60));
  await box.ok('long true');
  await box.ok(['guarded', '--mfa-code', aws.principals.nextCode(box.devKey), 'true']);
  delete aws.before.AssumeRole;

  const open = async (label) => {
    const { stderr } = await box.awsenv(['console', label, '--print']);
    const { sessionId } = JSON.parse(aws.callsTo('GetSigninToken').at(-1).params.Session);
    return [Math.round((aws.principals.keys.get(sessionId).expiresAt - Date.now()) / 3_600_000), stderr];
  };
  expect([await open('long'), await open('long')]).toEqual([
    [4, ''],
    [4, ''],
  ]);
  expect(await open('guarded')).toEqual([0, expect.stringMatching(/console session ends in 1\d minutes/)]);
  expect(aws.callsTo('AssumeRole')).toHaveLength(3);
});

testWithPreload('on macOS over SSH it prints the link, and opens nothing on the Mac’s own screen', async ({ box }) => {
  for (const name of ['open', 'firefox']) {
    box.program(name, '#!/bin/sh\ntouch opened\nfor last; do :; done\nexec browser "$last"\n');
  }
  const env = { ...asMacOS(box), BROWSER: undefined, SSH_CONNECTION: '192.0.2.1 50000 192.0.2.2 22' };
  for (const words of ['console prod', 'console prod --isolated']) {
    expect(await follow(await box.ok(words, { env }))).toContain(PROD);
  }
  expect(box.exists('opened')).toBe(false);
  expect(await box.ok('console prod', { env: { ...env, SSH_CONNECTION: undefined } })).toBe('');
  expect(box.exists('opened')).toBe(true);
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

test('--isolated finds the browser profiles that an earlier release has made', async ({ box, aws }) => {
  const reply = box.write('reply', processJson(aws.principals.issueForRole(OTHER, 'Helper', 'me', 7200)));
  box.append(
    '.aws/credentials',
    `[pinned]\n${keyLines(aws.principals.addUser(PROD))}aws_account_id = 2222-2222-2222\n`,
  );
  box.append('.aws/config', `[profile helped]\ncredential_process = cat ${reply}\n`);
  box.append('.aws/config', `mfa_serial = arn:aws:iam::${PROD}:mfa/ops\n[profile short]\nsource_profile = helped\n`);
  box.env.BROWSER = box.program('chromium', '#!/usr/bin/env node\nfetch(process.argv.at(-1));\n');
  const folders = [
    'dev-552fa740dbc2',
    'helped-e9b583456076',
    'pinned-ab1de921b8da',
    'prod-5431e6517b2f',
    'short-d70088861396',
  ];
  for (const folder of folders) await box.ok(['console', folder.split('-')[0], '--isolated']);
  expect(readdirSync(box.path('.local/state/awsenv/browsers/chromium'))).toEqual(folders);
});
