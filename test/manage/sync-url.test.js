import { expect } from 'vitest';
import { DEV, PROD, START_URL, succeeded, test } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';

const ACME = 'https://acme.awsapps.com/start';
const config = (box) => box.read('.aws/config');
const grant = (aws, id, name) => aws.sso.accounts.push({ id, name, roles: ['Admin'] });

test('sync URL asks only for the region, again after a bad one, and names a launch that works', async ({
  empty: box,
  aws,
}) => {
  grant(aws, PROD, 'Billing');
  grant(aws, DEV, 'Sandbox');
  const terminal = box.terminal(['awsenv', 'sync', 'acme.awsapps.com/start']);
  await terminal.answer('Region', 'Ireland');
  await terminal.see('"Ireland" is not the code of a region');
  await terminal.answer('Region', 'eu-west-1');
  const [, label] = await terminal.see(/To open a shell in one: awsenv (\S+)\n/);
  expect([await terminal.status(), await box.accountOf(label)]).toEqual([0, DEV]);
  expect(config(box)).toContain(`[sso-session acme]\nsso_start_url = ${ACME}\nsso_region = eu-west-1\n`);
});

test('three bad answers end the questions, and nothing is written', async ({ empty: box }) => {
  const terminal = box.terminal(['awsenv', 'sync']);
  for (const answer of ['acme', '', 'what?']) await terminal.answer('Start URL', answer);
  expect([await terminal.status(), box.exists('.aws/config')]).toEqual([1, false]);
});

test('with no terminal, the region comes from --region or from the URL', async ({ empty: box, aws }) => {
  grant(aws, PROD, 'Production');
  expect((await box.awsenv(['sync', ACME])).stderr).toContain('Pass it with --region');
  expect((await box.awsenv(['sync', ACME, '--region', 'Ireland'])).status).toBe(2);
  expect((await box.awsenv(['sync', ACME, '--region', 'eu-west-1', '--no-input'])).stderr).toContain(
    `Run awsenv sync ${ACME} --region eu-west-1`,
  );
  expect([aws.calls, box.exists('.aws/config')]).toEqual([[], false]);
  await box.ok('sync https://ssoins-1.portal.eu-north-1.app.aws');
  expect(config(box)).toContain('sso_region = eu-north-1');
});

test('a second organisation is added beside the first, once', async ({ box, aws }) => {
  const before = config(box);
  aws.sso.accounts = [{ id: DEV, name: 'Client', roles: ['Admin'] }];
  const words = ['sync', ACME, '--region', 'eu-west-1'];
  expect([await box.ok([...words, '--dry-run']), config(box)]).toEqual(['+ client-admin\n', before]);
  expect(await box.ok(words)).toBe('+ client-admin\n');
  const after = config(box);
  expect(after.replace(before, '')).toMatch(/^\n\[sso-session acme\][^[]*\[profile client-admin\]\nsso_session = acme/);
  expect([await box.ok('sync acme.awsapps.com'), await box.ok(words), config(box)]).toEqual(['', '', after]);
  expect([await box.accountOf('client-admin'), aws.callsTo('Authorize').length]).toEqual([DEV, 1]);
});

test('a known URL keeps its session and region, and a new one takes no session’s name', async ({ box }) => {
  await box.ok(['sync', `${START_URL}/#/`]);
  expect(config(box).match(/\[sso-session/g)).toHaveLength(1);
  expect((await box.awsenv(['sync', START_URL, '--region', 'eu-west-1'])).stderr).toContain('set up in us-east-1');
  await box.ok('sync corp.awsapps.com --region eu-west-1');
  expect(config(box)).toContain('[sso-session corp-2]\nsso_start_url = https://corp.awsapps.com/start\n');
});

test('after a wrong region, the advised command works', async ({ empty: box, aws }) => {
  grant(aws, PROD, 'Production');
  aws.before.RegisterClient = () =>
    aws.calls.length === 1 ? Promise.reject(new Refused(400, 'InvalidRequestException')) : undefined;
  const { status, stderr } = await box.awsenv(['sync', ACME, '--region', 'us-east-1']);
  expect([status, box.exists('.aws/config')]).toEqual([1, false]);
  expect(stderr).not.toMatch(/sso_region|awsenv login/);
  const advised = /run (awsenv sync .*)/.exec(stderr)[1].replace('REGION', 'eu-west-1');
  expect(succeeded(await box.sh(advised))).toBe('+ production-admin\n');
});

test('the waiting line of a new portal gives a command that signs in by a code', async ({ empty: box, aws }) => {
  grant(aws, PROD, 'Production');
  const terminal = box.terminal(['awsenv', 'sync', ACME, '--region', 'eu-west-1'], { env: { BROWSER: 'true' } });
  const [, advised] = await terminal.see(/and run\n +(awsenv .*)\n/);
  await terminal.close();
  expect([succeeded(await box.sh(advised)), aws.callsTo('ConfirmDevice').length]).toEqual(['+ production-admin\n', 1]);
});

test('login of an unknown URL names sync, and a portal with no role says so', async ({ empty: box }) => {
  expect((await box.awsenv(['login', ACME])).stderr).toContain(`run awsenv sync ${ACME}`);
  expect((await box.awsenv(['sync', ACME, '--region', 'eu-west-1'])).stderr).toContain('acme gives you no role');
});
