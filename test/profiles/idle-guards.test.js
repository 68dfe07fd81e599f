// Lines that were meant as a guard, and can have no effect.

import { chownSync, symlinkSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { readDirectoryGuard } from '../../src/profiles/directory-files.ts';
import { DEV, keyLines, PROD, test } from '../support/sandbox.js';

const GUARD = 'awsenv_confirm = true\n';

async function expectNamed(box, where) {
  const named = expect.stringContaining(where);
  for (const words of ['dev true', 'dev --yes true', 'export dev', 'each dev -- true']) {
    expect(await box.awsenv(words), words).toMatchObject({ status: 0, stderr: named });
  }
  for (const words of ['doctor', 'doctor dev']) {
    expect(await box.awsenv(words)).toMatchObject({ status: 1, stdout: named });
  }
}

test.for([
  'prod* live*',
  '{prod,live}*',
  `account ${PROD}`,
  `account:${PROD}`,
  `account=${PROD}`,
  'prod|live',
  'prod;live',
  '^prod.*$',
  '!dev',
  'prod] [live',
  '“prod”',
  'prod，live',
  'live, 22222222222',
  '2222',
  ',',
  'prod]\n[live',
  'prod]\n# the same\n\n[live',
  'prod]\nawsenv_confirm =\n[live',
])('the header [%s] is named, and its file still runs', async (header, { box }) => {
  box.write('.aws/awsenv.ini', `[other]\n${GUARD}[${header}]\n${GUARD}`);
  await expectNamed(box, header.includes('awsenv_') ? 'awsenv.ini:4: ' : 'awsenv.ini:3: ');
});

test('a sound header that fits no label is quiet, and so is an odd one that fits', async ({ box }) => {
  const odd = ['two words', 'a,b', '2222', 'x{y}'];
  for (const name of odd) box.append('.aws/credentials', `[${name}]\n${keyLines(box.devKey)}`);
  const headers = ['live', '*-prd-*, 333333333333', 'shop:*', 'größe-*', 'keychain/x', '[!a-p]?+@.', 'two w*', ...odd];
  box.write('.aws/awsenv.ini', headers.map((header) => `[${header}]\n${GUARD}`).join(''));
  expect(await box.awsenv('prod true')).toMatchObject({ status: 0, stderr: '' });
  await box.ok('doctor');
  for (const name of odd) expect(await box.refusal(name), name).toContain('needs confirmation');
});

test.for([
  `aws_account_id = ${PROD}`,
  `account ${PROD}`,
  PROD,
  `- ${PROD}`,
  `export AWS_ACCOUNT=${PROD}`,
  'acount = prod',
  'awsenv_confirm = true',
  'aws_secret_access_key = wJalrXUtnFEMI',
])('in a .awsenv, %j is named, also above another', async (line, { box }) => {
  box.write('.awsenv', `# ours\n${line}\n`);
  await expectNamed(box, '.awsenv:2 is ignored');
  box.write('sub/.awsenv', 'label = prod\n');
  const { stderr } = await box.awsenv('-- true', { cwd: box.path('sub') });
  expect([stderr.match(/:2 is ignored/g), stderr.includes('wJalr')]).toEqual([[':2 is ignored'], false]);
});

test('a .awsenv of another tool gets a few lines, and a dead link one', async ({ box }) => {
  box.write('.awsenv', 'export A=1\n'.repeat(1000));
  const { stderr } = await box.awsenv('prod true');
  expect([stderr.split('\n').length, stderr.includes('995 more')]).toEqual([6, true]);
  box.write('sub/file', '');
  box.write('.awsenv', `account = ${DEV}\n`);
  symlinkSync('/unmounted/volume', box.path('sub/.awsenv'));
  expect(await box.refusal('prod', { cwd: box.path('sub') })).toMatch(/not checked.*it is a link.*confirmation/s);
});

test('under a .awsenv of more than 64 KiB nothing runs, and what runs already renews', async ({ box }) => {
  const full = `account = ${PROD}\n`.padEnd(64 * 1024, '\n');
  box.write('.awsenv', full);
  expect(await box.accountOf([])).toBe(PROD);
  await box.ok(['prod', 'bash', '-c', 'eval "$(awsenv init bash)"; echo >> .awsenv; awsenv lock; awsenv renew']);
  box.write('sub/.awsenv', 'label = prod\n');
  for (const words of ['prod true', 'prod --yes true', '-- true', 'export prod', 'each prod -- true', 'use prod']) {
    const { status, stdout, stderr } = await box.awsenv(words, { cwd: box.path('sub') });
    expect([status > 0, stdout, stderr], words).toEqual([true, '', expect.stringContaining('limit of 64 KiB')]);
  }
  expect(await box.awsenv('doctor')).toMatchObject({ status: 1, stdout: expect.stringContaining('limit of 64 KiB') });
});

test.runIf(process.getuid?.() === 0)(
  'another user’s file stops nothing, and hides no file above it',
  async ({ box }) => {
    const getuid = vi.spyOn(process, 'getuid').mockReturnValue(1000);
    box.cleanUps.push(() => getuid.mockRestore());
    box.write('.awsenv', `account = ${DEV}\n`);
    for (const text of [`account = ${PROD}\n`, '\n'.repeat(70_000)]) {
      chownSync(box.write('sub/.awsenv', text), 2000, 2000);
      expect(await readDirectoryGuard(box.path('sub'))).toMatchObject({
        accounts: { ids: [DEV] },
        problems: [{ what: expect.stringContaining('belongs to another user') }],
      });
    }
  },
);
