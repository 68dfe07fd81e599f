// The gate, through the built program: accounts that only STS can tell, and guards that add up.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { Running } from '../generated/sequences/running.js';
import { BOTO3 } from '../support/clients.js';
import { NAMING_CLIENTS } from '../support/naming-clients.js';
import { DEV, keyLines, OTHER, processJson, PROD, ssoLines, succeeded, test, testWith } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';

const RULES = '.aws/awsenv.ini';
const [GUARD, EXEMPT] = ['awsenv_confirm = true\n', 'awsenv_confirm = false\n'];
const needsConfirmation = expect.stringContaining('needs confirmation');
const cluster = (name) => `awsenv_env =\n  KUBECONFIG = ${name}\n`;

/** `helped` gives whatever the file `reply` holds, and adds a line to `runs`. */
function addHelper(box, key, lines = '') {
  const line = `sh -c 'echo >> ~/runs; cat ${box.write('reply', processJson(key))}'`;
  box.append('.aws/config', `[profile helped]\ncredential_process = ${line}\n${lines}`);
}
const sessionIn = (box, account) => box.aws.principals.issueForRole(account, 'Helper', 'me', 7200);

/** Its credentials, from `reply.json`, last six seconds from its run, and so are due after three. */
function addBriefHelper(box, account) {
  const print = 'JSON.stringify({ ...require("./reply.json"), Expiration: new Date(Date.now() + 6000) })';
  box.append('.aws/config', `[profile helped]\ncredential_process = node -p '${print}'\n`);
  box.write('reply.json', processJson(sessionIn(box, account)));
}

function turnStsOff(aws) {
  aws.before.GetCallerIdentity = () => {
    throw new Refused(403, 'AccessDenied', 'not from this network');
  };
}

describe('an account that the settings do not give', () => {
  test.for([
    ['a key', 'dev', () => {}],
    ['an alias of a key', 'short', (box) => box.append('.aws/config', '[profile short]\nsource_profile = dev\n')],
    ['a helper with a session', 'helped', (box) => addHelper(box, sessionIn(box, DEV))],
    ['a helper with a key', 'helped', (box) => addHelper(box, box.devKey)],
  ])('guards %s from the first launch, for one call to STS', async ([, label, add], { box, aws }) => {
    add(box);
    box.write(RULES, `[${DEV}]\n${GUARD}${cluster('dev')}`);
    for (let run = 0; run < 3; run++) expect(await box.refusal(label)).toEqual(needsConfirmation);
    expect((await box.environmentOf([label, '--yes'])).KUBECONFIG).toBe('dev');
    expect(aws.callsTo('GetCallerIdentity')).toHaveLength(1);

    aws.calls.length = 0;
    for (const option of ['--quiet', '--refresh', '--only']) await box.ok([label, option, '--yes', 'true']);
    expect([aws.calls, box.exists('runs') ? box.read('runs') : '\n']).toEqual([[], '\n']);
    expect(JSON.parse(await box.ok(`list -F json ${label}`))[0].account).toBe(DEV);
  });

  test('is learned before an MFA code is spent, and once where the cache is off', async ({ box, aws }) => {
    box.append('.aws/config', `mfa_serial = ${box.devKey.mfaSerial}\n`);
    box.write(RULES, `[${DEV}]\n${GUARD}awsenv_env =\n  ID = {account}\n`);
    const terminal = box.terminal('awsenv dev --no-cache printenv ID');
    await terminal.answer('Type dev to go on: ', 'dev');
    await terminal.answer('code', aws.principals.nextCode(box.devKey));
    await terminal.see(`\n${DEV}\n`);
    expect(aws.actions()).toEqual(['GetCallerIdentity', 'GetSessionToken']);
  });

  test('may be any guarded one where STS does not tell', async ({ box, aws }) => {
    turnStsOff(aws);
    addHelper(box, sessionIn(box, DEV));
    const file = box.write(RULES, `[${PROD}]\n${GUARD}${cluster('prod')}`);
    for (const label of ['dev', 'helped']) {
      expect(await box.refusal(label)).toMatch(RegExp(`confirmation .*account of ${label} is not known .*${file}:2`));
      expect(await box.awsenv(`${label} --yes printenv KUBECONFIG`)).toMatchObject({
        stdout: '',
        stderr: expect.stringContaining("so no account's section of awsenv.ini holds"),
      });
    }
    const env = { AWS_ENDPOINT_URL: 'http://127.0.0.1:1' };
    expect(await box.refusal(['dev', '--no-session'], { env })).toMatch(/confirmation .*cannot reach/);
    await box.ok('dev --no-session --yes true', { env });

    box.append(RULES, `[dev]\n${EXEMPT}`);
    await box.ok('dev true');
    box.write(RULES, `[*]\n${GUARD}[${DEV}]\n${EXEMPT}`);
    expect(await box.refusal('dev')).toEqual(needsConfirmation);
  });

  test('is not taken from an MFA device', async ({ box }) => {
    const device = `mfa_serial = arn:aws:iam::${PROD}:mfa/pat\n`;
    box.append('.aws/config', device);
    addHelper(box, sessionIn(box, OTHER), device);
    box.write(RULES, [PROD, OTHER, DEV].map((account) => `[${account}]\n${cluster(account)}`).join(''));
    expect(JSON.parse(await box.ok('list -F json helped'))[0].account).toBeNull();
    expect((await box.environmentOf('helped')).KUBECONFIG).toBe(OTHER);
    expect((await box.environmentOf(['dev', '--no-session'])).KUBECONFIG).toBe(DEV);
    await box.ok('helped awsenv current --verify');
  });

  test('is learned anew when a helper gives other credentials', async ({ box }) => {
    addHelper(box, { ...sessionIn(box, DEV), expiresAt: Date.now() + 3_600_000 });
    box.write(RULES, `[${PROD}]\n${GUARD}`);
    await box.ok('helped true');
    box.write('reply', processJson(sessionIn(box, PROD)));
    for (const option of ['--no-cache', '--min-ttl=90m']) {
      expect(await box.refusal(['helped', option]), option).toEqual(needsConfirmation);
    }
  });

  test('is that of the key which opens the console, and not that of a cached session', async ({ box, aws }) => {
    addHelper(box, box.devKey);
    box.write(RULES, `[${PROD}]\n${GUARD}`);
    await box.ok('helped true');
    box.write('reply', processJson(aws.principals.addUser(PROD)));
    expect(await box.awsenv('console helped --print')).toMatchObject({ stdout: '', stderr: needsConfirmation });
  });

  test('brings the settings that change how credentials are made, also to a renewal', async ({ box, aws }) => {
    box.env.AWSENV_ASKPASS = box.program('askpass', '#!/bin/sh\necho dev\n');
    box.write(RULES, `[${DEV}]\n${GUARD}awsenv_dialog = true\nawsenv_session = false\n`);
    expect(await box.keyOf('dev')).toBe(box.devKey);
    const command = new Running(box, ['awsenv', 'dev', '--refresh', '--']);
    await command.run('awsenv lock');
    expect(JSON.parse(succeeded(await command.askForCredentials())).AccessKeyId).toBe(box.devKey.id);
    expect(aws.actions()).toEqual(['GetCallerIdentity']);
  });

  test('gives each region of each its section, and a helper that fails stops only its own label', async ({ box }) => {
    box.append('.aws/config', '[profile broken]\ncredential_process = false\n');
    box.write(RULES, `[${DEV}]\n${cluster('{region}')}[${OTHER}]\n${GUARD}`);
    expect(
      await box.awsenv('each broken dev --regions us-east-1,eu-west-1 --jobs 1 -- printenv KUBECONFIG'),
    ).toMatchObject({
      status: 1,
      stdout: 'dev us-east-1: us-east-1\ndev eu-west-1: eu-west-1\n',
    });
    expect(await box.refusal('broken')).toMatch(/^awsenv: the credential_process of broken/);
    expect((await box.awsenv('use broken')).stderr).toEqual(needsConfirmation);
    await box.ok('use broken --yes');
  });

  test('is checked again where credentials have become due during the confirmation', async ({ box }) => {
    addBriefHelper(box, DEV);
    box.write(RULES, `[${DEV}]\n${GUARD}`);
    const terminal = box.terminal('awsenv helped true');
    await terminal.see('Type helped to go on: ');
    box.write('reply.json', processJson(sessionIn(box, OTHER)));
    await sleep(3100);
    terminal.type('helped');
    await terminal.see(`moved from account ${DEV} to ${OTHER}`);
    expect(await terminal.status()).toBe(125);
  });

  test('holds for a run of each that waits until its credentials are due', async ({ box }) => {
    addBriefHelper(box, DEV);
    box.write('next', processJson(sessionIn(box, OTHER)));
    box.write(RULES, `[${OTHER}]\n${GUARD}`);
    const script = 'echo ran; cp next reply.json; sleep 4';
    const { stdout, stderr } = await box.awsenv(['each', 'prod', 'helped', '--jobs', '1', '--', 'sh', '-c', script]);
    expect([stdout, stderr]).toEqual(['prod: ran\n', expect.stringContaining(`from account ${DEV} to ${OTHER}`)]);
  });
});

test('a key of another provider has no account, and goes to no AWS endpoint', async ({ box, aws }) => {
  const key = { id: 'minio', secret: 'minio-secret' };
  box.append('.aws/credentials', `[minio]\n${keyLines(key)}`);
  addHelper(box, key);
  box.write(RULES, `[${PROD}]\n${GUARD}`);
  box.write('repo/.awsenv', `account = ${PROD}\n`);
  for (const label of ['minio', 'helped']) {
    expect(await box.awsenv(`${label} true`)).toMatchObject({ status: 0, stderr: '' });
    expect(await box.refusal(label, { cwd: box.path('repo') })).toMatch(/confirmation .*not one of AWS's/);
  }
  box.append('.aws/config', `aws_account_id = ${PROD}\n`);
  const env = { AWS_ENDPOINT_URL: undefined };
  expect(await box.refusal(['helped', '--yes'], { env })).toContain('is not sent to AWS');
  expect((await box.awsenv('minio awsenv current --verify', { env })).stderr).toContain('is not sent to AWS');
  expect(aws.calls).toEqual([]);
});

describe('--role-arn', () => {
  test.for([
    ['its account', `[${DEV}]\n${EXEMPT}${cluster('dev')}`, `aws_account_id = ${DEV}\n`],
    ['an account that STS tells', `[${DEV}]\n${EXEMPT}${cluster('dev')}`, ''],
    ['its name', `[dev]\n${EXEMPT}`, ''],
    ['its profile', '', EXEMPT],
  ])('does not take along what a label has by %s', async ([, section, lines], { box, aws }) => {
    box.append('.aws/config', lines);
    box.write(RULES, `[*]\n${GUARD}${section}`);
    await box.ok('dev true');
    const role = ['dev', '--role-arn', aws.principals.addRole(PROD, 'Admin')];
    expect(await box.refusal(role)).toEqual(needsConfirmation);
    expect((await box.environmentOf([...role, '--yes'])).KUBECONFIG).toBeUndefined();
  });

  test('keeps the guard of the label’s account, and runs a helper once for that', async ({ box, aws }) => {
    addHelper(box, box.devKey);
    const role = ['helped', '--role-arn', aws.principals.addRole(OTHER, 'Audit')];
    box.write(RULES, `[${DEV}]\n${GUARD}`);
    await box.ok([...role, '--yes', 'true']);
    expect(await box.refusal(role)).toEqual(needsConfirmation);
    expect([box.read('runs'), aws.actions()]).toEqual(['\n', ['GetCallerIdentity', 'AssumeRole']]);
  });
});

test.for([
  ['a pattern', `[prod*]\n${GUARD}`, '', '', true],
  ['a pattern, past an exemption there', `[prod*]\n${GUARD}[eu]\n${EXEMPT}`, '', '', true],
  ['a pattern, but not past its own line', `[prod*]\n${GUARD}`, '', EXEMPT, false],
  ['nothing, where the included is exempt', `[prod*]\n${GUARD}`, EXEMPT, '', false],
  ['its own pattern, though the included is exempt', `[eu]\n${GUARD}`, EXEMPT, '', true],
  ['nothing, where it is exempt from [*]', `[*]\n${GUARD}[eu]\n${EXEMPT}`, '', '', false],
  ['no section of another account', `[${PROD}]\n${GUARD}`, '', `sso_account_id = ${OTHER}\n`, false],
])('through include_profile, a label is guarded by %s', async ([, rules, ofProd, own, asks], { box, aws }) => {
  aws.sso.accounts.push({ id: OTHER, name: 'Other', roles: ['Admin'] });
  box.edit('.aws/config', 'region = us-west-2\n', `$&${ofProd}`);
  box.append('.aws/config', `[profile base]\nparent_profile = prod\n[profile eu]\ninclude_profile = base\n${own}`);
  box.write(RULES, rules);
  expect(await box.awsenv('eu true')).toMatchObject(asks ? { status: 125, stderr: needsConfirmation } : { status: 0 });
});

testWith(BOTO3).for([
  ['the folder', (box) => box.write('.awsenv', `account = ${DEV}\n`)],
  ['an include', (box) => box.write(RULES, `[base]\n${GUARD}`)],
])('%s stops a program that names an Identity Center profile', async ([, guard], { box }) => {
  box.append('.aws/config', `[profile base]\noutput = json\n[profile eu]\n${ssoLines(PROD)}include_profile = base\n`);
  const keysOf = await NAMING_CLIENTS[1].setUp(box);
  const accounts = async () => (await keysOf(['dev', '--refresh'], ['eu', 'prod'])).map((key) => key?.account);
  expect(await accounts()).toEqual([PROD, PROD]);
  guard(box);
  expect(await accounts()).toEqual([undefined, box.exists(RULES) ? PROD : undefined]);
});

test.for([
  ['logout', 'prod', 'GetRoleCredentials'],
  ['logout', 'role', 'AssumeRole'],
  ['lock', 'dev', 'GetSessionToken'],
  ['lock role', 'role', 'AssumeRole'],
])('%s while %s is being fetched leaves those credentials in no file', async ([words, label, action], { box, aws }) => {
  box.addRole('role', 'prod');
  aws.after[action] = async () => void (await box.ok(words));
  const { secret } = await box.keyOf(label);
  expect(box.filesHolding(secret)).toEqual([]);

  delete aws.after[action];
  box.signIn();
  expect(box.filesHolding((await box.keyOf(label)).secret)).toHaveLength(1);
});

test('a lock of another label takes nothing from a launch that is fetching', async ({ box, aws }) => {
  aws.after.GetRoleCredentials = async () => void (await box.ok('lock dev'));
  await box.ok('prod true');
  expect(readdirSync(join(box.runtime, 'cache'))).toHaveLength(1);
});
