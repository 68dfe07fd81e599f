import { chmodSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect } from 'vitest';
import { asMacOS, testWithPreload } from '../support/conditions.js';
import { DEV, keyLines, OTHER, processJson, PROD, ssoLines, succeeded, test, testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring } from '../support/vaults.js';
import { CLIENTS } from '../support/clients.js';

test('it prints the chain with file and line, the token and the cache', async ({ box, aws }) => {
  box.append(
    '.aws/config',
    `[profile role]\nrole_arn = ${aws.principals.addRole(OTHER, 'Deploy')}\nsource_profile = prod\n`,
  );
  await box.ok('prod true');
  const chain = `Label role
  1. Identity Center role Admin in account ********2222 (prod, ~/.aws/config:7)
     token: valid for 60 minutes, renews itself
     cache: valid for 60 minutes
  2. assume arn:aws:iam::********9999:role/Deploy (role, ~/.aws/config:14)
     cache: empty
`;
  expect(await box.ok('doctor role')).toContain(chain);
  expect(aws.callsTo('AssumeRole')).toEqual([]);
  expect(await box.ok('role awsenv doctor')).toMatch(/Label role[^]*No problems found/);
});

test('it names each problem with its fix, and exits 1', async ({ box, aws }) => {
  rmSync(box.tokenFile());
  chmodSync(box.path('.aws/credentials'), 0o644);
  box.write('.aws/credentials.d/work', `[prod]\n${keyLines(box.devKey)}`);
  aws.clockOffset = 20 * 60_000;
  const { status, stdout } = await box.awsenv('doctor prod', {
    env: { SHELL: box.program('zsh', '#!/bin/sh\n'), AWSENV_HOOK: 'off', AWS_PROFILE: 'x' },
  });
  expect(status).toBe(1);
  for (const problem of [
    /needs a sign-in\n.*awsenv login prod/,
    /is shadowed.*\n.*work\/prod/,
    /other users can read.*\n.*chmod 600 ~\/.aws\/credentials/,
    /clock is 20 minutes behind.*\n.*Set the clock/,
    /AWS_PROFILE is set.*\n.*unset AWS_PROFILE/,
    /snippet is not in ~\/.zshrc.*\n.*awsenv init zsh/,
  ]) {
    expect(stdout).toMatch(problem);
  }
});

test('it reports a broken file, an unknown label and a default whose record is gone', async ({ box }) => {
  expect(await box.awsenv('doctor dve')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('did you mean dev'),
  });
  await box.ok('use prod');
  rmSync(box.path('.aws/config.awsenv-use'));
  expect((await box.awsenv('doctor')).stdout).toMatch(/needs \S+awsenv-use, which is gone.*\n.*awsenv use prod again/);
  await box.ok('use prod');
  await box.ok('doctor');
  box.append('.aws/config', 'nonsense\n');
  expect(await box.awsenv('doctor')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/~\/.aws\/config:\d+: this line is not/),
  });
});

test('its output is safe to paste in public', async ({ box, aws }) => {
  box.append(
    '.aws/config',
    `mfa_serial = arn:aws:iam::${DEV}:mfa/ann.lee\nmfa_process = otp hunter2\naws_account_id = ${OTHER}\n`,
  );
  box.append(
    '.aws/config',
    `[profile role]\nrole_arn = ${aws.principals.addRole(OTHER, 'r')}\nsource_profile = dev\nexternal_id = hunter2\n`,
  );
  box.append('.aws/config', '[profile helper]\ncredential_process = vault --token hunter2\n');
  const { accessToken } = box.signIn();
  const secrets = [
    DEV,
    PROD,
    OTHER,
    box.devKey.id,
    box.devKey.secret,
    accessToken,
    box.home,
    'hunter2',
    'ann.lee',
    'example.awsapps',
  ];
  for (const label of ['dev', 'prod', 'role', 'helper']) {
    const { stdout, stderr } = await box.awsenv(['doctor', label], { env: { AWS_ACCESS_KEY_ID: box.devKey.id } });
    expect(stdout).toContain(`Label ${label}`);
    expect(secrets.filter((secret) => (stdout + stderr).includes(secret))).toEqual([]);
  }
});

test('with no label it covers them all, and names a missing sign-in once', async ({ box }) => {
  const role = `role_arn = arn:aws:iam::${OTHER}:role/r\n`;
  const faults = [
    ['[profile a]\nsso_session = gone\nsso_account_id = 1\nsso_role_name = r\n', 'names no [sso-session]'],
    [`[profile b]\n${role}source_profile = gone\n`, 'source_profile names no known label'],
    [`[profile c]\n${role}`, 'c has neither'],
    ['[d]\nregion = us-east-1\n', 'must be written [profile d]'],
    ['[profile e]\ncredential_process = gone\n', 'gone was not found'],
    [`[profile f]\n${role}source_profile = prod\nawsenv_confrim = true\n`, 'did you mean awsenv_confirm'],
  ];
  expect(await box.ok('doctor')).toContain('No problems found');
  rmSync(box.tokenFile());
  box.append('.aws/config', `login_session = arn:aws:iam::${DEV}:user/me\n${faults.map(([text]) => text).join('')}`);
  const { status, stdout } = await box.awsenv('doctor');
  for (const [, problem] of faults) expect(stdout).toContain(problem);
  expect([status, stdout.match(/needs a sign-in|hide the login_session/g).length]).toEqual([1, 2]);
});

test('--fix mends the released lines whose program has moved, and changes nothing else', async ({ box, aws }) => {
  const gone = "'/gone/nvm v20/node' /gone/lib/awsenv/dist/awsenv.cjs";
  box.write('.aws/credentials.d/work', `[moved]\n${keyLines(box.devKey)}`);
  await box.ok('use prod');
  const config = box.read('.aws/config');
  const own = /credential_process = (.*) export /.exec(config)[1];
  const credentials = (program) =>
    `[moved]\r\n  credential_process = ${program} export work/moved -F process --no-session --yes\r\n` +
    `[mine]\r\ncredential_process = ${gone} export prod -F process\r\n`;
  box.write('.aws/credentials', credentials(gone));
  box.edit('.aws/config', own, '/gone/awsenv');

  const { status, stdout } = await box.awsenv('doctor prod');
  expect([status, stdout.match(/\w+:\d+: \[\w+\] needs .*, which is gone\n.*awsenv doctor --fix/g)?.length]).toEqual([
    1, 2,
  ]);
  expect(await box.ok('doctor prod --fix')).toMatch(/^Fixed ~\/.aws\/config:\d+.*\nFixed ~\/.aws\/credentials:2/);
  expect([box.read('.aws/config'), box.read('.aws/credentials')]).toEqual([config, credentials(own)]);
  const ask = async (env) => succeeded(await box.exec(CLIENTS[0].once(aws.url), { env }));
  expect([await ask(), await ask({ AWS_PROFILE: 'moved' })]).toEqual([`${PROD}\n`, `${DEV}\n`]);
  expect(await box.ok('doctor prod --fix')).not.toContain('Fixed');
});

test('it names what a launch would complain of, and shows its own examples', async ({ box }) => {
  const role = `role_arn = arn:aws:iam::${OTHER}:role/r\nsource_profile = prod\n`;
  const faults = [
    [
      `source_profile = dev\nrole_arn = arn:aws:iam::${OTHER}:role/r\nmfa_serial = arn:aws:iam::${DEV}:user/pat\n`,
      /mfa_serial .*\n.*arn:aws:iam::(123456789012|ACCOUNT):mfa\/NAME/,
    ],
    [role.replace(OTHER, '{account}'), /role_arn .*\n.*arn:aws:iam::123456789012:role\/NAME/],
    [`${role}duration_seconds = 7200\n`, /lasts one hour.*\n.*duration_seconds to 3600/],
    [`${role}duration_seconds = 1h\n`, /duration_seconds is not a whole number/],
    [`${role}region = cn-north-1\n`, /cn-north-1 is not in .* partition/],
    [`${role}awsenv_color = pink\n`, /awsenv_color/],
    [`${role}awsenv_env =\n  AWS_PROFILE = x\n`, /awsenv_env cannot set AWS_PROFILE/],
    [`${role}awsenv_env =\n  WHERE = {account} {region}\n`, /awsenv_env needs the {region}/],
    ['[default]\nawsenv_encypt = true\n', /did you mean awsenv_encrypt/],
  ];
  box.append('.aws/config', faults.map(([lines], index) => `[profile p${index}]\n${lines}`).join(''));
  const { stdout } = await box.awsenv('doctor');
  for (const [, problem] of faults) expect(stdout).toMatch(problem);
  expect(stdout).toContain(`${faults.length} problems`);
});

test.for([
  ['.aws/awsenv.ini', `[account ${OTHER}]\nawsenv_confirm = true\n`, 'such as [*-prod-*, live, 123456789012].'],
  ['.aws/awsenv.ini', `[${OTHER}, 2222]\nawsenv_confirm = true\n`, 'such as [*-prod-*, live, 123456789012].'],
  ['.awsenv', `account = ${OTHER} ${OTHER}\n`, 'like account = 111111111111, 222222222222'],
])('for %s with %j, it shows the example’s ids and hides the user’s', async ([file, text, example], { box }) => {
  box.write(file, text);
  const { stdout } = await box.awsenv('doctor');
  expect(stdout).toContain(example);
  expect(stdout).not.toContain(OTHER);
});

test('it shows its own examples of a URL, and hides the proxy that the user has set', async ({ empty: box }) => {
  const doctor = async (words, env) => (await box.awsenv(words, { env })).stdout;
  expect(await doctor('doctor dev')).toContain('awsenv sync https://NAME.awsapps.com/start');

  const proxy = createServer().on('connect', (_, socket) =>
    socket.on('error', () => {}).end('HTTP/1.1 407 No\r\n\r\n'),
  );
  const address = `me:hunter2@127.0.0.1:${await box.listen(proxy)}`;
  for (const [scheme, example] of [
    ['http', 'as http://USER:PASSWORD@HOST:PORT.'],
    ['socks5', 'as http://HOST:PORT.'],
  ]) {
    const report = await doctor('doctor', {
      AWS_ENDPOINT_URL: 'https://localhost:1',
      HTTPS_PROXY: `${scheme}://${address}`,
    });
    expect(report).toContain(example);
    expect(report).not.toMatch(/hunter2|127\.0\.0\.1/);
  }
});

test.for(['endpoint_url = URL', 's3 =\n  addressing_style = path'])(
  'it names %j of [default] in the credentials file, as a launch does',
  async (setting, { box, aws }) => {
    const lines = `[default]\n${setting.replace('URL', aws.url)}\n`;
    box.append('.aws/config', 's3 =\n  addressing_style = virtual\n');
    box.append('.aws/credentials', lines);
    const env = { AWS_ENDPOINT_URL: undefined, AWS_ENDPOINT_URL_STS: aws.url };
    expect((await box.awsenv('dev true', { env })).stderr).toMatch(/warning: .*\[default\]/);
    expect((await box.awsenv('doctor dev', { env })).stdout).toMatch(/1 problem:\n.*overrides that of dev\n.*Move it/);
    box.edit('.aws/credentials', lines, '');
    box.append('.aws/config', lines);
    await box.ok('doctor dev', { env });
    expect((await box.awsenv('dev true', { env })).stderr).not.toContain('warning');
  },
);

test('it finds no problem in a .DS_Store, or in keys that a label takes from the environment', async ({ box }) => {
  box.write('.aws/sso/cache/.DS_Store', '\0\0\0\u0001Bud1', 0o644);
  const env = { AWS_ACCESS_KEY_ID: box.devKey.id, AWS_SECRET_ACCESS_KEY: box.devKey.secret };
  expect((await box.awsenv('doctor', { env })).stdout).toMatch(/1 problem:\n.*AWS_ACCESS_KEY_ID is set/);
  box.append('.aws/config', `[profile ci]\nrole_arn = arn:aws:iam::${OTHER}:role/r\ncredential_source = Environment\n`);
  expect(await box.ok('doctor', { env })).toContain('No problems');
});

test('a signed-out session is named once for all its labels, and the hint signs in', async ({ box }) => {
  rmSync(box.tokenFile());
  for (let index = 0; index < 100; index++) box.append('.aws/config', `[profile p${index}]\n${ssoLines(PROD)}`);
  expect((await box.awsenv('doctor')).stdout).toMatch(
    /1 problem:\n.*sso-session corp needs a sign-in\n.*Run awsenv login corp\n/,
  );
  await box.ok('login corp');
  await box.ok('doctor');
});

for (const shell of ['bash', 'fish']) {
  testWith(shell)(`its commands work in ${shell} as they are printed`, async ({ box }) => {
    const env = {
      SHELL: shell,
      AWS_PROFILE: 'dev',
      AWS_SHARED_CREDENTIALS_FILE: box.write('my keys', box.read('.aws/credentials'), 0o644),
    };
    const commands = (await box.awsenv('doctor', { env })).stdout.match(/(?<=Run )[^,\n]*/g);
    expect(commands).toHaveLength(2);
    succeeded(await box.exec([shell, '-c', [...commands, 'awsenv doctor'].join('\n')], { env }));
  });
}

testWithPreload('on macOS the hint for bash names the login shell’s file', async ({ box }) => {
  const env = { ...asMacOS(box), SHELL: '/bin/bash', AWSENV_HOOK: 'off' };
  expect((await box.awsenv('doctor', { env })).stdout).toMatch(/not in ~\/.bashrc.*\n.*\n.*~\/.bash_profile/);
});

testWith(...KEYRING_PROGRAMS)(
  'an imported default is no problem after use, and a keychain that is locked or gone is one',
  async ({ box, aws }) => {
    const stopKeyring = await startKeyring(box);
    box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
    await box.ok('import --from credentials --yes');
    await box.ok('use prod');
    expect(await box.ok('doctor')).toContain('No problems');

    succeeded(await box.exec(['secret-tool', 'clear', 'service', 'awsenv', 'username', 'dev']));
    const remove = /dev was stored in the keychain.*\n.*run awsenv (.*)/.exec(
      (await box.awsenv('doctor dev')).stdout,
    )[1];
    await box.ok(`${remove} --yes`);
    expect((await box.awsenv('doctor')).stdout).not.toContain('was stored in the keychain');

    const call = ['dbus-send', '--print-reply', '--dest=org.freedesktop.secrets', '/org/freedesktop/secrets'];
    const lock = [
      ...call,
      'org.freedesktop.Secret.Service.Lock',
      'array:objpath:/org/freedesktop/secrets/collection/login',
    ];
    succeeded(await box.exec(lock));
    expect((await box.awsenv('doctor')).stdout).toMatch(/keychain(, which)? is locked/);
    await stopKeyring();
    for (const words of ['doctor', 'doctor default-before-awsenv']) {
      expect((await box.awsenv(words)).stdout).toContain('keychain is locked or not available');
    }
    expect((await box.awsenv('doctor prod')).stdout).not.toContain('keychain is locked');
  },
);

test.for([
  ['a session', ''],
  ['a key that is handed over as it is', 'awsenv_session = false\n'],
  ['an alias', '[profile alias]\nsource_profile = dev\n', 'alias'],
  ['a helper', '[profile helped]\ncredential_process = cat reply\n', 'helped'],
])('it names the pin that a launch has refused, for %s', async ([, lines, label = 'dev'], { box, aws }) => {
  box.write('reply', processJson(aws.principals.issueForRole(DEV, 'helped', 'user', 3600)));
  box.append('.aws/config', `${lines}aws_account_id = ${OTHER}\n`);
  expect(await box.refusal(label)).toContain('is pinned to account');
  const problem = `${label} is pinned to account ********9999, but its credentials belong to account ********1111`;
  for (const words of [['doctor'], ['doctor', label]]) {
    expect(await box.awsenv(words)).toMatchObject({ status: 1, stdout: expect.stringContaining(problem) });
  }
  box.edit('.aws/config', OTHER, DEV);
  expect(await box.ok('doctor')).toContain('No problems found');
});
