// Which changes of a team's folder are simply taken, and which need a yes.

import { expect } from 'vitest';
import { READ_ONLY_ACCESS } from '../support/only.js';
import { DEV, keyLines, OTHER, PROD, SESSION, ssoLines, START_URL } from '../support/sandbox.js';
import {
  FOLLOW,
  GUARD,
  inAcme,
  isGuarded,
  refusedSync,
  roleLines,
  sessionLines,
  signInTo,
  syncedFiles,
  TEAM_CONFIG,
  TEAM_RULES,
  test,
} from '../support/team.js';

const EXEMPT = 'awsenv_confirm = false\n';
const NEW_ROLE = `[profile new]\n${roleLines(OTHER, 'deploy', 'shop-dev-admin')}`;
const variable = (header, value) => `[${header}]\nawsenv_env =\n  STAGE = ${value}\n`;

/** The lines that `deploy` gets, and the team's awsenv.ini. */
function setFolder(box, start, [lines = '', rules = start[1]]) {
  box.write(TEAM_CONFIG, typeof lines === 'function' ? lines(start[0]) : start[0] + lines);
  box.write(TEAM_RULES, rules);
}

/** Each case starts from the same files, with its first state accepted. */
async function forEachChange(box, cases, check) {
  const start = [box.read(TEAM_CONFIG), box.read(TEAM_RULES)];
  const [config, record] = syncedFiles(box);
  for (const [title, before, after, shown] of cases) {
    box.write('.aws/config', config);
    box.write('.aws/awsenv-teams.json', record);
    setFolder(box, start, before);
    if (before.length > 0) await box.ok('sync --yes');
    setFolder(box, start, after);
    await check(title, shown);
  }
}

const HARMLESS = [
  [
    'a role, with all its parts',
    [],
    [`${NEW_ROLE}external_id = x\nmfa_serial = m\nduration_seconds = 900\noutput = json\n`],
  ],
  [
    'an alias and an include',
    [],
    ['[profile a]\nsource_profile = deploy\n[profile b]\ninclude_profile = shop-dev-admin\n'],
  ],
  ['a region and a description', ['region = us-east-2\n'], ['region = us-west-2\ngranted_description = x\n']],
  ['other names', [], [(text) => text.replace('=admin', '=admin\nawsenv_sync_name = {account}.{role}')]],
  [
    'guards in a profile',
    [],
    [`${GUARD}awsenv_only = yes\naws_account_id = ${OTHER}\nawsenv_policy_arn = ${READ_ONLY_ACCESS}\n`],
  ],
  [
    'a wider pattern, a colour and a region',
    [],
    ['', `[*prod*, ${PROD}]\n${GUARD}awsenv_color = blue\nregion = us-east-2\n`],
  ],
  ['a guard that moves to awsenv.ini', [GUARD], ['', `[*-prod-*, deploy]\n${GUARD}`]],
  ['a guard that moves to the profile', ['', `[*-prod-*, deploy]\n${GUARD}`], [GUARD]],
  ['an exemption that goes', ['', `[*]\n${GUARD}[*-dev-*]\n${EXEMPT}`], ['', `[*]\n${GUARD}`]],
  ['a variable that goes', ['awsenv_env =\n  A = 1\n  B = 2\n'], ['awsenv_env =\n  B = 2\n']],
  ['comments beside an accepted line', ['', variable('*', 1)], ['', `# why\n\n${variable(' * ', 1)}`]],
];

test('these are simply taken', async ({ colleague: box }) => {
  await forEachChange(box, HARMLESS, async (title) => {
    const before = syncedFiles(box);
    expect(await box.awsenv('sync'), title).toMatchObject({ status: 0, stderr: expect.not.stringContaining('yes') });
    expect(syncedFiles(box), title).not.toEqual(before);
  });
});

const inNewRole = (line, shown = line) => [line, [], [`${NEW_ROLE}${line}\n`], `[profile new] ${shown}`];
const inRules = (line, shown = line) => [line, [], ['', `[*-prod-*]\n${GUARD}[none]\n${line}\n`], `[none] ${shown}`];
const edited = (old, now, shown) => [shown, [], [(text) => text.replace(old, now)], shown];
const LESS = `[profile less]\nawsenv_policy_arn = ${READ_ONLY_ACCESS}\n`;
const LIFTED = 'awsenv_confirm no longer holds for';

const HARMFUL = {
  'a program': [
    ...['credential_process', 'mfa_process', 'web_identity_token_process', 'cli_pager', 'awsenv_browser'].map((key) =>
      inNewRole(`${key} = ./run`),
    ),
    inRules('awsenv_browser = ./run'),
    edited('sso_region', 'awsenv_browser = ./run\n$&', '[sso-session acme] awsenv_browser = ./run'),
    [
      'a changed program',
      ['mfa_process = a\n'],
      ['mfa_process = b\n  && c\n'],
      'mfa_process = b\n      && c\n      (was a)',
    ],
    inNewRole(`cli_pager = ${'Ab1C'.repeat(10)} \x1b[2K`, `cli_pager = ${'Ab1C'.repeat(10)} \\u001b[2K`),
  ],
  'a variable or an endpoint': [
    inNewRole('awsenv_env =\n  LD_PRELOAD = x', 'awsenv_env: LD_PRELOAD = x'),
    inRules('awsenv_env =\n  A = 1', 'awsenv_env: A = 1'),
    ['a further pattern', ['', variable('a', 1)], ['', variable('a, b', 1)], '[a, b] awsenv_env: STAGE = 1'],
    [
      'another order',
      ['', variable('*', 1) + variable('*-dev-*', 2)],
      ['', variable('*-dev-*', 2) + variable('*', 1)],
      'STAGE = 1',
    ],
    ['a value that is uncovered', ['', variable('*', 1) + variable('*-dev-*', 2)], ['', variable('*', 1)], 'STAGE = 1'],
    inNewRole('endpoint_url = http://127.0.0.1:9'),
    inNewRole('ca_bundle = ours.pem'),
    inRules('region = s3'),
    inNewRole('s3 =\n  endpoint_url = http://127.0.0.1:9', 's3 = \n      endpoint_url'),
    ['services', [], ['[services s]\nsts =\n  endpoint_url = http://127.0.0.1:9\n'], '[services s] sts ='],
    ['an endpoint that goes', ['endpoint_url = http://127.0.0.1:9\n'], [], 'loses endpoint_url'],
  ],
  'a line that no list has': [
    ...['a_later_setting = 1', 'web_identity_token_file = ~/.ssh/id', 'credential_source = Environment'].map((line) =>
      inNewRole(line),
    ),
    ...['awsenv_session = false', 'awsenv_keep = AWS_BEARER_TOKEN_X', 'awsenv_legacy = true'].map((line) =>
      inRules(line),
    ),
    ...['switch', 'keychain/mine', '/mine'].map((name) => [
      name,
      [],
      [NEW_ROLE.replace('new', name)],
      'takes a name that means',
    ]),
    ["an alias of the user's own", [], ['[profile a]\nsource_profile = mine\n'], '(a label of your own)'],
  ],
  'a move': [
    edited(OTHER, PROD, `role_arn = arn:aws:iam::${PROD}:role/deploy\n      (was arn:aws:iam::${OTHER}:role/deploy)`),
    edited(/role_arn.*\n/, '', '[profile deploy] loses role_arn'),
    edited('= shop-dev-admin', '= shop-prod-admin', 'source_profile = shop-prod-admin'),
    ['a source that outranks', [], ['include_profile = shop-prod-admin\n'], 'include_profile = shop-prod-admin'],
    ["over a portal's profile", [], [`[profile shop-dev-admin]\n${inAcme(PROD)}`], `sso_account_id = ${PROD}`],
  ],
  'a lifted guard': [
    ['no file', [], ['', ''], `${LIFTED} shop-prod-admin, [*-prod-*]`],
    ['a narrower pattern', [], ['', `[shop-prod-*]\n${GUARD}`], `${LIFTED} [*-prod-*]`],
    ['an account', ['', `[333333333333]\n${GUARD}`], ['', ''], `${LIFTED} account 333333333333`],
    [
      'another order',
      ['', `[*-dev-*]\n${EXEMPT}[*]\n${GUARD}`],
      ['', `[*]\n${GUARD}[*-dev-*]\n${EXEMPT}`],
      `${LIFTED} shop-dev-admin`,
    ],
    ['in a profile', [GUARD], [], `${LIFTED} deploy`],
    ['awsenv_only', ['awsenv_only = true\n'], [], 'awsenv_only no longer holds for deploy'],
    ['a pin', [`aws_account_id = ${OTHER}\n`], [], 'loses aws_account_id'],
    [
      'a policy',
      [`awsenv_policy_arn = ${READ_ONLY_ACCESS}\n`],
      [`awsenv_policy_arn = ${READ_ONLY_ACCESS}2\n`],
      'awsenv_policy_arn',
    ],
    [
      'a policy over an included one',
      [`include_profile = less\n${LESS}`],
      [`include_profile = less\nawsenv_policy_arn = ${READ_ONLY_ACCESS}2\n${LESS}`],
      'awsenv_policy_arn no longer holds for deploy',
    ],
    inNewRole('awsenv_confirm = false'),
    inRules('awsenv_confirm = no'),
  ],
};

test.for(Object.keys(HARMFUL))('%s is shown, and taken only with a yes', async (kind, { colleague: box, aws }) => {
  box.write('.aws/credentials', `[mine]\n${keyLines(aws.principals.addUser(DEV))}`);
  await forEachChange(box, HARMFUL[kind], async (title, shown) => {
    aws.calls.length = 0;
    expect(await refusedSync(box, 'sync --quiet'), title).toMatch(/your yes:\n[^]*Pass --yes/);
    expect(aws.calls, title).toEqual([]);
    const before = syncedFiles(box);
    expect(await box.awsenv('sync --yes'), title).toMatchObject({ status: 0, stderr: expect.stringContaining(shown) });
    expect(syncedFiles(box), title).not.toEqual(before);
    await box.ok('sync');
  });
});

test('on a terminal, no changes nothing, and yes takes only what was shown', async ({ newcomer: box }) => {
  box.append(TEAM_RULES, variable('*', 'shown'));
  for (const answer of ['n', 'y']) {
    const terminal = box.terminal(`awsenv ${FOLLOW}`);
    await terminal.see(/awsenv.ini:6: \[\*] awsenv_env: STAGE = shown\nTake it\? \[y\/N] /);
    if (answer === 'y') box.edit(TEAM_RULES, 'shown', 'swapped');
    terminal.type(answer);
    expect([await terminal.status(), box.exists('.aws/config')]).toEqual(answer === 'y' ? [0, true] : [1, false]);
  }
  expect((await box.environmentOf('deploy')).STAGE).toBe('shown');
});

test('a dry run shows the lines, and uses none of them', async ({ newcomer: box, aws }) => {
  box.edit(TEAM_CONFIG, 'sso_region', 'awsenv_browser = ./run\n$&');
  expect(await box.awsenv(`${FOLLOW} --dry-run`)).toMatchObject({
    status: 0,
    stdout: '+ deploy\n',
    stderr: expect.stringMatching(/awsenv_browser = .\/run[^]*no portal was asked/),
  });
  expect([aws.calls, syncedFiles(box)]).toEqual([[], [false, false]]);
});

test("a new session needs a yes where it brings the team's variables to the user's labels", async ({
  colleague: box,
}) => {
  box.append(TEAM_RULES, variable('*', 1));
  await box.ok('sync --yes');
  box.append('.aws/config', `\n${SESSION}[profile mine]\n${ssoLines(DEV)}`);
  box.append(TEAM_CONFIG, SESSION);
  expect(await refusedSync(box)).toContain('[*] awsenv_env: STAGE = 1');

  box.edit(TEAM_CONFIG, SESSION, sessionLines('second'));
  signInTo(box, 'second');
  await box.ok(FOLLOW);
});

test("the team's names for its portal's labels cannot hide one that has its place in front", async ({
  newcomer: box,
  aws,
}) => {
  box.write('.aws/credentials.d/work', `[admin]\n${keyLines(aws.principals.addUser(OTHER))}`);
  box.edit(TEAM_CONFIG, 'sso_region', 'awsenv_sync_name = work/{role}\n$&');
  aws.sso.accounts.pop();
  expect(await box.ok(FOLLOW)).toBe(`+ deploy\n+ work/admin-${DEV}\n`);
  expect(await box.accountOf('work/admin')).toBe(OTHER);
});

test('the team may move its own session to another portal, with a yes', async ({ colleague: box }) => {
  box.edit(TEAM_CONFIG, /https.*/, START_URL);
  expect(await refusedSync(box)).toContain(`sso_start_url = ${START_URL}`);
  box.signIn({ region: 'eu-west-1' }, 'acme');
  await box.ok('sync --yes');
  expect(await isGuarded(box, 'shop-prod-admin')).toBe(true);
});

test('a guarded label that goes with its guard needs no yes under --prune alone', async ({ colleague: box }) => {
  const [config, rules] = [box.read(TEAM_CONFIG), box.read(TEAM_RULES)];
  box.append(TEAM_CONFIG, NEW_ROLE);
  box.append(TEAM_RULES, `[new]\n${GUARD}`);
  await box.ok('sync');
  box.write(TEAM_CONFIG, config);
  box.write(TEAM_RULES, rules);
  expect(await refusedSync(box)).toContain(`${LIFTED} new\n`);
  expect(await box.ok('sync --prune')).toBe('- new\n');
});
