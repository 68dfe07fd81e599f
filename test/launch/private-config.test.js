// What the AWS CLI's own commands find in the private config, and what becomes of its copies.

import { readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { Session, writeSessionRc } from '../shell/session.js';
import { programOf, SHELLS } from '../shell/shells.js';
import { AWS_CLI, CLIENTS, loopbackRules } from '../support/clients.js';
import { OTHER, PROD, ssoLines, test, testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring } from '../support/vaults.js';

const SHOW = ['sh', '-c', 'cat "$AWS_CONFIG_FILE"'];
const copies = (box) =>
  readdirSync(box.path('.local/state/awsenv/launches')).filter((name) => /^\w+-\d-\w+$/.test(name));

async function signInSettingsOf(box, name, launch, options) {
  const sections = (await box.ok([...launch.split(' '), '--refresh', ...SHOW], options)).split(/^(?=\[)/m);
  const [section, forBotocore = ''] = ['profile', 'profiles'].map((word) =>
    sections.find((one) => one.startsWith(`[${word} ${name}]`)),
  );
  expect(section).toContain('--credentials');
  expect(section).not.toMatch(/^sso_/im);
  return forBotocore.match(/^sso_\w+/gm)?.length ?? 0;
}

testWith(AWS_CLI).for(['prod', 'dev'])(
  'aws sso login and aws configure get work in %s',
  async (label, { box, aws }) => {
    box.append('.aws/config', '[profile portal]\nsso_session = corp\n');
    if (label === 'dev') box.edit('.aws/config', 'region = us-west-2\n', '$&s3 =\n  max_queue_size = 7\n');
    const run = (words) => box.ok(`${label} --refresh ${AWS_CLI} ${words}`, { env: loopbackRules(box) });
    expect(await run('configure get sso_account_id --profile prod')).toBe(`${PROD}\n`);
    if (label === 'dev') expect(await run('configure get s3.max_queue_size --profile prod')).toBe('7\n');
    for (const name of ['prod', 'portal']) {
      const before = box.read(box.tokenFile());
      await run(`sso login --profile ${name}`);
      expect(box.read(box.tokenFile())).not.toBe(before);
    }
    expect(aws.callsTo('StartDeviceAuthorization')).toHaveLength(2);
  },
);

test('sso_* goes, and all of it, only where a client must not sign in past awsenv', async ({ box }) => {
  const lines = {
    asking: 'awsenv_confirm = true',
    held: `aws_account_id = ${PROD}`,
    broken: `aws_account_id = ${OTHER}`,
  };
  for (const [name, line] of Object.entries(lines)) {
    box.append('.aws/config', `[profile ${name}]\n${ssoLines(PROD)}${line}\n`);
  }
  for (const [name, launch, count] of [
    ['prod', 'dev', 3],
    ['held', 'dev', 3],
    ['asking', 'dev', 0],
    ['broken', 'dev', 0],
    ['asking', 'asking --yes', 3],
    ['prod', 'prod --dialog', 0],
  ]) {
    expect(await signInSettingsOf(box, name, launch), `${name} in ${launch}`).toBe(count);
  }
});

test('a header that only botocore would take for a guarded profile is left out', async ({ box }) => {
  box.append(
    '.aws/config',
    `[profile asking]\n${ssoLines(PROD)}awsenv_confirm = true\n[profiles asking]\n${ssoLines(PROD)}`,
  );
  expect(await signInSettingsOf(box, 'asking', 'dev')).toBe(0);
});

testWith(...KEYRING_PROGRAMS)('and under encryption', async ({ box }) => {
  await startKeyring(box);
  expect(await signInSettingsOf(box, 'prod', 'dev', { env: { AWSENV_ENCRYPT: '1' } })).toBe(0);
});

testWith(AWS_CLI)('a role that no line can replace still works', async ({ box, aws }) => {
  const role = `role_arn = ${aws.principals.addRole(OTHER, 'r')}\n`;
  box.append('.aws/config', `[profile split]\n${role}[profile chained]\n${role}credential_source = EcsContainer\n`);
  box.append('.aws/credentials', `[split]\nsource_profile = dev\n[whole]\n${role}source_profile = prod\n`);
  for (const name of ['split', 'chained', 'whole']) {
    const line = ['dev', '--refresh', ...CLIENTS[2].once(aws.url), '--profile', name];
    expect(await box.ok(line, { env: loopbackRules(box) }), name).toBe(`${OTHER}\n`);
  }
});

test.for(['--refresh', '--policy-arn=arn:aws:iam::aws:policy/ReadOnlyAccess'])(
  'twelve launches with %s leave three copies of a config that changes',
  async (option, { box }) => {
    box.addRole('admin', 'dev');
    for (let round = 0; round < 12; round++) {
      box.append('.aws/config', `[profile added-${round}]\nregion = eu-west-1\n`);
      await box.ok(['admin', option, 'true']);
    }
    expect(copies(box)).toHaveLength(3);
  },
);

test('a label’s section is replaced in its place, also after names that are not ASCII', async ({ box }) => {
  box.write('.aws/config', `[profile büro-東京]\nsource_profile = dev\n${box.read('.aws/config')}`);
  const copy = await box.ok(['prod', '--refresh', 'sh', '-c', 'cat "$AWS_CONFIG_FILE"']);
  expect(copy.match(/(?<=^\[profile ).*(?=])/gm)).toEqual(["'büro-東京'", 'prod', 'dev', 'awsenv-refresh']);
  expect(copy.split('\n').filter((line) => !/^(\[.*]|\w+ = .+|)$/.test(line))).toEqual([]);
});

test('a program that has lost AWS_PROFILE still finds a call of awsenv, and not the legacy file', async ({ box }) => {
  const { AWS_CONFIG_FILE, AWS_PROFILE, AWS_EB_PROFILE } = await box.environmentOf(['prod', '--refresh']);
  expect(box.read(AWS_CONFIG_FILE)).toMatch(/^\[default]\ncredential_process = .* --label default/m);
  expect([AWS_PROFILE, AWS_EB_PROFILE]).toEqual(['prod', 'prod']);
});

test('an edit that no launcher has seen is said before its copy goes', async ({ box }) => {
  await box.awsenv(['prod', '--refresh', 'sh', '-c', 'echo "mine = edited" >> "$AWS_CONFIG_FILE"; kill -9 $PPID']);
  let said = '';
  for (let round = 0; round < 4; round++) {
    box.append('.aws/config', `[profile added-${round}]\nregion = eu-west-1\n`);
    said += (await box.awsenv('prod --refresh true')).stderr;
  }
  const kept = [...said.matchAll(/the edited copy is (.*)/g)].map(([, file]) => box.read(file));
  expect(kept).toEqual([expect.stringContaining('mine = edited')]);
});

for (const shell of Object.keys(SHELLS)) {
  testWith(programOf(shell), AWS_CLI)(
    `an edit in a switched ${shell} is said once, at its next prompt`,
    async ({ box }) => {
      writeSessionRc(box, shell);
      const session = await Session.open(box, shell);
      const kept = () =>
        [...session.terminal.text.matchAll(/the edited copy is (.*)/g)].map(([, file]) => box.read(file));
      await session.type('awsenv switch dev --refresh', 'echo nothing');
      expect(kept()).toEqual([]);
      await session.type(`${AWS_CLI} configure set region ap-south-1 --profile prod`);
      expect(kept()).toEqual([expect.stringContaining('region = ap-south-1')]);
      await session.type('echo nothing', 'awsenv switch --off', 'awsenv switch dev --refresh');
      expect(kept()).toHaveLength(1);
    },
  );
}

test('a script, which has no prompt, hears of it at its next switch', async ({ box }) => {
  const script =
    'eval "$(awsenv init bash)"; awsenv switch prod --refresh; echo >>"$AWS_CONFIG_FILE"; awsenv switch --off';
  expect((await box.sh(script)).stderr).toContain('the edited copy is');
});
