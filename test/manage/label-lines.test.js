// Which label a line, a variable or a link names, as the commands see it together.

import { describe, expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, SESSION, ssoLines, succeeded, test, testWith } from '../support/sandbox.js';
import { GPG_USER, KEYRING_PROGRAMS, setUpGpg, startKeyring, withKey } from '../support/vaults.js';

const POLICY = 'arn:aws:iam::aws:policy/ReadOnlyAccess';
const follow = async (link) => (await fetch(link.trim())).text();

test('use moves no profile that draws on the default, however its line is written', async ({ box, aws }) => {
  box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
  const role = aws.principals.addRole(OTHER, 'role', { trusts: OTHER });
  const profiles = {
    timed: 'credential_process = awsenv export --duration 2h default -F process',
    option: 'credential_process = awsenv export --profile=default -F process',
    prefixed: 'credential_process = awsenv export /default -F process',
    folded: 'credential_process = awsenv export --duration 2h\n  default -F process',
    script: `credential_process = sh -c 'awsenv export --min-ttl 20m default -F process | cat'`,
    role: `role_arn = ${role}\nsource_profile = /default`,
  };
  for (const [name, lines] of Object.entries(profiles)) box.append('.aws/config', `[profile ${name}]\n${lines}\n`);
  const before = box.read('.aws/config');
  expect((await box.awsenv('use prod')).stderr).not.toContain('warning');
  for (const name of Object.keys(profiles)) expect(await box.accountOf(name), name).toBe(OTHER);
  expect(await box.accountOf('default')).toBe(PROD);
  await box.ok('use --undo');
  expect(box.read('.aws/config')).toBe(before);
});

test('an option’s value is not taken for the profile’s own name', async ({ box, aws }) => {
  box.append(
    '.aws/config',
    '[profile eu-west-1]\ncredential_process = awsenv export --region eu-west-1 prod -F process\n',
  );
  box.write('.aws/credentials.d/work', `[eu-west-1]\n${keyLines(aws.principals.addUser(OTHER))}`);
  expect(await box.accountOf('eu-west-1')).toBe(PROD);
});

describe('the label in force', () => {
  test.for(['AWS_PROFILE', 'AWS_DEFAULT_PROFILE', 'keys', 'default'])(
    'by %s is the same for each command',
    async (how, { box }) => {
      const env = { keys: withKey(box.devKey).env, default: {} }[how] ?? { [how]: 'dev' };
      if (how === 'default') box.append('.aws/credentials', `[default]\n${keyLines(box.devKey)}`);
      expect(await box.ok('current', { env })).toBe('dev\n');
      expect(await follow(await box.ok('console --print', { env }))).toContain(DEV);
      expect((await box.awsenv('doctor', { env })).stdout).toContain('Label dev\n');
    },
  );

  test('chooses the session of login, and one that is broken does not stop it', async ({ box }) => {
    box.append('.aws/config', '[profile broken]\nrole_arn = none\n');
    expect((await box.awsenv('login', { env: { AWS_PROFILE: 'broken' } })).stderr).toContain('signed in to corp');
    box.append('.aws/config', `${SESSION}[profile lab]\n${ssoLines(PROD)}`.replaceAll('corp', 'second'));
    expect((await box.awsenv('login', { env: { AWS_PROFILE: 'lab' } })).stderr).toContain('signed in to second');
  });
});

describe('after a narrowed export', () => {
  /** Gives the policies of each role that was assumed. With no cache, that is one for each command. */
  async function policiesIn(box, lines, launch = []) {
    box.addRole('admin', 'dev');
    succeeded(await box.exec([...launch, 'bash', '-ec', lines.join('\n')]));
    return box.aws.callsTo('AssumeRole').map(({ params }) => params['PolicyArns.member.1.arn']);
  }
  const EXPORT = `awsenv export admin --no-cache --policy-arn ${POLICY}`;
  const CONSOLE = 'awsenv console --print --no-cache';

  test.for([`eval "$(${EXPORT})"`, `$(${EXPORT})`, `set -a; eval "$(${EXPORT} -F dotenv)"`])(
    'by %s the console is narrowed too, until the next export',
    async (line, { box }) => {
      const lines = [line, CONSOLE, 'eval "$(awsenv export admin --no-cache)"', CONSOLE];
      expect(await policiesIn(box, lines)).toEqual([POLICY, POLICY, undefined, undefined]);
    },
  );

  test('inside a launch of that label, neither the console nor a renewal gets the full rights back', async ({
    box,
  }) => {
    const lines = [`eval "$(${EXPORT})"`, CONSOLE, 'if awsenv --renew bash ask; then exit 1; fi'];
    expect(await policiesIn(box, lines, ['awsenv', 'admin', '--'])).toEqual([undefined, POLICY, POLICY]);
  });

  test.for(['admin', '/admin'])(
    'or in a narrowed launch of %s, AWS_PROFILE with its own name keeps the console narrowed',
    async (label, { box }) => {
      box.addRole('audit', 'dev');
      const launch = ['awsenv', label, '--refresh', '--policy-arn', POLICY, '--'];
      const lines = [`AWS_PROFILE=admin ${CONSOLE}`, `AWS_PROFILE=audit ${CONSOLE}`];
      expect(await policiesIn(box, lines, launch)).toEqual([POLICY, POLICY, undefined]);
    },
  );

  test('switch - comes back narrowed', async ({ box }) => {
    const lines = ['eval "$(awsenv init bash)"', `eval "$(${EXPORT})"`, 'awsenv switch prod', 'awsenv switch -'];
    expect(await policiesIn(box, lines)).toEqual([POLICY, POLICY]);
  });

  test('with --role-arn the console is that role’s', async ({ box, aws }) => {
    const script = `eval "$(awsenv export dev --role-arn ${aws.principals.addRole(OTHER, 'audit')})"; ${CONSOLE}`;
    expect(await follow(succeeded(await box.sh(script)))).toContain(`${OTHER}:assumed-role/audit`);
  });
});

test.for([
  ['prod', PROD],
  ['dev', DEV],
])('console %s says when a multi-session link is another account’s', async ([label, own], { box }) => {
  const open = (account) =>
    box.awsenv(
      `console ${label} --print --quiet --to https://${account}-abcd1234.us-east-1.console.aws.amazon.com/ec2`,
    );
  expect(await open(OTHER)).toMatchObject({ status: 0, stderr: expect.stringMatching(`account ${OTHER}.*${own}`) });
  expect(await open(own)).toMatchObject({ status: 0, stderr: '' });
});

test.for([
  ['no keys yet', ''],
  [
    'keys that have ended',
    `${keyLines({ id: 'ASIA1', secret: 's' })}aws_session_token = t\naws_expiration = 2020-01-01T00:00:00.000Z\n`,
  ],
])('a profile of aws-azure-login with %s names that tool, also as a source', async ([, lines], { box }) => {
  box.append('.aws/credentials', `[entra]\n${lines}`);
  box.append('.aws/config', '[profile entra]\nazure_tenant_id = tenant\nazure_app_id_uri = app\n');
  box.addRole('role', 'entra');
  for (const label of ['entra', 'role']) expect(await box.refusal(label)).toContain('aws-azure-login --profile entra');
  expect((await box.awsenv('doctor entra')).stdout).toContain('aws-azure-login --profile entra');
});

testWith('gpg', ...KEYRING_PROGRAMS).for([
  ['', ` --gpg ${GPG_USER}`],
  [` --gpg ${GPG_USER}`, ''],
])('the line of import%s leads to a key that is added%s after a removal', async ([first, second], { box, aws }) => {
  await Promise.all([startKeyring(box), setUpGpg(box)]);
  const key = aws.principals.addUser(OTHER);
  const keyOfClients = async () =>
    JSON.parse(succeeded(await box.sh(/credential_process = (.*)/.exec(box.read('.aws/credentials'))[1]))).AccessKeyId;
  await box.ok(`import --from credentials --yes${first}`);
  await box.ok(`add dev --env${second}`, withKey(key));
  expect(await keyOfClients(), 'while the first key is stored').toBe(box.devKey.id);

  await box.ok(`remove dev --yes${first}`);
  await box.ok(`add dev --env --yes${second}`, withKey(key));
  expect([await box.accountOf('dev'), await keyOfClients()]).toEqual([OTHER, key.id]);
});

test.for([
  ['.aws/config', '[dev]\nawsenv_confirm = true\n', 11],
  ['.aws/credentials', '[profile dev]\nawsenv_confirm = true\n', 1],
])('a slipped header in %s beside the right one gets advice that works', async ([file, text, line], { box }) => {
  box.append(file, text);
  const advice = new RegExp(`dev\\] of line ${line}\\s.*Move the settings`, 's');
  expect((await box.awsenv('doctor')).stdout).toMatch(advice);
  expect(await box.refusal('dev')).toMatch(advice);
  box.edit(file, text, 'awsenv_confirm = true\n');
  await box.ok('doctor');
});
