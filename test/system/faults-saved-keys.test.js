// `export --save` and `lock` edit the file that holds long-term keys.

import { expect } from 'vitest';
import { atEveryStep, describeFaults } from '../support/faults.js';
import { DEV, PROD, test } from '../support/sandbox.js';

const FILE = '.aws/credentials';

describeFaults((kind) => {
  /** The user's lines stay, the section is whole or absent, and `lock` leaves the file as it was before any save. */
  async function expectWholeFile(box, words, earlier) {
    const own = box.read(FILE);
    if (earlier) await box.ok(earlier);
    const accounts = new Set();
    await atEveryStep(box, kind, words, {
      async check({ status }) {
        const text = box.read(FILE);
        expect(text.slice(0, own.length)).toBe(own);
        if (status === 0) expect(text.includes(PROD), text).toBe(words !== 'lock');
        accounts.add(text === own ? undefined : await box.accountOf('tool'));
        await box.ok('lock');
        expect(box.read(FILE)).toBe(own);
      },
    });
    return [...accounts];
  }

  test('the first export --save', async ({ box }) => {
    expect([undefined, PROD]).toEqual(expect.arrayContaining(await expectWholeFile(box, 'export prod --save tool')));
  });

  test('export --save over an earlier one', async ({ box }) => {
    const accounts = await expectWholeFile(box, 'export prod --save tool', 'export dev --save tool');
    expect([DEV, PROD]).toEqual(expect.arrayContaining(accounts));
  });

  test('lock after export --save', async ({ box }) => {
    const accounts = await expectWholeFile(box, 'lock', 'export prod --save tool');
    expect([undefined, PROD]).toEqual(expect.arrayContaining(accounts));
  });
});
