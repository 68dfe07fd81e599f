// What users stored with a release must open in every later one. Add a fixture for a new version; never edit one.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { OTHER, PROD, PROJECT, succeeded, test, testWith } from '../support/sandbox.js';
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

test('a default of version 1 still serves, and is undone', async ({ box, aws }) => {
  const placed = (name) => fixture(`use-1/${name}`).replaceAll('@HOME@', box.home).replaceAll('@BIN@', box.bin);
  for (const name of ['config', 'credentials', 'config.awsenv-use']) box.write(`.aws/${name}`, placed(name));
  const { AccessKeyId } = JSON.parse(succeeded(await box.sh(/credential_process = (.*)/.exec(placed('config'))[1])));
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
