// `region` in awsenv.ini: what sync writes of it, and what a launch gets.

import { expect } from 'vitest';
import { AWS_CLI, loopbackRules } from '../support/clients.js';
import { DEV, keyLines, OTHER, PROD, ssoLines, succeeded, test, testWith } from '../support/sandbox.js';
import { FOLLOW, inAcme, TEAM_CONFIG, TEAM_RULES, withTeam } from '../support/team.js';

const RULES = '.aws/awsenv.ini';

/** What the config itself says, which is all that the AWS CLI reads. */
function writtenRegions(box) {
  const sections = box.read('.aws/config').matchAll(/^\[profile (.*)]([^[]*)/gm);
  return Object.fromEntries([...sections].map(([, name, lines]) => [name, /^region = (.*)/m.exec(lines)?.[1]]));
}

test('sync writes it into the synced profiles that nobody has edited, and takes it back', async ({ box, aws }) => {
  aws.sso.accounts[0].roles.push('Edited');
  await box.ok('sync');
  box.append('.aws/config', 'output = json\n');
  const before = box.read('.aws/config');
  aws.sso.accounts.push({ id: DEV, name: 'New', roles: ['Admin'] });
  box.write(RULES, `[*]\nregion = eu-north-1\n[${DEV}]\nregion = ca-central-1\n`);
  expect([await box.ok('sync --dry-run'), box.read('.aws/config')]).toEqual([
    '+ new-admin\n* production-admin\n',
    before,
  ]);
  expect([await box.ok('sync'), await box.ok('sync')]).toEqual(['+ new-admin\n* production-admin\n', '']);
  expect(writtenRegions(box)).toEqual({
    ...{ prod: 'us-west-2', dev: 'eu-west-1', 'production-edited': 'us-east-1' },
    ...{ 'production-admin': 'eu-north-1', 'new-admin': 'ca-central-1' },
  });

  box.write(RULES, '[*]\nregion = cn-north-1\n');
  aws.sso.accounts.pop();
  expect([await box.ok('sync --prune'), box.read('.aws/config')]).toEqual([
    '- new-admin\n* production-admin\n',
    before,
  ]);
});

test('a rename that would take the region away is refused, and a fault in the file stops no sync', async ({ box }) => {
  box.write(RULES, '[production-*]\nregion = eu-north-1\n');
  await box.ok('sync');
  expect(await box.awsenv('sync --rename --name {id}')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('would lose this region'),
  });
  box.append(RULES, 'nonsense\n');
  expect(await box.awsenv('sync')).toMatchObject({ status: 0, stderr: expect.stringContaining('awsenv.ini:3') });
  expect(writtenRegions(box)['production-admin']).toBe('eu-north-1');
});

testWith(AWS_CLI)(
  'a region in the session outranks it, since the AWS CLI refuses a profile with another',
  async ({ box }) => {
    box.edit('.aws/config', 'sso_region', 'region = us-east-2\n$&');
    box.write(RULES, '[*]\nregion = eu-north-1\n');
    expect((await box.awsenv('sync')).stderr).toContain('no region but that of [sso-session corp]');
    const result = await box.sh('aws sts get-caller-identity --profile production-admin', { env: loopbackRules(box) });
    expect(succeeded(result)).toContain(PROD);
  },
);

test("in a team's copies, the profile's own region wins, and the user's awsenv.ini beats the team's", async ({
  empty,
}) => {
  const box = withTeam(empty);
  box.append(TEAM_RULES, '[*]\nregion = eu-north-1\n');
  box.append(TEAM_CONFIG, '[profile base]\nregion = us-east-2\n[profile based]\ninclude_profile = base\n');
  box.append(TEAM_CONFIG, `${inAcme(DEV)}[profile alias]\nsource_profile = deploy\n`);
  box.write(RULES, '[*-prod-*]\nregion = ca-central-1\n');
  await box.ok(FOLLOW);
  expect(writtenRegions(box)).toEqual({
    ...{ deploy: 'eu-north-1', base: 'us-east-2', based: undefined, alias: undefined },
    ...{ 'shop-dev-admin': 'eu-north-1', 'shop-prod-admin': 'ca-central-1' },
  });
  expect(await box.ok('sync')).toBe('');
  box.edit(TEAM_CONFIG, '[profile deploy]\n', '$&region = us-west-1\n');
  box.edit(TEAM_RULES, /region.*\n/, 'awsenv_color = blue\n');
  expect(await box.ok('sync')).toBe('* deploy\n* shop-dev-admin\n');
  expect(writtenRegions(box)).toMatchObject({ deploy: 'us-west-1', 'shop-dev-admin': 'eu-west-1' });
});

test('a label with no region of its own gets it, by every way in', async ({ box, aws }) => {
  box.append('.aws/config', `[default]\nregion = sa-east-1\n[profile bare]\n${ssoLines(PROD)}`);
  box.write('.aws/credentials.d/work', `[key]\n${keyLines(aws.principals.addUser(OTHER))}`);
  box.write(RULES, `[bare, prod]\nregion = eu-north-1\n[${OTHER}]\nregion = ca-central-1\n`);
  const regionOf = async (words, options) => (await box.environmentOf(words, options)).AWS_REGION;
  expect([
    await regionOf('bare', { env: { AWS_REGION: 'us-east-2' } }),
    await regionOf('key'),
    await regionOf(['key', '--refresh']),
    await regionOf(['bare', '--only']),
    await regionOf(['bare', '--region', 'us-west-1']),
    await regionOf('prod'),
  ]).toEqual(['eu-north-1', 'ca-central-1', 'ca-central-1', 'eu-north-1', 'us-west-1', 'us-west-2']);

  expect(await box.ok('each bare key -- printenv AWS_REGION')).toMatch(
    /^(?=[^]*bare: eu-north-1)(?=[^]*key: ca-central-1)/,
  );
  expect(await box.ok('export bare -F ini')).toContain('region = eu-north-1');
  const listed = JSON.parse(await box.ok('list -F json')).map(({ name, region }) => `${name} ${region}`);
  expect(listed).toEqual(expect.arrayContaining(['bare eu-north-1', 'key ca-central-1']));
  const copy = succeeded(await box.sh(`awsenv dev --refresh -- sh -c 'cat "$AWS_CONFIG_FILE"'`));
  expect(copy).toMatch(/\[profile bare]\nregion = eu-north-1[^]*\[profile key]\nregion = ca-central-1/);
  expect(await box.ok('doctor bare')).toMatch(/region: eu-north-1\n +its region is from awsenv.ini \(.*:2, under/);
  await box.ok('use key');
  expect(box.read('.aws/config')).toMatch(/\[default][^[]*region = ca-central-1/);
});
