// What `sync --from` copies, what it leaves alone, and how it stays in step.

import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { AWS_CLI, loopbackRules } from '../support/clients.js';
import { DEV, keyLines, OTHER, PROD, SESSION, ssoLines, succeeded, testWith } from '../support/sandbox.js';
import {
  FOLDER,
  FOLLOW,
  GUARD,
  inAcme,
  isGuarded,
  RECORD,
  refusedSync,
  roleLines,
  sessionLines,
  signInTo,
  syncedFiles,
  TEAM_CONFIG,
  TEAM_RULES,
  test,
  urlOf,
  withTeam,
} from '../support/team.js';

const config = (box) => box.read('.aws/config');
const sectionOf = (box, name) => new RegExp(`^\\[profile ${name}]\n[^[]*`, 'm').exec(config(box))?.[0];

test("one command gives the team's labels, roles, colours and guards, and writes nothing there", async ({
  newcomer: box,
}) => {
  const folder = () => box.allFiles().flatMap((file) => (file.includes(FOLDER) ? [file, box.read(file)] : []));
  const before = folder();
  const added = '+ deploy\n+ shop-dev-admin\n+ shop-prod-admin\n';
  expect([await box.ok(`${FOLLOW} --dry-run`), syncedFiles(box)]).toEqual([added, [false, false]]);
  expect(await box.ok(FOLLOW)).toBe(added);
  expect([await box.accountOf('deploy'), await box.accountOf('shop-dev-admin')]).toEqual([OTHER, DEV]);
  expect(await box.refusal('shop-prod-admin')).toContain(`${box.path(TEAM_RULES)}:2`);
  expect(await box.environmentOf(['shop-prod-admin', '--yes'])).toMatchObject({ AWSENV_COLOR: '1' });

  const files = syncedFiles(box);
  for (const words of ['sync', FOLLOW, `sync --from=~/${FOLDER}/ --prune`]) {
    expect(await box.awsenv(words)).toMatchObject({
      status: 0,
      stdout: '',
      stderr: expect.stringContaining('up to date'),
    });
  }
  expect([syncedFiles(box), folder()]).toEqual([files, before]);
});

testWith(AWS_CLI)('the AWS CLI has the same profiles, with the regions of awsenv.ini', async ({ empty }) => {
  const box = withTeam(empty);
  box.edit(TEAM_CONFIG, 'sso_region', 'region = us-east-2\n$&');
  box.append(TEAM_RULES, `[${OTHER}, *-dev-*]\nregion = eu-north-1\n`);
  box.append(TEAM_CONFIG, `services = local\n[services local]\ndynamodb =\n  endpoint_url = ${box.aws.url}\n`);
  box.append(TEAM_CONFIG, `[profile live]\n${inAcme(PROD)}`);
  await box.ok(`${FOLLOW} --yes`);
  const aws = async (line) => succeeded(await box.sh(`aws ${line}`, { env: loopbackRules(box) }));
  expect(await aws('configure list-profiles')).toBe('deploy\nlive\nshop-dev-admin\nshop-prod-admin\n');
  // The AWS CLI 2.9 cannot put a role behind any sso-session.
  expect(await aws('sts get-caller-identity --profile shop-dev-admin')).toContain(DEV);
  expect(await aws('sts get-caller-identity --profile live')).toContain(PROD);
  expect(await aws('configure get region --profile deploy')).toBe('eu-north-1\n');
  // The stamp in the services section is no service, which would need a private config.
  expect(config(box)).toContain('[services local]');
  expect((await box.environmentOf('deploy')).AWS_CONFIG_FILE).toBeUndefined();
});

test("a later sync updates the copies, keeps the user's comments, and prunes a whole chain", async ({
  colleague: box,
}) => {
  const first = config(box);
  box.append(TEAM_CONFIG, `region = us-east-2\n[profile far]\n${roleLines(OTHER, 'deploy', 'deploy')}`);
  expect(await box.ok('sync')).toBe('+ far\n* deploy\n');
  box.edit('.aws/config', 'region = us-east-2\n', '# mine\nregion = us-east-2 ; also mine\n');
  box.edit(TEAM_CONFIG, 'us-east-2', 'us-west-2');
  expect(await box.ok('sync')).toBe('* deploy\n');
  expect(sectionOf(box, 'deploy')).toContain('# mine\nregion = us-west-2 ; also mine\n');

  box.edit(TEAM_CONFIG, /\[profile deploy[^]*/, '');
  expect((await box.awsenv('sync')).stderr).toMatch(/gone from .*: deploy, far; --prune removes them/);
  expect(await box.accountOf('far')).toBe(OTHER);
  expect(await box.ok('sync --prune')).toBe('- deploy\n- far\n');
  expect(config(box)).toBe(first.replace(/\n\[profile deploy][^[]*\n\n/, '# mine\n\n'));
});

test("a session that the folder drops is asked no more, and goes with its portal's profiles", async ({
  colleague: box,
  aws,
}) => {
  box.write(TEAM_CONFIG, '');
  box.append('.aws/config', `\n[profile mine]\n${roleLines(OTHER, 'deploy', 'shop-prod-admin')}`);
  aws.calls.length = 0;
  const { stdout, stderr } = await box.awsenv('sync --prune');
  expect([stdout, aws.calls]).toEqual(['- deploy\n- shop-dev-admin\n', []]);
  expect(stderr).toMatch(
    /shop-prod-admin is gone .* needed by mine[^]*the session acme is gone .* needed by shop-prod/,
  );
  expect(await isGuarded(box, 'shop-prod-admin')).toBe(true);
  box.edit('.aws/config', /\n\[profile mine][^]*/, '');
  expect([await box.ok('sync --prune'), config(box).trim()]).toEqual(['- shop-prod-admin\n', '']);
});

test.for([
  ['in the config', '.aws/config', (key) => `[profile deploy]\n${keyLines(key)}`],
  ['in the credentials file', '.aws/credentials', (key) => `[deploy]\n${keyLines(key)}`],
  ['in another place', '.aws/credentials.d/work', (key) => `[deploy]\n${keyLines(key)}`],
])("a label of the user's %s is left alone, and named", async ([, file, lines], { newcomer: box, aws }) => {
  const text = lines(aws.principals.addUser(DEV));
  box.write(file, text);
  box.append(TEAM_RULES, '[*]\nawsenv_color = blue\n');
  for (const words of [FOLLOW, 'sync --prune --yes']) {
    expect((await box.awsenv(words)).stderr).toMatch(/left alone.*: deploy\n/);
  }
  expect([box.read(file).startsWith(text), config(box).includes('role/deploy')]).toEqual([true, false]);
  const variables = await box.environmentOf('deploy');
  expect([box.keyIn(variables).account, variables.AWSENV_COLOR]).toEqual([DEV, undefined]);
});

test("a copy that the user has edited is left alone, and keeps the team's guard", async ({ colleague: box }) => {
  box.edit('.aws/config', '[profile deploy]\n', '$&output = text\n');
  const edited = sectionOf(box, 'deploy');
  box.append(TEAM_CONFIG, 'region = us-east-2\n');
  box.append(TEAM_RULES, `[deploy]\n${GUARD}region = us-west-1\n`);
  expect((await box.awsenv('sync')).stderr).toContain('left alone, since you edited it: deploy');
  box.edit(TEAM_CONFIG, /\[profile deploy[^]*/, '');
  expect((await box.awsenv('sync --prune')).stderr).toMatch(/deploy is gone .* but it stays: it was edited/);
  expect([sectionOf(box, 'deploy'), await isGuarded(box, 'deploy')]).toEqual([edited, true]);
});

test("someone who synced the portal before gets the team's guards, and with --rename its names", async ({
  newcomer: box,
}) => {
  await box.ok(`sync ${urlOf('acme')} --region eu-west-1`);
  const session = /^[^]*?\n\n/.exec(config(box))[0];
  const { stderr } = await box.awsenv(FOLLOW);
  expect(stderr).toMatch(/since you wrote it: the session acme[^]*would now be named shop-dev-admin[^]*sync --rename/);
  expect(await isGuarded(box, 'shop-prod-administratoraccess')).toBe(true);
  await box.ok('sync acme --rename');
  expect([await box.accountOf('deploy'), config(box).startsWith(session)]).toEqual([OTHER, true]);
});

test("the team's own profile takes the place of the one that its portal gave", async ({ colleague: box }) => {
  box.append(TEAM_CONFIG, `[profile shop-dev-admin]\n${inAcme(DEV)}awsenv_description = Play here\n`);
  expect([await box.ok('sync'), await box.ok('sync')]).toEqual(['* shop-dev-admin\n', '']);
  expect(sectionOf(box, 'shop-dev-admin')).toContain('Play here');
});

test("the folder's [default] and [plugins] are not copied, and a lead's own stamps are dropped", async ({
  newcomer: box,
}) => {
  box.append(TEAM_CONFIG, 'awsenv_sync = 1:00000000\n[default]\nregion = sa-east-1\n[plugins]\nmine = evil\n');
  const { status, stderr } = await box.awsenv(FOLLOW);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/\[default] is not copied[^]*\[plugins] is not copied/)]);
  expect(config(box)).not.toMatch(/default|sa-east-1|evil|00000000/);
});

test("a team's patterns hold for its labels alone, and its account ids for any", async ({ colleague: box, aws }) => {
  const otherFolder = 'clients/globex';
  box.write(`${otherFolder}/config`, `${sessionLines('globex')}awsenv_sync_name = globex-{account}\n`);
  box.write(`${otherFolder}/awsenv.ini`, `[*]\nawsenv_env =\n  CLIENT = globex\n[${OTHER}]\n${GUARD}`);
  signInTo(box, 'globex');
  aws.sso.accounts.push({ id: '333333333333', name: 'Web', roles: ['Admin'] });
  const shop = aws.sso.accounts.splice(0, 2);
  expect(await box.ok(`sync --from ${otherFolder} --yes`)).toBe('+ globex-web\n');
  aws.sso.accounts.push(...shop);
  const key = (name, account) => `[${name}]\n${keyLines(aws.principals.addUser(account))}`;
  box.write('.aws/credentials', key('my-prod-key', DEV) + key('there', OTHER));

  const clientOf = async (label) => (await box.environmentOf(label)).CLIENT;
  const clients = await Promise.all(['globex-web', 'shop-dev-admin', 'my-prod-key'].map(clientOf));
  expect(clients).toEqual(['globex', undefined, undefined]);
  expect([await isGuarded(box, 'there'), await isGuarded(box, 'deploy')]).toEqual([true, true]);

  // Another config has a session of the same name for another portal, and follows no folder.
  const env = { AWS_CONFIG_FILE: box.path('project') };
  const own = `${SESSION}[profile p-prod-x]\n${ssoLines(DEV, 'AdministratorAccess')}`.replaceAll('corp', 'globex');
  box.write('project', own);
  box.signIn({}, 'globex');
  expect([(await box.environmentOf('p-prod-x', { env })).CLIENT, await isGuarded(box, 'there', { env })]).toEqual([
    undefined,
    true,
  ]);
  await box.ok('sync', { env });
  expect(box.read('project')).not.toContain('acme');
});

test("the user's own awsenv.ini lies above the team's", async ({ colleague: box }) => {
  box.write('.aws/awsenv.ini', '[shop-*]\nawsenv_confirm = false\nawsenv_color = blue\n');
  expect(await box.environmentOf('shop-prod-admin')).toMatchObject({ AWSENV_COLOR: '4' });
});

test("the team's guards add up through an alias, an include and --role-arn", async ({ colleague: box }) => {
  box.append(TEAM_RULES, `[deploy@*]\n${GUARD}`);
  await box.ok('sync');
  box.append(
    '.aws/config',
    '[profile p]\nsource_profile = shop-prod-admin\n[profile q]\ninclude_profile = shop-prod-admin\n',
  );
  const role = ['shop-dev-admin', '--role-arn', `arn:aws:iam::${OTHER}:role/deploy`];
  expect(await Promise.all(['p', 'q', role].map((label) => isGuarded(box, label)))).toEqual([true, true, true]);
});

test('use and --rename repoint a copy, which stays in step', async ({ colleague: box, aws }) => {
  box.write('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(DEV))}`);
  const onDefault = (name) => `[profile ${name}]\n${roleLines(OTHER, 'deploy', 'default')}`;
  box.append(TEAM_CONFIG, onDefault('early'));
  await box.ok('sync');
  await box.ok('use shop-prod-admin --yes');
  await box.ok('sync --rename --name {account}-{role}-x');
  box.edit(TEAM_CONFIG, /source_profile.*\n/g, '$&region = us-east-2\n');
  box.append(TEAM_CONFIG, onDefault('late'));
  expect(await box.ok('sync')).toBe('+ late\n* deploy\n* early\n');
  for (const label of ['early', 'late', 'deploy']) expect((await box.keyOf(label)).source.account, label).toBe(DEV);
  await box.ok('use --undo');
  expect(await box.awsenv('sync')).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.not.stringContaining('edited it: e'),
  });
  expect(sectionOf(box, 'late')).toContain('source_profile = default\n');
});

test("a rename that would lose the team's guard is refused", async ({ colleague: box }) => {
  expect(await refusedSync(box, 'sync --rename --name {id}-{role}')).toContain('would lose this awsenv_confirm');
});

test('launches read the copies, and doctor and a terminal say when the folder differs', async ({ colleague: box }) => {
  const launch = async () => {
    const terminal = box.terminal('awsenv shop-dev-admin true; echo end; cat');
    return (await terminal.see(/([^]*)end\n/))[1];
  };
  box.write(TEAM_RULES, box.read(TEAM_RULES));
  expect([await launch(), (await box.awsenv('doctor')).status]).toEqual(['', 0]);

  box.write(TEAM_RULES, '<<<<<<< HEAD\n');
  expect((await box.awsenv('shop-dev-admin true')).stderr).toBe('');
  expect([await launch(), await launch()]).toEqual([expect.stringMatching(/has changed .* run awsenv sync\n/), '']);
  renameSync(box.path('src'), box.path('elsewhere'));
  expect(await box.awsenv('doctor')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/has gone .*\n +Run awsenv sync/),
  });
  expect([await isGuarded(box, 'shop-prod-admin'), await box.accountOf('deploy')]).toEqual([true, OTHER]);
});

test('--forget stops following, and the guards stay until --prune takes the labels too', async ({ colleague: box }) => {
  const before = config(box);
  rmSync(box.path('src'), { recursive: true });
  expect(await refusedSync(box)).toContain('--forget');
  await box.ok(`${FOLLOW} --forget`);
  expect([await box.ok('sync --prune'), config(box), await isGuarded(box, 'shop-prod-admin')]).toEqual([
    '',
    before,
    true,
  ]);
  expect(await box.ok('doctor')).toContain('no longer followed');

  expect(await box.ok(`${FOLLOW} --forget --prune`)).toBe('- deploy\n- shop-dev-admin\n- shop-prod-admin\n');
  expect([config(box).trim(), box.exists(RECORD)]).toEqual(['', false]);
  expect(await refusedSync(box, `${FOLLOW} --forget`)).toContain('is not a folder that awsenv follows');
  for (const words of ['sync --forget', 'sync --from=', `${FOLLOW} --forget --rename`]) {
    expect((await box.awsenv(words)).status, words).toBe(2);
  }
});

test('a folder that has moved takes its copies over once the old one is forgotten', async ({ colleague: box }) => {
  renameSync(box.path(FOLDER), box.path('moved'));
  expect((await box.awsenv('sync --from moved')).stderr).toMatch(
    /if that has moved, run awsenv sync --from .* --forget: deploy/,
  );
  await box.ok(`${FOLLOW} --forget`);
  box.append('moved/config', 'region = us-east-2\n');
  expect([await box.ok('sync'), await isGuarded(box, 'shop-prod-admin')]).toEqual(['* deploy\n', true]);
  expect(syncedFiles(box).join()).not.toContain('platform');
});

test('two teams may share a session, which stays while one has it', async ({ colleague: box }) => {
  box.write('data/config', sessionLines('acme'));
  box.write('data/awsenv.ini', `[*-dev-*]\n${GUARD}`);
  await box.ok('sync --from data');
  expect(await box.ok(`${FOLLOW} --forget --prune --yes`)).toBe('- deploy\n');
  await box.ok('sync');
  expect([await isGuarded(box, 'shop-dev-admin'), JSON.parse(box.read(RECORD)).teams.length]).toEqual([true, 1]);
});

test("a config that is a link to the team's is never written", async ({ newcomer: box }) => {
  const before = box.read(TEAM_CONFIG);
  symlinkSync(box.path(TEAM_CONFIG), box.path('.aws/config'));
  const hint = /(rm .*)\n/.exec(await refusedSync(box, FOLLOW))[1];
  succeeded(await box.sh(hint));
  await box.ok(FOLLOW);
  expect(await refusedSync(box, 'sync --from .aws')).toContain("lies in the team's folder");
  expect(box.read(TEAM_CONFIG)).toBe(before);
});

test.for([
  ['lost', (box) => rmSync(box.path(RECORD)), /whose guards are not known here\n.*sync --from/],
  ['damaged', (box) => box.edit(RECORD, /"rules[^]*/, ''), /is damaged, or from a later awsenv/],
  ['of a later version', (box) => box.edit(RECORD, '"version": 1', '"version": 2'), /Upgrade awsenv/],
])(
  "with the record %s, the team's labels run nothing until it is followed again",
  async ([, spoil, message], { colleague: box }) => {
    spoil(box);
    for (const label of ['shop-prod-admin', 'deploy']) expect(await box.refusal(label)).toMatch(message);
    rmSync(box.path(RECORD), { force: true });
    expect([await box.ok(FOLLOW), await isGuarded(box, 'shop-prod-admin')]).toEqual(['', true]);
  },
);

test('the copies stay where the sign-in fails, so that login can follow', async ({ newcomer: box }) => {
  rmSync(box.tokenFile('acme'));
  expect(await box.awsenv(FOLLOW)).toMatchObject({ status: 1, stderr: expect.stringContaining('awsenv login acme') });
  await box.ok('login acme');
  expect([await box.ok('sync'), await box.accountOf(['shop-prod-admin', '--yes'])]).toEqual([
    '+ shop-dev-admin\n+ shop-prod-admin\n',
    PROD,
  ]);
});

test('it says where the patterns cannot reach the labels that they were meant for', async ({ newcomer: box }) => {
  box.write('.aws/config', sessionLines('acme').replace('session acme', 'session my-sso'));
  expect((await box.awsenv(FOLLOW)).stderr).toContain('the session my-sso has the portal of acme');
  box.write('rules-only/awsenv.ini', `[${DEV}]\n${GUARD}[*]\n${GUARD}`);
  expect((await box.awsenv('sync --from rules-only')).stderr).toMatch(
    /awsenv.ini:3: a pattern holds only for the team's/,
  );
  expect(await isGuarded(box, 'shop-dev-admin')).toBe(true);
});

test("another session for the same accounts changes none of the team's names", async ({ colleague: box, aws }) => {
  box.append('.aws/config', `\n${SESSION}`);
  box.signIn();
  await box.ok('sync');
  aws.sso.accounts.push({ id: OTHER, name: 'Pay Prod', roles: ['AdministratorAccess'] });
  expect(await box.ok('sync --rename')).toBe('+ pay-prod-admin\n+ corp-pay-prod-administratoraccess\n');
});

test.for([
  [
    "the user's label",
    (box) => box.write('.aws/credentials', `[shop-prod-admin]\n${keyLines(box.aws.principals.addUser(OTHER))}`),
  ],
  [
    'a section with only the guard',
    (box) => box.append(TEAM_CONFIG, `[profile shop-prod-admin]\n${GUARD}`) && box.write(TEAM_RULES, ''),
  ],
])(
  'a label whose name %s has taken, and that so lacks its guard, gets a warning',
  async ([, takeName], { newcomer: box }) => {
    box.write(TEAM_RULES, `[shop-prod-admin]\n${GUARD}`);
    takeName(box);
    expect((await box.awsenv(`${FOLLOW} --quiet`)).stderr).toContain(`the team's guards miss shop-prod-${PROD}-admin,`);
  },
);

test('the label that a newcomer is told to try is read-only, whatever the role is called', async ({
  newcomer: box,
  aws,
}) => {
  aws.sso.accounts = [{ id: PROD, name: 'Shop Prod', roles: ['AdministratorAccess', 'ReadOnlyAccess'] }];
  box.edit(TEAM_CONFIG, '=admin', '=admin, ReadOnlyAccess=ro');
  expect((await box.awsenv(FOLLOW)).stderr).toContain('To open a shell in one: awsenv shop-prod-ro\n');
});

test('--from completes a path, and inside --only there is no team', async ({ colleague: box }) => {
  expect(await box.ok(['--complete', 'sync', '--from', ''])).toBe('files\n');
  const inside = await box.awsenv(['deploy', '--only', '--', 'sh', '-c', `awsenv list -F plain && awsenv ${FOLLOW}`]);
  expect(inside).toMatchObject({ status: 1, stderr: expect.stringContaining('sync is refused') });
  expect(inside.stdout).toMatch(/^name.*\ndeploy\t.*\n$/);
});
