// Types each `console` block of the manual into a terminal, and compares the screen with the block.

import { expect } from 'vitest';
import { AWS_CLI, loopbackRules } from '../support/clients.js';
import { PAGES, sectionIn, textOf } from '../support/manual.js';
import { DEV, PROD, SESSION, ssoLines, testWith } from '../support/sandbox.js';
import { Screen } from '../support/screen.js';

const STAGING = '333333333333';
/** What the user types: the rest of a line after a prompt or a question. */
const TYPED = /(?<=^(?:aws:\S+ )*\$ |^Region of .*: | to go on: |\[y\/N] )\S.*$/gm;

/** Getting started and Teams begin with nothing but a portal. The other pages have three labels. */
function setUp(box, page) {
  box.writeShellFiles('$ ');
  Object.assign(box.env, loopbackRules(box), { AWS_PAGER: '' });
  const isFirstDay = /getting-started|teams/.test(page);
  const admin = isFirstDay ? 'AdministratorAccess' : 'Admin';
  box.aws.sso.accounts.push(
    { id: DEV, name: 'Shop Dev', roles: [admin] },
    { id: PROD, name: 'Shop Prod', roles: [admin, 'ReadOnlyAccess'] },
    { id: STAGING, name: 'Sandbox', roles: [admin] },
  );
  if (isFirstDay) return;
  const profiles = Object.entries({ dev: DEV, prod: PROD, staging: STAGING }).map(
    ([name, account]) => `[profile ${name}]\n${ssoLines(account)}region = eu-west-1\n`,
  );
  box.write('.aws/config', [SESSION, ...profiles].join('\n'));
  box.signIn();
}

/** Evens out what differs from run to run. */
function comparable(text, { home, aws }) {
  return text
    .replaceAll(home, '/home/you')
    .replace(new RegExp(`${aws.url}/authorize\\?.*`), 'https://oidc.eu-west-1.amazonaws.com/authorize?…')
    .replace(/ \d\d(m$| minutes)/gm, ' 59$1')
    .replace(/(?<=awsenv is ).*/, 'one of the builds')
    .replace(/(^\w+: \d{12}\s*\n?)+/gm, (lines) => `${lines.trim().split('\n').sort().join('\n')}\n`)
    .replace(/ +$/gm, '')
    .trim();
}

/** Where the file has the block's first section already, the block takes its place. */
function addTo(box, file, block) {
  const [header] = /^\[.*/m.exec(block) ?? [];
  const sections = box.exists(file) ? box.read(file).split(/^(?=\[)/m) : [];
  const index = sections.findIndex((section) => section.startsWith(`${header}\n`));
  box.write(file, (index < 0 ? [...sections, block] : sections.with(index, block)).join(''));
}

async function play(box, block) {
  const screen = await Screen.open(box);
  const expectScreen = (wanted) =>
    expect.poll(async () => comparable(await screen.text(), box), { timeout: 30_000 }).toBe(comparable(wanted, box));
  for (const { 0: line, index } of block.matchAll(TYPED)) {
    await expectScreen(block.slice(0, index));
    await screen.type(line);
  }
  // A block leaves out the prompt that follows it, unless that is its point or a question is still open.
  const isOpen = /\$\n$|^\? /m.test(block);
  await expectScreen(isOpen ? block : `${block}$`);
}

/** Teams opens with a colleague's first day, which needs the folder that a later section shows. */
function inOrderOfUse(page) {
  const folder = sectionIn(page, "The lead's folder") ?? '';
  return folder + textOf(page).replace(folder, '');
}

testWith('tmux', AWS_CLI).for(PAGES.filter((page) => textOf(page).includes('```console')))(
  '%s shows what the program prints',
  async (page, { empty: box }) => {
    setUp(box, page);
    for (const [, kind, block] of inOrderOfUse(page).matchAll(/^```(\w+)\n(.*?)^```/gms)) {
      // A file that a sample needs names itself in its first line.
      const [, file] = /^# (?:~\/|(?=\.))(\S+)\n/.exec(block) ?? [];
      if (kind === 'ini' && file) addTo(box, file, block);
      if (kind === 'console') await play(box, block);
    }
  },
);
