// What users stored with a release must open in every later one. Add a fixture for a new version; never edit one.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { DEV, IS_STANDALONE, OTHER, PROD, PROJECT, succeeded, test, testWith } from '../support/sandbox.js';
import { FOLLOW, TEAM_CONFIG, withTeam } from '../support/team.js';
import { gpgEncrypt, KEYRING_PROGRAMS, setUpGpg, startKeyring } from '../support/vaults.js';

const fixture = (name) => readFileSync(join(PROJECT, 'test/fixtures', name), 'utf8');
const FIXTURE_KEY = { id: 'AKIAFIXTURE', secret: 'fixture/secret' };

testWith(...KEYRING_PROGRAMS)(
  'a keychain item of version 1 opens, and a later version is refused by name',
  async ({ box, aws }) => {
    aws.principals.addUser(OTHER, 'old', FIXTURE_KEY);
    await startKeyring(box);
    const store = (name, input) =>
      box.exec(['secret-tool', 'store', '--label', name, 'service', 'awsenv', 'username', name], { input });
    succeeded(await store('old', fixture('keychain-item-1.json')));
    succeeded(await store('newer', '{"version":2}'));
    expect(await box.accountOf('old')).toBe(OTHER);
    expect(await box.refusal('newer')).toContain('Update awsenv');
  },
);

testWith('gpg')('a GnuPG key file of version 1 opens and rotates', async ({ box, aws }) => {
  aws.principals.addUser(OTHER, 'old', FIXTURE_KEY);
  await setUpGpg(box);
  await gpgEncrypt(box, '.aws/credentials.d/awsenv-%4fld%20one.gpg', fixture('gpg-key-file-1.ini'));
  expect(await box.accountOf('Old one')).toBe(OTHER);
  await box.ok(['rotate', 'Old one']);
  expect([await box.accountOf('Old one'), aws.principals.keys.has(FIXTURE_KEY.id)]).toEqual([OTHER, false]);
});

testWith('gpg', ...KEYRING_PROGRAMS)('the lines of import --from credentials still serve', async ({ box, aws }) => {
  const key = aws.principals.addUser(OTHER, 'old', FIXTURE_KEY);
  await Promise.all([startKeyring(box), setUpGpg(box)]);
  const item = ['secret-tool', 'store', '--label', 'old', 'service', 'awsenv', 'username', 'old'];
  succeeded(await box.exec(item, { input: fixture('keychain-item-1.json') }));
  await gpgEncrypt(box, '.aws/credentials.d/awsenv-%4fld%20one.gpg', fixture('gpg-key-file-1.ini'));
  const text = fixture('imported-credentials-1.ini').replaceAll('@BIN@', box.bin);
  box.write('.aws/credentials', text);

  const commands = text.match(/(?<=credential_process = ).*/g);
  expect(commands).toHaveLength(2);
  for (const command of commands) {
    // That release was an npm package, and its lines name Node.
    const reply = JSON.parse(succeeded(await box.sh(IS_STANDALONE ? command.replace(/^\S+ /, '') : command)));
    expect(reply).toEqual({ Version: 1, AccessKeyId: key.id, SecretAccessKey: key.secret });
  }
  for (const label of ['old', 'Old one']) expect(await box.keyOf([label, '--no-session'])).toBe(key);
  await box.ok(['import', '--from', 'credentials', 'old', 'Old one']);
  await box.ok('rotate old --yes');
  expect([await box.accountOf('old'), box.read('.aws/credentials')]).toEqual([OTHER, text]);
});

test('saved keys of version 1 serve, are replaced, and go with their label or sign-in', async ({ box, aws }) => {
  const own = box.read('.aws/credentials');
  const restore = (text = fixture('saved-keys-1.ini')) => box.write('.aws/credentials', `${own}\n${text}`);
  const key = { id: 'ASIAFIXTURE', secret: 'fixture/secret', token: 'fixture/token=', account: PROD };
  aws.principals.keys.set(key.id, key);
  restore();
  expect(await box.refusal('tool')).toContain('needs confirmation');
  expect(await box.keyOf(['tool', '--yes'])).toBe(key);
  await box.ok('export dev --save tool');
  expect(await box.accountOf('tool')).toBe(DEV);
  for (const words of ['lock prod', 'logout corp']) {
    restore();
    await box.ok(words);
    expect(box.read('.aws/credentials'), words).toBe(own);
  }

  const elsewhere = box.write('elsewhere', fixture('saved-keys-1.ini'));
  box.write('.local/state/awsenv/saved-in-0.json', fixture('saved-keys-file-1.json').replace('@HOME@', box.home));
  restore(fixture('saved-keys-1.ini').replace('awsenv_saved = 1', 'awsenv_saved = 2'));
  await box.ok('lock');
  expect([box.read(elsewhere), box.read('.aws/credentials')]).toEqual(['', expect.stringContaining(key.secret)]);
});

test('a default of version 1 still serves, and is undone', async ({ box, aws }) => {
  const placed = (name) => fixture(`use-1/${name}`).replaceAll('@HOME@', box.home).replaceAll('@BIN@', box.bin);
  for (const name of ['config', 'credentials', 'config.awsenv-use']) box.write(`.aws/${name}`, placed(name));
  // That release was an npm package, and its default names Node.
  const command = /credential_process = (.*)/.exec(placed('config'))[1];
  const { AccessKeyId } = JSON.parse(succeeded(await box.sh(IS_STANDALONE ? command.replace(/^\S+ /, '') : command)));
  expect([aws.principals.keys.get(AccessKeyId).account, await box.ok('current')]).toEqual([PROD, 'prod\n']);
  await box.ok('use --undo');
  for (const name of ['config', 'credentials']) expect(box.read(`.aws/${name}`)).toBe(placed(`${name}.before`));
});

test('a synced profile of version 1 is recognised, and pruned', async ({ box, aws }) => {
  const before = box.read('.aws/config');
  box.append('.aws/config', fixture('synced-profile-1.ini'));
  expect([await box.ok('sync'), await box.accountOf('production-admin')]).toEqual(['', PROD]);
  aws.sso.accounts = [];
  expect([await box.ok('sync --prune'), box.read('.aws/config')]).toEqual(['- production-admin\n', before]);
});

test('a default of version 2 serves, keeps both former defaults, and is undone', async ({ box }) => {
  const placed = (name) => fixture(`use-2/${name}`).replaceAll('@HOME@', box.home).replaceAll('@BIN@', box.bin);
  for (const name of ['config', 'credentials', 'config.awsenv-use']) box.write(`.aws/${name}`, placed(name));
  for (const [id, account] of [
    ['AKIAFIRST', OTHER],
    ['AKIASECOND', DEV],
  ]) {
    box.aws.principals.addUser(account, id, { id, secret: FIXTURE_KEY.secret });
  }
  const accounts = ['default', 'default-before-awsenv', 'default-before-awsenv-2'].map((name) => box.accountOf(name));
  expect(await Promise.all(accounts)).toEqual([PROD, OTHER, DEV]);
  await box.ok('use --undo');
  expect([await box.accountOf('default'), await box.accountOf('default-before-awsenv')]).toEqual([DEV, OTHER]);
});

testWith('gpg')('a rotation that left a journal of version 1 is finished', async ({ box, aws }) => {
  const stored = aws.principals.addUser(OTHER, 'old', FIXTURE_KEY);
  aws.principals.keys.set('AKIAREPLACED', { ...stored, id: 'AKIAREPLACED' });
  await setUpGpg(box);
  await gpgEncrypt(box, '.aws/credentials.d/awsenv-%4fld%20one.gpg', fixture('gpg-key-file-1.ini'));
  const name = createHash('sha256').update('awsenv-%4fld%20one/Old one').digest('hex').slice(0, 32);
  box.write(`.local/state/awsenv/rotation-${name}.json`, fixture('rotate-journal-1.json'));
  await box.ok(['rotate', 'Old one']);
  expect(aws.principals.keysOf(stored)).toEqual([stored]);
});

test("a team's copies and record of version 1 keep their guards, and are updated and pruned", async ({
  empty: box,
}) => {
  withTeam(box);
  for (const name of ['config', 'awsenv-teams.json']) {
    box.write(`.aws/${name}`, fixture(`team-1/${name}`).replaceAll('@HOME@', box.home));
  }
  expect(await box.refusal('shop-prod-admin')).toContain('needs confirmation');
  expect(await box.environmentOf('shop-dev-admin')).toMatchObject({ STAGE: 'dev', AWS_REGION: 'eu-north-1' });
  box.append(TEAM_CONFIG, 'region = us-east-2\n');
  expect(await box.ok('sync')).toBe('* deploy\n* shop-dev-admin\n');
  await box.ok(`${FOLLOW} --forget --prune`);
  expect(box.read('.aws/config').trim()).toBe('');
});
