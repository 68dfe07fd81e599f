import { expect } from 'vitest';
import { AWS_CLI, BOTO3, CLIENTS } from '../support/clients.js';
import { NAMING_CLIENTS } from '../support/naming-clients.js';
import { POLICY } from '../support/only.js';
import { DEV, keyLines, OTHER, processJson, PROD, ssoLines, succeeded, test, testWith } from '../support/sandbox.js';

const [JAVASCRIPT, BOTO] = NAMING_CLIENTS;
const accounts = (keys) => keys.map((key) => key?.account);

/** `live` has only settings in the config, and its key in another place. */
function addLive(box, lines = '') {
  const key = box.aws.principals.addUser(OTHER, 'live');
  box.write('.aws/credentials.d/stored', `[live]\n${keyLines(key)}`);
  box.append('.aws/config', `[profile live]\nregion = eu-west-1\n${lines}`);
  return key;
}

/** A program that prints the account of each profile that it is given, or `failed`. */
function writeWhois(box) {
  const [node, ...words] = CLIENTS[0].once(box.aws.url);
  const script = box.write('whois.cjs', words.at(-1));
  box.program('whois', `#!/bin/sh\nAWS_PROFILE=$1 '${node}' --no-warnings '${script}' 2>/dev/null || echo failed\n`);
}

for (const { name, needs, setUp, putsKeysFirst } of NAMING_CLIENTS) {
  testWith(...needs)(`${name} gets a stored label under --refresh, and the policy of its own`, async ({ box, aws }) => {
    addLive(box);
    const keysOf = await setUp(box);
    expect(accounts(await keysOf(['dev', '--refresh'], ['live', 'dev']))).toEqual([OTHER, DEV]);

    box.addRole('asking', 'dev', 'awsenv_confirm = true\n');
    box.append('.aws/config', `[profile pinned]\n${ssoLines(PROD)}aws_account_id = ${OTHER}\n`);
    expect(await keysOf(['dev', '--refresh'], ['asking', 'pinned'])).toEqual([undefined, undefined]);

    box.addRole('admin', 'dev', `mfa_serial = ${box.devKey.mfaSerial}\n`, { needsMfa: true });
    await box.ok(['admin', '--mfa-code', aws.principals.nextCode(box.devKey), 'true']);
    expect((await keysOf(['admin', '--refresh'], ['admin']))[0]).toMatchObject({ account: OTHER, hasMfa: true });
    const [narrowed] = await keysOf(['admin', ...POLICY, ...(putsKeysFirst ? ['--refresh'] : [])], ['admin']);
    expect(narrowed.params['PolicyArns.member.1.arn']).toBe(POLICY[1]);
  });
}

test.for([
  ['a wrong pin', `aws_account_id = ${PROD}\n`],
  ['a confirmation that nobody gives', 'awsenv_confirm = true\n'],
  ['a helper that fails', 'credential_process = false\n'],
])('after %s, the JavaScript SDK does not go on to the launch’s port', async ([, lines], { box }) => {
  addLive(box, lines);
  expect(await JAVASCRIPT.setUp(box)(['dev', '--refresh', '--yes'], ['live'])).toEqual([undefined]);
});

testWith(BOTO3)('a named label does not fall through to a long-term key in the legacy file', async ({ box }) => {
  box.append('.aws/config', '[default]\nregion = eu-west-1\n');
  expect((await box.environmentOf(['dev', '--no-session'])).AWS_CONFIG_FILE).toBeUndefined();
  addLive(box, '[profile empty]\nregion = eu-west-1\n');
  expect((await box.environmentOf('dev')).AWS_CONFIG_FILE).toBeUndefined();
  expect(accounts(await BOTO.setUp(box)(['dev', '--no-session'], ['live', 'empty']))).toEqual([OTHER, undefined]);
});

test('a named label is confirmed once in each launch, and then stays in its account', async ({ box, aws }) => {
  addLive(box, 'awsenv_confirm = true\n');
  writeWhois(box);
  box.write('moved', `[live]\n${keyLines(aws.principals.addUser(PROD))}`);
  const script = 'whois live; whois live; cp moved .aws/credentials.d/stored; whois live';
  const terminal = box.terminal(['awsenv', 'dev', '--refresh', 'sh', '-c', script]);
  await terminal.answer('Type live', 'live');
  await terminal.see(`${OTHER}\n${OTHER}\nfailed\n`);
  expect(await box.ok('dev --refresh whois live')).toBe('failed\n');
});

test('AWS_PROFILE is the label’s own name, unless that would be unsafe', async ({ box }) => {
  addLive(box, `[profile "two words"]\n${ssoLines(PROD)}`);
  const arn = box.addRole('admin', 'dev');
  const nameIn = async (...words) => (await box.environmentOf([...words, '--refresh'])).AWS_PROFILE;
  for (const label of ['prod', 'live', 'stored/live', 'admin']) expect(await nameIn(label)).toBe(label);
  for (const words of [['dev'], ['two words'], ['admin', ...POLICY], ['prod', '--role-arn', arn]]) {
    expect(await nameIn(...words)).toBe('awsenv-refresh');
  }
  writeWhois(box);
  expect(await box.ok('prod --refresh whois awsenv-refresh')).toBe(`${PROD}\n`);
  expect(await box.ok(['prod', '--refresh', '--role-arn', arn, 'whois', 'prod'])).toBe(`${PROD}\n`);
  expect(await box.ok('prod --refresh awsenv live --refresh whois prod')).toBe(`${PROD}\n`);
  expect(await box.ok('prod --refresh awsenv current')).toBe('prod\n');
});

test('a policy that the credentials file would undo gets a warning', async ({ box, aws }) => {
  box.append(
    '.aws/credentials',
    `[admin]\nrole_arn = ${aws.principals.addRole(OTHER, 'admin')}\nsource_profile = dev\n`,
  );
  expect((await box.awsenv(['admin', ...POLICY, 'true'])).stderr).toContain('profile admin is not narrowed');
});

testWith(AWS_CLI)('keys that the command saves under the label’s own name are reported', async ({ box, aws }) => {
  const { id, secret } = aws.principals.addUser(OTHER);
  const { stderr } = await box.awsenv(`prod --refresh ${AWS_CLI} configure`, { input: `${id}\n${secret}\n\n\n` });
  expect(stderr).toMatch(/saved \[prod\] in .*credentials/);
  expect((await box.environmentOf(['prod', '--refresh'])).AWS_PROFILE).toBe('awsenv-refresh');
});

testWith(BOTO3)(
  'a program that has lost AWS_PROFILE passes an empty [default] on its way to the port',
  async ({ box, aws }) => {
    box.append('.aws/config', '[default]\nregion = eu-west-1\n');
    expect(await box.ok(['prod', '--refresh', 'env', '-u', 'AWS_PROFILE', ...CLIENTS[1].once(aws.url)])).toBe(
      `${PROD}\n`,
    );
    expect(await BOTO.setUp(box)(['prod', '--refresh'], ['default'])).toEqual([undefined]);
  },
);

test('the copy keeps what only looks like a secret, and takes nothing unknown from another file', async ({ box }) => {
  const arn = box.addRole('OrganizationAccountAccessRoleAdmins', 'dev', 'my_token = kept\n');
  box.append('.aws/credentials', 'totp_seed = JBSWY3DPEHPK3PXP\ntcp_keepalive = true\n');
  box.addRole('admin', 'dev');
  const copyIn = (...launch) => box.ok([...launch, 'sh', '-c', 'cat "$AWS_CONFIG_FILE"']);
  expect(await copyIn('admin', ...POLICY)).toContain(`role_arn = ${arn}`);
  const copy = await copyIn('dev', '--refresh');
  for (const line of ['my_token = kept', 'tcp_keepalive = true']) expect(copy).toContain(line);
  expect(box.filesHolding('JBSWY3DPEHPK3PXP')).toEqual([box.path('.aws/credentials')]);
});

test('a named helper gives its own key, as it would outside', async ({ box, aws }) => {
  const key = aws.principals.addUser(OTHER);
  box.append('.aws/config', `[profile tool]\ncredential_process = cat ${box.write('key', processJson(key))}\n`);
  expect(await JAVASCRIPT.setUp(box)(['prod', '--refresh'], ['tool'])).toEqual([key]);
});

test.for([['--refresh'], ['--only'], POLICY])(
  'each %s leaves no file behind, and says what became of an edit',
  async (options, { box }) => {
    for (const name of ['one', 'two']) box.addRole(name, 'dev');
    const each = (script) =>
      box.awsenv(['each', 'one', 'two', '--regions', 'us-east-1,eu-west-1', ...options, '--', 'sh', '-c', script]);
    expect(
      succeeded(await each('grep -q credential_process "$AWS_CONFIG_FILE" && echo has')).match(/has/g),
    ).toHaveLength(4);
    const kept = () => box.allFiles().filter((file) => /\/launches\/(?!site-)/.test(file));
    expect([kept(), box.liveFiles()]).toEqual([[], []]);

    const { stderr } = await each('echo "mine = $AWSENV_LABEL" >>"$AWS_CONFIG_FILE"');
    const copies = [...stderr.matchAll(/the edited copy is (.*)/g)].map(([, file]) => file);
    expect(
      copies
        .map((file) =>
          box
            .read(file)
            .match(/(?<=^mine = ).*/gm)
            .join(),
        )
        .sort(),
    ).toEqual(['one', 'one', 'two', 'two']);
    expect(kept().sort()).toEqual(copies.sort());
  },
);

test('a named profile follows a rename', async ({ box, aws }) => {
  aws.sso.accounts.push({ id: OTHER, name: 'Shop', roles: ['Admin'] });
  await box.ok('sync');
  writeWhois(box);
  const script = 'whois shop-admin; awsenv sync --rename --name "{id}-{role}" --yes >&2; awsenv lock; whois shop-admin';
  expect(await box.ok(['dev', '--refresh', 'sh', '-c', script])).toBe(`${OTHER}\n${OTHER}\n`);
  expect(box.read('.aws/config')).not.toContain('shop-admin');
});
