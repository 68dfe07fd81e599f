// What the manual's tables and links claim.

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { isHarmless } from '../../src/manage/teams/harmless.ts';
import { blocksIn, PAGES, rowsOf, sectionIn, textOf } from '../support/manual.js';
import { DEV, keyLines, PROJECT, test } from '../support/sandbox.js';

const codeIn = (cell) => [...cell.matchAll(/`(.*?)`/g)].map(([, code]) => code);
const MFA = sectionIn('docs/profiles.md', 'MFA');

test.for(rowsOf(MFA))('MFA for %s', async ([launched, profiles, lines, codes, lasting], { empty: box, aws }) => {
  const key = aws.principals.addUser(DEV, 'pat');
  const rules = { needsMfa: !launched.includes('need none') };
  aws.principals.addRole('333333333333', 'admin', rules);
  aws.principals.addRole('444444444444', 'audit', rules);
  box.write('.aws/credentials', `[pat]\n${keyLines(key)}`);
  box.write('.aws/config', blocksIn(MFA)[0]);
  const added = codeIn(lines).join('\n').replace('DEVICE', key.mfaSerial);
  for (const name of codeIn(profiles)) box.edit('.aws/config', `[profile ${name}]\n`, `$&${added}\n`);
  // Stands for the user, and for the device that mfa_process reads.
  box.program('ykman', '#!/bin/sh\necho >> asked; cat code\n');

  const hours = [];
  const noteLifetime = ({ params }) => {
    const { expiresAt } = [...aws.principals.keys.values()].at(-1);
    if (params.TokenCode) hours.push(Math.round((expiresAt - Date.now()) / 3_600_000));
  };
  Object.assign(aws.after, { GetSessionToken: noteLifetime, AssumeRole: noteLifetime });
  const asked = () => (box.exists('asked') ? box.read('asked').length : 0);
  for (const label of codeIn(launched)) {
    box.write('code', aws.principals.nextCode(key));
    await box.keyOf([label, ...(added.includes('mfa_process') ? [] : ['--dialog'])], {
      env: { AWSENV_ASKPASS: 'ykman' },
    });
  }
  expect([asked(), hours]).toEqual([parseInt(codes), Array(parseInt(codes)).fill(parseInt(lasting))]);
});

test('each message among the troubles is one that awsenv has', () => {
  const sources = readdirSync(join(PROJECT, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const code = sources.map((name) => readFileSync(join(PROJECT, 'src', name), 'utf8')).join('\n');
  const messages = rowsOf(sectionIn('docs/troubles.md', 'awsenv says')).flatMap(([words]) => codeIn(words));
  expect(messages.length).toBeGreaterThan(5);
  expect(messages.flatMap((words) => words.split('…')).filter((part) => !code.includes(part))).toEqual([]);
});

test.for(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w\s-]/g, '')
      .replaceAll(' ', '-');
  const broken = [...textOf(page).matchAll(/\]\(([\w/.-]+\.md)?(?:#([\w-]+))?\)/g)].filter(([, file, anchor]) => {
    const headings = textOf(file ? join(dirname(page), file) : page).match(/(?<=^#+ ).*/gm);
    return anchor && !headings.map(anchorOf).includes(anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the lines that Teams lists as harmless are, where it says', () => {
  const valueOf = (key) => (key === 'region' ? 'eu-west-1' : 'true');
  const novelties = ['value', 'section', 'line'];
  for (const [index, [where, cell]] of rowsOf(sectionIn('docs/teams.md', 'Staying in step')).entries()) {
    const keys = codeIn(cell).flatMap((key) => (key === 'true' ? [] : key.replace('*', 'account_id')));
    expect(
      keys.filter((key) => !isHarmless(key, valueOf(key), novelties[index])),
      where,
    ).toEqual([]);
    expect(index > 0 && keys.some((key) => isHarmless(key, valueOf(key), 'value')), where).toBe(false);
  }
});
