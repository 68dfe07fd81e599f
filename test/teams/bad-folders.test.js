// A folder as people really save it, and one with a fault.

import { rmSync, truncateSync } from 'node:fs';
import { expect } from 'vitest';
import { SAVED_FORMS } from '../support/saved-forms.js';
import {
  FOLDER,
  FOLLOW,
  GUARD,
  isGuarded,
  RECORD,
  refusedSync,
  sessionLines,
  signInTo,
  TEAM_CONFIG,
  TEAM_RULES,
  test,
} from '../support/team.js';

const SECRET = 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY';
const MIB = 2 ** 20;

test('each saved form gives the same copies', async ({ newcomer: box }) => {
  box.append(TEAM_CONFIG, '# caf\u00e9\nRegion: us-east-2 # main\nawsenv_description=#1 role\nawsenv_env =\n\tA = 1\n');
  const texts = [box.read(TEAM_CONFIG), `# caf\u00e9\n${box.read(TEAM_RULES)}`];
  let clean;
  for (const [form, save] of Object.entries(SAVED_FORMS)) {
    [TEAM_CONFIG, TEAM_RULES].forEach((file, index) => box.write(file, save(texts[index])));
    if (clean) expect(await box.ok('sync'), form).toBe('');
    for (const file of ['.aws/config', RECORD]) rmSync(box.path(file), { force: true });
    await box.ok(`${FOLLOW} --yes`);
    clean ??= box.read('.aws/config');
    expect([box.read('.aws/config'), await isGuarded(box, 'shop-prod-admin')], form).toEqual([clean, true]);
  }
  expect(JSON.parse(await box.ok('list deploy -F json'))).toMatchObject([
    { region: 'us-east-2', description: '#1 role' },
  ]);
});

test("the copies follow the form of the user's config", async ({ colleague: box }) => {
  const clean = box.read('.aws/config');
  box.append(TEAM_CONFIG, 'awsenv_env =\n  A = 1\n');
  const indented = (text) => text.replace(/^(?=\w)/gm, '    ');
  for (const [form, save] of Object.entries({ ...SAVED_FORMS, indented })) {
    box.write('.aws/config', save(clean));
    expect([await box.ok('sync --yes'), await box.ok('sync')], form).toEqual(['* deploy\n', '']);
    expect((await box.environmentOf('deploy')).A, form).toBe('1');
  }
});

const inConfig = (lines) => (box) => box.append(TEAM_CONFIG, `${lines}\n`);
const inRules = (lines) => (box) => box.append(TEAM_RULES, `${lines}\n`);

const FAULTS = [
  [inConfig('<<<<<<< HEAD\nregion = a\n=======\nregion = b\n>>>>>>> main'), /config:9: .* merge that is not finished/],
  [inRules('=======\n'), /awsenv.ini:4: .* merge that is not finished/],
  [inConfig('[profile broken'), /config:9: this header has no closing/],
  [inConfig(`aws_secret_access_key = ${SECRET}`), /config:9: .* must hold no key/],
  [inConfig('[default]\naws_access_key_id = AKIAEXAMPLE'), /config:10: .* must hold no key/],
  [inConfig('awsenv_approve = two'), /config:9: this awsenv does not know awsenv_approve\n.*Upgrade/],
  [inRules('awsenv_approve = two'), /awsenv.ini:4: this file does not take awsenv_approve/],
  [inConfig('awsenv_confirm = ture'), /config:9: awsenv_confirm is neither true nor false/],
  [inConfig(`  ${GUARD}`), /config:9: this line is indented/],
  [inConfig(`[prod]\n${GUARD}`), /config:9 has \[prod], which .* must be written \[profile prod]/],
  [inConfig(`[profile  deploy]\n${GUARD}`), /config:9: this header replaces one with another spelling/],
  [inConfig('[profile a\\]\\ \\#b]'), /config:9: this name has a bracket/],
  [inConfig('region = "eu-west-1"'), /config:9: the value of region is not a region/],
  [inConfig('aws_account_id = prod'), /config:9: aws_account_id is not an account id/],
  [inConfig('awsenv_env =\n  AWS_PROFILE = x'), /config:9: awsenv_env cannot set AWS_PROFILE/],
  [inConfig('[profile lost]\nsso_session = nowhere'), /config:10: sso_session names no/],
  [(box) => box.write(TEAM_CONFIG, '[profile left]\nsso_session = acme\n'), /config:2: sso_session names no/],
  [inConfig('[sso-session half]\nsso_region = eu-west-1'), /config:9: sso_start_url is missing/],
  [
    inConfig(sessionLines('own').replace('//own', '//theirs')),
    /config:9: the session own is for .*theirs.* one of that name/,
  ],
  [(box) => box.edit(TEAM_CONFIG, '=admin', ''), /config:4: awsenv_sync_roles is not a list/],
  [(box) => truncateSync(box.path(TEAM_CONFIG), 4096 * MIB), /config: it is over the limit of 16 MiB/],
  [(box) => truncateSync(box.path(TEAM_RULES), 4096 * MIB), /awsenv.ini: it is over the limit of 16 MiB/],
  [(box) => box.write(TEAM_RULES, Buffer.from('\0GITCRYPT\0\0')), /awsenv.ini:1: this is not text/],
  [
    (box) => [TEAM_CONFIG, TEAM_RULES].forEach((file) => rmSync(box.path(file))),
    /has neither a config nor an awsenv.ini/,
  ],
  [(box) => rmSync(box.path(FOLDER), { recursive: true }), /there is no folder/],
];

test("a fault changes nothing of that team's, even with --yes and --prune, and the rest is synced", async ({
  colleague: box,
  aws,
}) => {
  box.append('.aws/config', `\n${sessionLines('own')}awsenv_sync_name = own-{id}\n`);
  signInTo(box, 'own');
  await box.ok('sync own');
  const texts = [box.read(TEAM_CONFIG), box.read(TEAM_RULES)];
  for (const [spoil, message] of FAULTS) {
    [TEAM_CONFIG, TEAM_RULES].forEach((file, index) => box.write(file, texts[index]));
    spoil(box);
    const stderr = await refusedSync(box, 'sync --yes --prune');
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/wJalr|up to date/);
  }
  aws.sso.accounts.push({ id: '333333333333', name: 'New', roles: ['Admin'] });
  expect(await box.awsenv('sync')).toMatchObject({ status: 1, stdout: '+ own-333333333333\n' });
  expect(await isGuarded(box, 'shop-prod-admin')).toBe(true);
});

test.for([
  ['nowhere', /there is no folder .*nowhere/],
  ['https://example.com/platform.git', /awsenv runs no git/],
  [TEAM_CONFIG, /is a file\n.*sync --from .*aws\n/],
  ['src', /has neither a config nor an awsenv.ini/],
])('--from %s is refused, and not remembered', async ([path, message], { newcomer: box }) => {
  expect(await refusedSync(box, `sync --from ${path}`)).toMatch(message);
});

test('copies that would take the config past its limit are refused', async ({ newcomer: box }) => {
  box.write('.aws/config', `# ${'x'.repeat(16 * MIB - 100)}\n`);
  expect(await refusedSync(box, FOLLOW)).toContain('would be over the limit of 16 MiB');
});
