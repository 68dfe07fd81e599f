import { expect } from 'vitest';
import { atEveryStep, describeFaults } from '../support/faults.js';
import { keyLines, OTHER, processJson, PROD, test } from '../support/sandbox.js';

const bothFiles = (box) => ['config', 'credentials'].map((name) => box.read(`.aws/${name}`));

/** Each file must be the old one or the new one. */
function expectWhole(box, before, after) {
  bothFiles(box).forEach((content, index) => expect([before[index], after[index]]).toContain(content));
}

/** None of the names reaches the account unasked, and one of them does ask. */
async function expectGuarded(box, names, account) {
  const results = await Promise.all(names.map((name) => box.awsenv([name, 'printenv', 'AWS_ACCESS_KEY_ID'])));
  expect(results.map(({ stdout }) => box.aws.principals.keys.get(stdout.trim())?.account)).not.toContain(account);
  expect(results.map(({ stderr }) => stderr).join()).toContain('needs confirmation');
}

describeFaults((kind) => {
  async function withAndWithoutUse(box) {
    box.append('.aws/credentials', `[default]\n${keyLines(box.aws.principals.addUser(OTHER))}`);
    box.append('.aws/config', '[default]\nregion = sa-east-1\n');
    const unused = bothFiles(box);
    await box.ok('use prod');
    return [unused, bothFiles(box)];
  }

  test('use', async ({ box }) => {
    const [unused, used] = await withAndWithoutUse(box);
    await box.ok('use --undo');
    await atEveryStep(box, kind, 'use prod', {
      async check({ status }) {
        if (kind === 'full') expect(bothFiles(box)).toEqual(status === 0 ? used : unused);
        expectWhole(box, unused, used);
        expect([OTHER, PROD]).toContain(await box.accountOf('default'));
        await box.ok('use prod');
        expect(bothFiles(box)).toEqual(used);
        await box.ok('use --undo');
        expect(bothFiles(box)).toEqual(unused);
      },
    });
  });

  test('use --undo', async ({ box }) => {
    const [unused, used] = await withAndWithoutUse(box);
    await atEveryStep(box, kind, 'use --undo', {
      async check({ status }) {
        if (kind === 'full') expect(bothFiles(box)).toEqual(status === 0 ? unused : used);
        expectWhole(box, unused, used);
        await box.awsenv('use --undo');
        expect([bothFiles(box), box.exists('.aws/config.awsenv-use')]).toEqual([unused, false]);
      },
    });
  });

  test('sync --rename', async ({ box }) => {
    const rename = 'sync --rename --name {id}-{role}';
    await box.ok('sync');
    box.append('.aws/credentials', '[alias]\nsource_profile = production-admin\n');
    const before = bothFiles(box);
    await box.ok(rename);
    const after = bothFiles(box);
    ['config', 'credentials'].forEach((name, index) => box.write(`.aws/${name}`, before[index]));
    await atEveryStep(box, kind, rename, {
      async check({ status }) {
        if (kind === 'full') expect(bothFiles(box)).toEqual(status === 0 ? after : before);
        expectWhole(box, before, after);
        await box.ok(rename);
        expect(bothFiles(box)).toEqual(after);
      },
    });
  });

  test.for([
    ['use prod', 'config', 'credentials'],
    ['use prod', 'credentials', 'config'],
    ['use --undo', 'config', 'credentials'],
  ])('%s, with the guard in the %s file and the source in the %s file', async ([words, guarded, other], { box }) => {
    const key = box.aws.principals.addUser(OTHER);
    const helper = `credential_process = cat ${box.write('reply', processJson(key))}\n`;
    box.append(`.aws/${guarded}`, '[default]\nawsenv_confirm = true\n');
    box.append(`.aws/${other}`, `[default]\n${other === 'config' ? helper : keyLines(key)}`);
    if (words.includes('undo')) await box.ok('use prod');
    await atEveryStep(box, kind, words, {
      async check() {
        await expectGuarded(box, ['default', 'default-before-awsenv'], OTHER);
        await box.awsenv(words);
      },
    });
  });

  test('sync --rename, with the guard in the credentials file', async ({ box }) => {
    const rename = 'sync --rename --name {id}-{role}';
    await box.ok('sync');
    box.append('.aws/credentials', '[production-admin]\nawsenv_confirm = true\n');
    await atEveryStep(box, kind, rename, {
      async check() {
        await expectGuarded(box, ['production-admin', `${PROD}-admin`], PROD);
        await box.ok(rename);
        expect(await box.refusal('production-admin')).toContain('sync --rename has named it');
      },
    });
  });

  test('sync', async ({ box }) => {
    const before = bothFiles(box);
    await box.ok('sync');
    const after = bothFiles(box);
    box.write('.aws/config', before[0]);
    await atEveryStep(box, kind, 'sync', {
      async check() {
        expectWhole(box, before, after);
        await box.ok('sync');
        expect(bothFiles(box)).toEqual(after);
      },
    });
  });
});
