// Many portals and many profiles: short names for roles, names that are out of date, and what a terminal is spared.

import { expect } from 'vitest';
import { DEV, OTHER, PROD, ssoLines, test } from '../support/sandbox.js';
import { sessionLines, signInTo, urlOf } from '../support/team.js';

const inSession = (box, lines) => box.edit('.aws/config', 'sso_region = us-east-1\n', `$&${lines}\n`);

async function onTerminal(box, line) {
  const terminal = box.terminal(`${line}; echo "status $?"; cat`);
  return (await terminal.see(/([^]*)status 0\n/))[1].replace(/Listing (accounts|roles: \d+ of \d+ accounts)/g, '');
}

test.for([
  'AdministratorAccess=admin, readonlyaccess = ro, Unknown=x,',
  '\n  AdministratorAccess = admin\n  ReadOnlyAccess = ro',
])('awsenv_sync_roles = %j shortens {role}', async (value, { box, aws }) => {
  aws.sso.accounts[0].roles = ['AdministratorAccess', 'ReadOnlyAccess', 'Billing'];
  inSession(box, `awsenv_sync_roles = ${value}`);
  expect(await box.ok('sync')).toBe('+ production-admin\n+ production-billing\n+ production-ro\n');
  expect((await box.keyOf('production-ro')).arn).toContain('ReadOnlyAccess');
});

test('two roles with one short name get a label each, and a list that cannot be read is named', async ({
  box,
  aws,
}) => {
  aws.sso.accounts[0].roles = ['A', 'B'];
  inSession(box, 'awsenv_sync_roles = A=x, B=x');
  expect(await box.ok('sync')).toBe(`+ production-${PROD}-x\n+ production-x\n`);
  for (const value of ['A', 'A=x B=y', 'A=x, a=y', 'A={id}', 'A=x]']) {
    box.edit('.aws/config', /(?<=awsenv_sync_roles = ).*/, value);
    expect(await box.awsenv('sync'), value).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/config:4: awsenv_sync_roles/),
    });
  }
});

test('an account that is renamed in the portal is named, with --rename', async ({ box, aws }) => {
  const account = { id: DEV, name: 'Shop Staging', roles: ['Admin', 'Edited', 'Moved', 'Renamed'] };
  aws.sso.accounts = [account];
  await box.ok('sync');
  box.edit('.aws/config', 'sso_role_name = Edited\n', '$&output = json\n');
  box.edit('.aws/config', 'Moved\nregion = us-east-1', 'Moved\nregion = us-east-2');
  box.edit('.aws/config', '[profile shop-staging-renamed]', '[profile mine]');
  expect((await box.awsenv('sync')).stderr).toMatch(/^awsenv: \S+ is up to date\n$/);

  account.name = 'Shop Prod';
  const { stdout, stderr } = await box.awsenv('sync');
  expect([stdout, stderr]).toEqual(['', expect.not.stringContaining('up to date')]);
  expect(stderr).toMatch(
    /shop-staging-admin, in the account "Shop Prod", would now be named shop-prod-admin; .* 2 more\n.*--rename/,
  );
  await box.ok('sync --rename');
  expect((await box.awsenv('sync')).stderr).toContain('up to date');

  inSession(box, 'awsenv_sync_roles = Admin=boss');
  expect((await box.awsenv('sync')).stderr).toContain('would now be named shop-prod-boss\n');
});

test('a second portal suggests {session}, with a command that works', async ({ box, aws }) => {
  expect((await box.awsenv('sync')).stderr).not.toContain('{session}');
  aws.sso.accounts = [{ id: OTHER, name: 'Web', roles: ['Admin'] }];
  signInTo(box, 'globex');
  const { stderr } = await box.awsenv(`sync ${urlOf('globex')} --region eu-west-1`);
  const [command] = /awsenv sync globex .*\{session}.*/.exec(stderr);
  expect(await box.sh(command)).toMatchObject({ status: 0, stdout: '~ web-admin -> globex-web-admin\n' });
  expect((await box.awsenv('sync globex')).stderr).not.toContain('{session}');
});

test('a terminal gets a summary of 390 changes of each kind, and a script or a dry run every line', async ({
  box,
  aws,
}) => {
  const account = (_, index) => ({
    id: String(300_000_000_000 + index),
    name: `Team ${index}`,
    roles: ['A', 'B', 'C'],
  });
  aws.sso.accounts = Array.from({ length: 130 }, account);
  await box.ok('sync');
  const expectSummary = async (words, sign, summary) => {
    const lines = (text) => text.split('\n').filter((line) => line.startsWith(sign));
    expect(lines(await box.ok(`${words} --dry-run`))).toHaveLength(390);
    expect(lines(await onTerminal(box, `awsenv ${words} --dry-run`))).toHaveLength(390);
    const shown = await onTerminal(box, `awsenv ${words}`);
    expect([lines(shown).length, shown]).toEqual([3, expect.stringMatching(summary)]);
  };
  await expectSummary('sync --rename --name {id}-{role}', '~', /and 387 more\n[^]*renamed 390 profiles/);
  box.write('.aws/awsenv.ini', '[*]\nregion = eu-north-1\n');
  await expectSummary('sync', '*', /changed the region of 390 profiles/);
  aws.sso.accounts = [];
  expect(await onTerminal(box, 'awsenv sync')).toMatch(/no longer have access to .* and 385 more; --prune/);
  await expectSummary('sync --prune', '-', /removed 390/);
});

/** Two portals with the usual names, and a role on the second. */
function withTwoPortals(box) {
  box.append('.aws/config', `${sessionLines('globex')}[profile web]\n${ssoLines(DEV).replace('corp', 'globex')}`);
  box.addRole('audit', 'web', 'granted_description = For the auditors\n');
  box.edit('.aws/config', '[profile dev]\n', '$&awsenv_description = Not prod\n');
  box.write('.aws/awsenv.ini', `[${PROD}, audit]\nawsenv_description = Payments \x1b[2J\n`);
}

test('list searches and shows the session and the description, and its other formats keep their columns', async ({
  box,
}) => {
  const columns = await box.ok('list -F csv prod');
  withTwoPortals(box);
  const found = async (words) => JSON.parse(await box.ok(`list -F json ${words}`));
  expect((await found('')).map(({ name, session, description }) => [name, session, description])).toEqual([
    ['audit', 'globex', 'For the auditors'],
    ['dev', null, 'Not prod'],
    ['prod', 'corp', 'Payments \x1b[2J'],
    ['web', 'globex', null],
  ]);
  expect([await found('GLOBEX auditors'), await box.ok('list -F csv payments')]).toMatchObject([
    [{ name: 'audit' }],
    columns,
  ]);
  expect((await onTerminal(box, 'awsenv list')).split('\n')).toEqual([
    '  name   account       role   session  region     left',
    `  audit  ${OTHER}  audit  globex   -          -     For the auditors`,
    '  dev    -             keys   -        eu-west-1  -     Not prod',
    `  prod   ${PROD}  Admin  corp     us-west-2  -     Payments \\u001b[2J`,
    `  web    ${DEV}  Admin  globex   -          -`,
    '',
  ]);
  box.edit('.aws/config', 'Not prod', 'Not prod, and far too long to stand beside its row');
  expect(await onTerminal(box, 'stty cols 80; awsenv list dev')).toMatch(
    /eu-west-1 +-\n {4}Not prod, and far too long to stand/,
  );
  expect(await box.ok('doctor prod')).toMatch(/awsenv_description: … \(.*awsenv.ini:2/);
});

test("the picker searches and shows them too, and a description takes no word from a label's name", async ({ box }) => {
  withTwoPortals(box);
  for (const words of ['prod', 'payments', 'corp 2222']) {
    expect(await box.ok(`pick ${words} -- printenv AWSENV_LABEL`), words).toBe('prod\n');
  }
  const terminal = box.terminal(['awsenv', 'pick', 'globex']);
  await terminal.see(new RegExp(`audit +${OTHER} +globex +For the auditors\n +web +${DEV} +globex\n`));
});
