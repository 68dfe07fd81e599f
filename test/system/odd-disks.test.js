// `~/.aws` where it cannot be treated as usual: on a mount that keeps no modes, or as a link into a read-only store.

import { chmodSync, mkdirSync, renameSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { BOUND_BY_MODES, testBoundByModes, testWithMounts, withOwnMounts } from '../support/conditions.js';
import { PROD, succeeded, test, testWith } from '../support/sandbox.js';
import { FOLLOW, withTeam } from '../support/team.js';

testWith('strace').for(['EPERM', 'EOPNOTSUPP'])(
  'where chmod gives %s, each command that writes works',
  async (error, { box }) => {
    withTeam(box).aws.sso.accounts.splice(2);
    const strace = ['strace', '-o', '/dev/null', '-e', 'trace=fchmod', '-e', `inject=fchmod:error=${error}`];
    for (const words of ['login corp', 'sync', FOLLOW, 'use prod', 'prod --refresh true', 'use --undo']) {
      succeeded(await box.exec([...strace, 'awsenv', ...words.split(' ')]));
    }
    expect(await box.accountOf('production-admin')).toBe(PROD);
  },
);

test('where every file has mode 777, the warning about keys has a way out beside chmod', async ({ box }) => {
  chmodSync(box.path('.aws/credentials'), 0o777);
  expect((await box.awsenv('dev true')).stderr).toContain('umask=077');
});

/** As home-manager leaves it. */
function linkIntoStore(box, path) {
  mkdirSync(box.path('store'));
  renameSync(box.path(path), box.path('store/linked'));
  symlinkSync(box.path('store/linked'), box.path(path));
}

async function expectWayOut(box, run) {
  const { status, stderr } = await run();
  expect([status, stderr]).toEqual([1, expect.stringMatching(/is a link[^]*home-manager/)]);
  const before = box.read('.aws/config');
  succeeded(await box.sh(/cp -RL .*/.exec(stderr)[0]));
  expect(box.read('.aws/config')).toBe(before);
  succeeded(await run());
  expect(box.read('.aws/config')).not.toBe(before);
}

testWithMounts.for([
  ['sync', '.aws/config'],
  ['use prod', '.aws/config'],
  ['use prod', '.aws/credentials'],
  ['sync', '.aws'],
])('%s, with %s a link to a read-only mount, names a way out that works', async ([words, path], { box }) => {
  box.append('.aws/credentials', '[default]\nregion = us-east-2\n');
  linkIntoStore(box, path);
  await expectWayOut(box, () => withOwnMounts(box, `mount -o bind,ro store store && awsenv ${words}`));
});

testBoundByModes('so does a link into a store that only its modes protect', async ({ box }) => {
  linkIntoStore(box, '.aws/config');
  succeeded(await box.sh('chmod -R a-w store'));
  box.cleanUps.push(() => chmodSync(box.path('store'), 0o700));
  await expectWayOut(box, () => box.exec([...BOUND_BY_MODES, 'awsenv', 'sync']));
});
