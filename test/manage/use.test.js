import { chmodSync, lstatSync, readdirSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { AWS_CLI, CLIENTS, loopbackRules } from '../support/clients.js';
import { BOUND_BY_MODES, testBoundByModes } from '../support/conditions.js';
import { DEV, keyLines, OTHER, processJson, PROD, succeeded, test, testWith } from '../support/sandbox.js';
import { SAVED_FORMS } from '../support/saved-forms.js';
import { KEYRING_PROGRAMS, startKeyring } from '../support/vaults.js';

const bothFiles = (box) => ['config', 'credentials'].map((name) => box.read(`.aws/${name}`, 'latin1'));

/** A default with keys in another account, and a role that only that account may assume. */
function addFormerDefault(box) {
  const role = box.aws.principals.addRole('333333333333', 'role', { trusts: OTHER });
  box.append('.aws/credentials', `\n[default] ; caf\u00e9\n${keyLines(box.aws.principals.addUser(OTHER))}`);
  box.append('.aws/config', `\n[default]\nregion = sa-east-1\noutput = text\ns3 =\n  region = kept\n`);
  box.append('.aws/config', `[profile role]\nrole_arn = ${role}\nsource_profile=default\nregion = us-east-1\n`);
}

for (const { name, needs, once } of CLIENTS) {
  testWith(...needs)(`${name} follows the default from an all but empty environment`, async ({ box, aws }) => {
    box.append('.aws/config', `awsenv_confirm = true\nendpoint_url = ${aws.url}\n`);
    addFormerDefault(box);
    await box.ok('use dev --yes');
    const bare = ['env', '-i', `HOME=${box.home}`, 'AWS_EC2_METADATA_DISABLED=true', `HTTPS_PROXY=${aws.url}`];
    expect(succeeded(await box.exec([...bare, ...once(aws.url)]))).toBe(`${DEV}\n`);
    expect(box.filesHolding(box.devKey.secret)).toEqual([box.path('.aws/credentials')]);
  });
}

test('the former default can be launched, and stays the source of its roles', async ({ box }) => {
  addFormerDefault(box);
  await box.ok('use prod');
  const accounts = await Promise.all(['default', 'default-before-awsenv', 'role'].map((label) => box.accountOf(label)));
  expect(accounts).toEqual([PROD, OTHER, '333333333333']);
  expect(await box.ok('current')).toBe('prod\n');
});

testWith(AWS_CLI)(
  'the AWS CLI agrees, and has the label’s region with the former preferences',
  async ({ box, aws }) => {
    addFormerDefault(box);
    await box.ok('use prod');
    const env = { ...loopbackRules(box), AWS_PROFILE: 'role' };
    expect(succeeded(await box.exec(CLIENTS[2].once(aws.url), { env }))).toBe('333333333333\n');
    expect(succeeded(await box.sh(`for key in region output; do ${AWS_CLI} configure get $key; done`))).toBe(
      'us-west-2\ntext\n',
    );
  },
);

test.for(Object.keys(SAVED_FORMS))(
  '--undo restores files saved %s byte for byte, also after a second use',
  async (form, { box }) => {
    addFormerDefault(box);
    for (const file of ['.aws/config', '.aws/credentials']) box.write(file, SAVED_FORMS[form](box.read(file)));
    const before = bothFiles(box);
    await box.ok('use prod');
    await box.ok('use dev');
    expect(await box.accountOf('default')).toBe(DEV);
    await box.ok('use --undo');
    expect(bothFiles(box)).toEqual(before);
    expect(readdirSync(box.path('.aws')).sort()).toEqual(['config', 'credentials', 'sso']);
    expect(await box.awsenv('use --undo')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('nothing to undo'),
    });
  },
);

test('--undo keeps later edits, inside [default] too', async ({ box }) => {
  addFormerDefault(box);
  const [config] = bothFiles(box);
  await box.ok('use prod');
  box.write('.aws/config', box.read('.aws/config').replace('eu-west-1', 'eu-west-3'));
  box.append('.aws/config', 'cli_pager = cat\n\n[profile later]\nregion = us-east-2\n');
  await box.ok('use --undo');
  const edited = config.replace('eu-west-1', 'eu-west-3').replace('region = kept\n', '$&cli_pager = cat\n');
  expect(box.read('.aws/config')).toBe(`${edited}\n[profile later]\nregion = us-east-2\n`);
});

test('keys that were put into [default] since are noticed, and neither pair is lost', async ({ box }) => {
  addFormerDefault(box);
  await box.ok('use prod');
  box.append('.aws/credentials', `[default]\n${keyLines(box.devKey)}`);
  expect(await box.ok('current')).toBe('dev\n');

  await box.ok('use --undo');
  expect([await box.accountOf('default'), await box.accountOf('default-before-awsenv')]).toEqual([DEV, OTHER]);
  expect(await box.accountOf('role')).toBe('333333333333');
});

test('a missing config is created privately, and goes again', async ({ box }) => {
  box.write('.secrets/aws', `keypairs['-x y']='${box.devKey.id} ${box.devKey.secret}'`);
  rmSync(box.path('.aws'), { recursive: true });
  await box.ok(['use', '--', '-x y']);
  expect(statSync(box.path('.aws/config')).mode & 0o777).toBe(0o600);
  expect(succeeded(await box.exec(CLIENTS[0].once(box.aws.url)))).toBe(`${DEV}\n`);
  await box.ok('use --undo');
  expect(readdirSync(box.path('.aws'))).toEqual([]);
});

test('a symlink stays one, and the mode is kept', async ({ box }) => {
  const target = box.write('dotfiles/config', '');
  box.write('.aws/config', box.read('.aws/config'), 0o640);
  renameSync(box.path('.aws/config'), target);
  symlinkSync('../dotfiles/config', box.path('.aws/config'));
  await box.ok('use prod');
  expect([lstatSync(box.path('.aws/config')).isSymbolicLink(), statSync(target).mode & 0o777]).toEqual([true, 0o640]);
  expect(box.read(target)).toContain('credential_process');
});

test('a warning names what outranks the default, and an unknown label changes nothing', async ({ box }) => {
  const before = bothFiles(box);
  expect((await box.awsenv('use dve')).status).toBe(1);
  expect(bothFiles(box)).toEqual(before);
  expect((await box.awsenv('use prod', { env: { AWS_PROFILE: 'dev' } })).stderr).toContain('outranked by AWS_PROFILE');
  expect((await box.awsenv('dev -- awsenv use prod')).stderr).toContain('outranked by AWS_ACCESS_KEY_ID');
});

test('two edits at once lose neither', async ({ box }) => {
  for (let round = 0; round < 3; round++) {
    box.aws.sso.accounts[0].roles.push(`Role${round}`);
    const label = ['dev', 'prod'][round % 2];
    await Promise.all([box.ok('sync'), box.ok(`use ${label}`), box.ok(`use ${label}`), box.ok('sync')]);
    expect(box.read('.aws/config').match(new RegExp(`production-role${round}|export ${label} `, 'g'))).toHaveLength(2);
  }
});

test.for([['at once'], ['after --undo']])(
  'a new key from aws configure is set aside too, %s',
  async ([when], { box, aws }) => {
    addFormerDefault(box);
    await box.ok('use prod');
    box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser('444444444444'))}`);
    if (when !== 'at once') await box.ok('use --undo');
    const [, credentials] = bothFiles(box);
    await box.ok('use prod');
    await box.ok('use dev');
    const labels = ['default', 'default-before-awsenv', 'default-before-awsenv-2', 'role'];
    expect(await Promise.all(labels.map((label) => box.accountOf(label)))).toEqual([
      DEV,
      OTHER,
      '444444444444',
      '333333333333',
    ]);
    await box.ok('use --undo');
    expect([bothFiles(box)[1], await box.accountOf('default')]).toEqual([credentials, '444444444444']);
    expect(box.read('.aws/config')).toMatch(/\[default\][^[]*output = text/);
  },
);

test('a new key is not merged into a former default that had only a helper', async ({ box, aws }) => {
  box.append('.aws/config', '[default]\ncredential_process = awsenv export dev -F process\n');
  await box.ok('use prod');
  box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
  expect(await box.accountOf('default-before-awsenv')).toBe(DEV);
  await box.ok('use prod');
  expect([await box.accountOf('default-before-awsenv'), await box.accountOf('default-before-awsenv-2')]).toEqual([
    DEV,
    OTHER,
  ]);
});

test('a role in a project’s own config keeps the former default as its source', async ({ box, aws }) => {
  addFormerDefault(box);
  await box.ok('use dev');
  const role = aws.principals.addRole(PROD, 'deploy', { trusts: OTHER });
  const AWS_CONFIG_FILE = box.write(
    'project/config',
    `[default]\nregion = us-east-2\n[profile deploy]\nrole_arn = ${role}\nsource_profile = default\n`,
  );
  expect((await box.keyOf('deploy', { env: { AWS_CONFIG_FILE } })).source.account).toBe(OTHER);
});

test('a helper that reads the default through the AWS CLI keeps its source, and another is named', async ({ box }) => {
  addFormerDefault(box);
  // Debian's AWS CLI has no export-credentials.
  box.program('aws', '#!/bin/sh\nfor last; do :; done\nexec awsenv export "${last#--profile=}" -F process\n');
  const helpers = {
    tf: 'aws configure export-credentials --profile default',
    piped: `sh -c "${box.bin}/aws configure export-credentials --profile=default"`,
    vault: 'aws-vault export default',
    bare: 'aws configure export-credentials',
    other: 'aws configure export-credentials --profile dev',
  };
  for (const [name, line] of Object.entries(helpers)) {
    box.append('.aws/config', `[profile ${name}]\ncredential_process = ${line}\n`);
  }
  const before = bothFiles(box);
  const { stderr } = await box.awsenv('use prod');
  expect(stderr.match(/\w+(?= \(credential_process, \S+config:\d+\))/g)).toEqual(['vault', 'bare']);
  expect([await box.accountOf('tf'), await box.accountOf('piped')]).toEqual([OTHER, OTHER]);
  box.write('.aws/credentials.d/work', '[late]\ncredential_process = helper default-before-awsenv\n');
  expect((await box.awsenv('use --undo')).stderr).toMatch(/called default again, so mend late \([^,]*, \S+work:2\)\n/);
  expect(bothFiles(box)).toEqual(before);
});

testBoundByModes('a read-only file stops use and --undo before either file changes', async ({ box }) => {
  addFormerDefault(box);
  const state = () => [...bothFiles(box), readdirSync(box.path('.aws'))];
  for (const words of [['prod'], ['--undo']]) {
    const [before, use] = [state(), () => box.exec([...BOUND_BY_MODES, 'awsenv', 'use', ...words])];
    for (const file of ['.aws/config', '.aws/credentials'].map((name) => box.path(name))) {
      chmodSync(file, 0o400);
      const { status, stderr } = await use();
      expect([status, state()]).toEqual([1, before]);
      expect(stderr).toContain(`Make ${file} and its folder writable`);
      chmodSync(file, 0o600);
    }
    succeeded(await use());
  }
});

test('one file that serves as config and credentials is refused', async ({ box }) => {
  const file = box.write('both', `[default]\n${keyLines(box.devKey)}[dev]\n${keyLines(box.devKey)}`);
  const before = box.read(file);
  const env = { AWS_CONFIG_FILE: file, AWS_SHARED_CREDENTIALS_FILE: file };
  expect((await box.awsenv('use dev', { env })).stderr).toContain('two files at once');
  expect(box.read(file)).toBe(before);
});

test.for(['use dev', 'use --undo'])(
  'after a dotfile tool has put the old config back, %s finds the keys',
  async (words, { box }) => {
    addFormerDefault(box);
    const before = bothFiles(box);
    await box.ok('use prod');
    box.write('.aws/config', before[0]);
    expect((await box.awsenv('doctor')).stdout).toMatch(/has lost what awsenv use wrote.*\n.*awsenv use --undo/);
    await box.ok(words);
    expect(await box.accountOf('role')).toBe('333333333333');
    await box.ok('doctor');
    await box.awsenv('use --undo');
    expect(bothFiles(box)).toEqual(before);
  },
);

test('the default finds its helper, and its cache, with the PATH of the Dock', async ({ box, aws }) => {
  // Named as a program of the system, which must not be taken for it.
  box.program('true', `#!/bin/sh\necho run >> runs\necho '${processJson(box.devKey)}'\n`);
  box.append('.aws/config', '[profile helped]\ncredential_process = true\n');
  await box.ok('use helped');
  const ask = async () =>
    succeeded(await box.exec(CLIENTS[0].once(aws.url), { env: { PATH: '/usr/bin:/bin:/usr/sbin:/sbin' } }));
  expect(await ask()).toBe(`${DEV}\n`);
  await box.ok('helped /usr/bin/true');
  expect([await ask(), box.read('runs')]).toEqual([`${DEV}\n`, 'run\n']);
});

test('only known client settings leave the credentials file', async ({ box }) => {
  const unknown = 'totp_seed = JBSWY3DPEHPK3PXP\n';
  box.append('.aws/credentials', `${unknown}max_attempts = 7\n[default]\n${unknown}${keyLines(box.devKey)}`);
  const holders = () => box.filesHolding('JBSWY3DPEHPK3PXP');
  await box.ok('use dev');
  expect([holders(), box.read('.aws/config')]).toEqual([
    [box.path('.aws/credentials')],
    expect.stringContaining('max_attempts = 7'),
  ]);
  box.append('.aws/credentials', `[default]\n${keyLines(box.devKey)}`);
  await box.ok('use --undo');
  expect(holders()).toEqual([box.path('.aws/credentials')]);
});

test.for([['use dev'], ['use --undo'], ['use dev', 'use --undo']])(
  'awsenv’s settings in [default] hold after use, edits, new keys and then %j',
  async (commands, { box }) => {
    box.append('.aws/credentials', `[default]\n${keyLines(box.devKey)}`);
    box.append('.aws/config', '[default]\nawsenv_legacy = false\nawsenv_env =\n  KEPT = {label}\n  CHANGED = old\n');
    const expectSettings = async (changed) => {
      const { KEPT, CHANGED, AWS_CREDENTIAL_FILE } = await box.environmentOf('prod');
      expect([KEPT, CHANGED, AWS_CREDENTIAL_FILE]).toEqual(['prod', changed, undefined]);
    };
    await box.ok('use prod');
    await expectSettings('old');
    box.append('.aws/config', 'awsenv_env =\n  CHANGED = new\n');
    await expectSettings('new');
    box.append('.aws/credentials', `[default]\n${keyLines(box.devKey)}`);
    await expectSettings('new');
    for (const words of commands) {
      await box.ok(words);
      await expectSettings('new');
    }
  },
);

test('--undo without its record keeps the settings of awsenv that were added to [default]', async ({ box }) => {
  await box.ok('use prod');
  box.append('.aws/config', 'awsenv_encrypt = false\n');
  rmSync(box.path('.aws/config.awsenv-use'));
  await box.ok('use --undo');
  expect(box.read('.aws/config')).toMatch(/\[default\]\nawsenv_encrypt = false\n$/);
});

testWith(...KEYRING_PROGRAMS)('the default encrypts for a caller that has AWSENV_ENCRYPT', async ({ box, aws }) => {
  await startKeyring(box);
  await box.ok('use dev');
  expect(succeeded(await box.exec(CLIENTS[0].once(aws.url), { env: { AWSENV_ENCRYPT: '1' } }))).toBe(`${DEV}\n`);
  const session = [...aws.principals.keys.values()].find(({ token }) => token);
  expect(box.filesHolding(session.secret)).toEqual([]);
});
