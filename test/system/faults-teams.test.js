// The record and the config are two files. Between them, no label may lose a guard that it has before and after.

import { expect } from 'vitest';
import { atEveryStep, describeFaults } from '../support/faults.js';
import { DEV, OTHER, PROD } from '../support/sandbox.js';
import { FOLLOW, GUARD, roleLines, syncedFiles, TEAM_CONFIG, TEAM_RULES, test } from '../support/team.js';

/** The accounts that any label reaches with no confirmation. */
async function openAccounts(box) {
  const labels = (await box.ok('list -F plain --no-header')).match(/^\S+/gm) ?? [];
  const results = await Promise.all(labels.map((label) => box.awsenv([label, 'printenv', 'AWS_ACCESS_KEY_ID'])));
  return [...new Set(results.flatMap(({ stdout }) => box.aws.principals.keys.get(stdout.trim())?.account ?? []))];
}

describeFaults((kind) => {
  /** Only development is ever open, and with `open` empty it may also have no label. */
  async function expectGuardsThroughout(box, words, open = [DEV]) {
    let finished;
    const tried = new Set();
    await atEveryStep(box, kind, words, {
      async check() {
        // Most steps leave the same two files as the step before.
        const state = syncedFiles(box).join();
        if (!tried.has(state)) expect([open, [DEV]]).toContainEqual(await openAccounts(box));
        tried.add(state);
        const { status, stderr } = await box.awsenv(words);
        if (!stderr.includes('is not a folder that awsenv follows')) expect(status, stderr).toBe(0);
        finished ??= syncedFiles(box);
        expect(syncedFiles(box)).toEqual(finished);
      },
    });
    expect(syncedFiles(box)).toEqual(finished);
  }

  test('the first sync --from', async ({ newcomer: box }) => {
    box.append(TEAM_RULES, `[${OTHER}]\n${GUARD}`);
    await expectGuardsThroughout(box, FOLLOW, []);
  });

  test('a sync in which the team renames its labels, and moves their guards', async ({ newcomer: box }) => {
    const second = `[profile second]\n${roleLines(OTHER, 'deploy', 'deploy')}`;
    const config = box.read(TEAM_CONFIG);
    box.append(TEAM_CONFIG, `${second}${GUARD}`);
    box.write(TEAM_RULES, `[shop-prod-admin, deploy]\n${GUARD}`);
    await box.ok(FOLLOW);
    box.write(TEAM_CONFIG, `${config.replace('=admin', '=boss').replace('dev-admin', 'dev-boss')}${GUARD}${second}`);
    box.write(TEAM_RULES, `[shop-prod-boss, second]\n${GUARD}`);
    await expectGuardsThroughout(box, 'sync --rename --prune --yes');
    expect(await box.accountOf(['shop-prod-boss', '--yes'])).toBe(PROD);
  });

  test('a sync that changes only a profile, which doctor asks for until it has ended', async ({ colleague: box }) => {
    box.append(TEAM_CONFIG, GUARD);
    await atEveryStep(box, kind, 'sync', {
      async check() {
        if (!box.read('.aws/config').includes(GUARD)) {
          expect((await box.awsenv('doctor')).stdout).toContain('has changed since');
        }
        await box.ok('sync');
      },
    });
  });

  test('sync --forget --prune', async ({ newcomer: box }) => {
    box.append(TEAM_RULES, `[deploy]\n${GUARD}`);
    await box.ok(FOLLOW);
    await expectGuardsThroughout(box, `${FOLLOW} --forget --prune`, []);
  });
});
