import { expect } from 'vitest';
import { BOTO3, PYTHON } from '../support/clients.js';
import { DEV, keyLines, OTHER, PROD, START_URL, succeeded, test, testWith } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';

const config = (box) => box.read('.aws/config');
const account = (id, name, roles = ['Admin']) => ({ id, name, roles });

test('a newcomer needs only the start URL and its region', async ({ empty: box, aws }) => {
  aws.sso.accounts.push(account(PROD, 'Production'));
  expect(await box.awsenv('sync')).toMatchObject({ status: 1, stderr: expect.stringContaining('in a terminal') });
  const terminal = box.terminal(['awsenv', 'sync']);
  await terminal.answer('Start URL', START_URL);
  await terminal.answer('Region', 'eu-west-1');
  await terminal.see('Listing roles: 1 of 1');
  await terminal.see('+ production-admin');
  expect(await terminal.status()).toBe(0);
  expect(terminal.raw).toContain('Listing accounts\r\x1b[KTo sign in');
  expect(config(box)).toContain(`[sso-session example]\nsso_start_url = ${START_URL}\nsso_region = eu-west-1\n`);
  expect(await box.accountOf('production-admin')).toBe(PROD);
});

test('it adds below the user’s lines, and a dry run or a second run changes nothing', async ({ box, aws }) => {
  aws.sso.accounts.push(account(DEV, 'Développement (EU)', ['Admin', 'ReadOnly']));
  const before = config(box);
  const added = '+ developpement-eu-admin\n+ developpement-eu-readonly\n+ production-admin\n';
  expect([await box.ok('sync --dry-run'), config(box)]).toEqual([added, before]);
  expect(await box.ok('sync corp')).toBe(added);
  const after = config(box);
  expect(after.startsWith(before)).toBe(true);

  aws.sso.accounts.reverse()[0].name = 'Renamed';
  expect([await box.ok('sync --prune'), config(box)]).toEqual(['', after]);
});

test('names are unique, and take over no label of the user’s', async ({ box, aws }) => {
  aws.sso.accounts.push(account(DEV, 'Twin'), account(OTHER, 'twin'), account('012345678901', '本番', ['a.b', 'a+b']));
  box.write('.aws/credentials.d/work', `[production-admin]\n${keyLines(box.devKey)}`);
  const names = [
    '012345678901-a-b',
    '012345678901-a-b-2',
    `production-${PROD}-admin`,
    `twin-${DEV}-admin`,
    `twin-${OTHER}-admin`,
  ];
  expect(await box.ok('sync')).toBe(names.map((name) => `+ ${name}\n`).join(''));
  expect([await box.accountOf('production-admin'), await box.accountOf(names[4])]).toEqual([DEV, OTHER]);
});

testWith(BOTO3)('no name from the portal can break the file', async ({ box, aws }) => {
  aws.sso.accounts = [
    account(DEV, 'x]\n[default]\ncredential_process = $(touch pwned) \x1b[2J', ['Admin', 'A\ncredential_process=x']),
  ];
  const { stdout, stderr } = await box.awsenv('sync');
  expect(stdout).toBe('+ x-default-credential-process-touch-pwned-2j-admin\n');
  expect(stderr).toContain('A\\u000acredential_process');
  const listed = await box.exec([PYTHON, '-c', 'import boto3; print(*sorted(boto3.Session().available_profiles))']);
  expect(succeeded(listed)).toBe(`dev prod ${stdout.slice(2)}`);
});

test('--prune removes only what sync wrote and the user has not touched', async ({ box, aws }) => {
  const before = config(box);
  aws.sso.accounts[0].roles.push('Edited');
  await box.ok('sync');
  box.append('.aws/config', 'output = json\n');
  aws.sso.accounts = [];
  expect((await box.awsenv('sync')).stderr).toContain('--prune removes them');
  expect(await box.ok('sync --prune')).toBe('- production-admin\n');
  expect(config(box).replace(before, '')).toMatch(/^\n\[profile production-edited\]\n[^[]*output = json\n$/);
});

test.for([
  ['a role', (box) => box.addRole('audit', 'production-admin'), /needed by audit \(source_profile, .*config:\d+\)/],
  ['the default', (box) => box.ok('use production-admin'), /needed by default \(awsenv use/],
  [
    'a key of the same name',
    (box) => box.write('.aws/credentials.d/old', `[production-admin]\n${keyLines(box.devKey)}`),
    /its name would pass to the one in .*credentials.d.old/,
  ],
])('--prune keeps a profile for %s, and says why', async ([, setUp, reason], { box, aws }) => {
  aws.sso.accounts[0].roles.push('Free');
  await box.ok('sync');
  await setUp(box);
  aws.sso.accounts = [];
  expect((await box.awsenv('sync')).stderr).toContain('access to production-free; --prune removes them');
  expect(await box.awsenv('sync --prune')).toMatchObject({
    status: 0,
    stdout: '- production-free\n',
    stderr: expect.stringMatching(reason),
  });
  expect(config(box)).toContain('[profile production-admin]');
});

test.for([
  ['ListAccounts', '<html>Sign in to the guest network</html>'],
  ['ListAccounts', '{"status": "blocked"}'],
  ['ListAccounts', '{"accountList": [{}]}'],
  ['ListAccountRoles', ''],
  ['ListAccountRoles', '{}'],
  ['ListAccountRoles', '{"roleList": [{"accountId": "222222222222"}]}'],
])('--prune removes nothing when %s gives %j', async ([action, body], { box, aws }) => {
  await box.ok('sync');
  const before = config(box);
  aws.before[action] = () => ({ body });
  expect([(await box.awsenv('sync --prune')).status, config(box)]).toEqual([1, before]);
});

test.for([
  [403, 'ForbiddenException'],
  [404, 'ResourceNotFoundException'],
])('an account that answers %i is named and not pruned, and the rest is synced', async (refusal, { box, aws }) => {
  await box.ok('sync');
  aws.before.ListAccountRoles = ({ params }) =>
    params.account_id === PROD ? Promise.reject(new Refused(...refusal)) : undefined;
  expect((await box.awsenv('sync --prune')).status).toBe(1);
  aws.sso.accounts.push(account(DEV, 'Development'));
  expect(await box.awsenv('sync --prune')).toMatchObject({
    status: 0,
    stdout: '+ development-admin\n',
    stderr: expect.stringMatching(/222222222222.*Production stay/),
  });
  expect(config(box)).toContain('[profile production-admin]');
});

test('a portal that always has another page meets a limit', async ({ box, aws }) => {
  aws.before.ListAccounts = () => ({ body: JSON.stringify({ accountList: [], nextToken: `${aws.calls.length}` }) });
  expect((await box.awsenv('sync')).stderr).toContain('limit of 1,000 pages');
  expect(aws.calls).toHaveLength(1000);
});

test('a failure midway changes nothing', async ({ box, aws }) => {
  aws.sso.accounts.push(account(DEV, 'Development'));
  aws.before.ListAccountRoles = ({ params }) =>
    params.account_id === DEV ? Promise.reject(new Refused(500, 'InternalServerException')) : undefined;
  const before = config(box);
  expect([(await box.awsenv('sync --prune')).status, config(box)]).toEqual([1, before]);
});

test('it follows every page of 1,000 accounts, through throttling', async ({ box, aws }) => {
  aws.sso.accounts = Array.from({ length: 1000 }, (_, index) =>
    account(String(300_000_000_000 + index), `Team ${index}`),
  );
  aws.sso.accounts[0].roles = Array.from({ length: 120 }, (_, index) => `Role${index}`);
  Object.assign(aws.sso, { pageSize: 50, throttleEvery: 40 });
  expect((await box.ok('sync')).match(/^\+ /gm)).toHaveLength(1119);
  expect(await box.accountOf('team-999-admin')).toBe('300000000999');
});

test('it outlasts a run of 429s', async ({ box, aws }) => {
  aws.before.ListAccounts = () =>
    aws.calls.length <= 5 ? Promise.reject(new Refused(429, 'TooManyRequestsException')) : undefined;
  expect(await box.ok('sync')).toBe('+ production-admin\n');
});

test('letters of any script survive, or the id stands in for them', async ({ box, aws }) => {
  const names = ['Продакшн', 'Łódź Straße', 'Zürich & Co', '本番 API'];
  aws.sso.accounts = names.map((name, index) => account(`10000000000${index}`, name));
  expect(await box.ok('sync')).toBe(
    '+ api-100000000003-admin\n+ lodz-strasse-admin\n+ prodakshn-admin\n+ zurich-co-admin\n',
  );
});

test('a template names new profiles only, and one that clients cannot read is refused', async ({ box, aws }) => {
  expect(await box.ok('sync --name {session}/{account}.{role}')).toBe('+ corp/production.admin\n');
  aws.sso.accounts.push(account(DEV, 'One'), account(OTHER, 'Two', ['A', 'B']));
  box.edit('.aws/config', 'awsenv_sync_name = {session}/{account}.{role}', 'awsenv_sync_name = {account}');
  expect(await box.ok('sync')).toBe('+ one\n+ two-a\n+ two-b\n');
  for (const name of ['{account} {role}', '{nope}', 'plain', '{id}]']) {
    expect((await box.awsenv(['sync', '--name', name])).status).toBe(2);
  }
});

test('where two organisations clash, neither gets the bare name', async ({ box, aws }) => {
  box.append('.aws/config', `[sso-session side]\nsso_start_url = ${START_URL}\nsso_region = us-east-1\n`);
  const { accessToken } = box.signIn({}, 'side');
  aws.before.ListAccounts = ({ response }) => {
    const isSide = response.req.headers['x-amz-sso_bearer_token'] === accessToken;
    aws.sso.accounts = [isSide ? account(OTHER, 'Main', ['Audit']) : account(PROD, 'Main')];
  };
  expect(await box.ok('sync --dry-run')).toBe(`+ main-${PROD}-admin\n+ main-${OTHER}-audit\n`);
  expect([await box.ok('sync corp'), await box.ok('sync side')]).toEqual(['+ main-admin\n', `+ main-${OTHER}-audit\n`]);
});
