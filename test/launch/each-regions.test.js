import { describe, expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, test, testWith } from '../support/sandbox.js';
import { gpgEncrypt, setUpGpg } from '../support/vaults.js';

const REGIONS = ['--regions', 'us-east-1, ap-east-1,us-east-1'];
const records = (stdout) => stdout.trim().split('\n').map(JSON.parse);

describe('--regions', () => {
  test('runs once for each label and region, on one set of credentials for each label', async ({ box, aws }) => {
    box.append('.aws/config', '[default]\nawsenv_env =\n  WHERE = {region}\n');
    const script = ['sh', '-c', 'echo $AWS_REGION $AWS_DEFAULT_REGION $WHERE'];
    const { stdout, stderr } = await box.awsenv(['each', '*', ...REGIONS, '--no-cache', '--', ...script]);
    const lines = ['dev', 'prod'].flatMap((label) =>
      ['ap-east-1', 'us-east-1'].map((region) => `${label} ${region}: ${region} ${region} ${region}`),
    );
    expect([stdout.trim().split('\n').sort(), stderr]).toEqual([
      lines,
      expect.stringContaining('4 of 4 runs succeeded'),
    ]);
    expect(['GetSessionToken', 'GetRoleCredentials'].map((call) => aws.callsTo(call).length)).toEqual([1, 1]);
  });

  test.for([[[]], [['--refresh']], [['--only']]])('JSON has the region, with %j', async ([more], { box }) => {
    const { stdout } = await box.awsenv([
      'each',
      'prod',
      ...REGIONS,
      ...more,
      '--json',
      '--',
      'printenv',
      'AWS_REGION',
    ]);
    const found = records(stdout).map(({ label, region, account, stdout }) => [label, region, account, stdout]);
    expect(found.sort()).toEqual(['ap-east-1', 'us-east-1'].map((region) => ['prod', region, PROD, `${region}\n`]));
  });

  test('a label is confirmed once, and a failure names its region', async ({ box }) => {
    box.append('.aws/config', 'awsenv_confirm = true\n[profile broken]\nsource_profile = gone\n');
    const terminal = box.terminal(
      `awsenv each dev broken --regions us-east-1,us-east-2 -- sh -c '[ $AWS_REGION = us-east-1 ]'`,
    );
    await terminal.answer('Type dev to go on: ', 'dev');
    await terminal.see('1 of 4 runs succeeded; 3 failed: dev us-east-2 (status 1), broken us-east-1 (status 125)');
    expect(await terminal.status()).toBe(1);
  });

  test.for([
    ['each dev --regions all -- echo ran', 2],
    ['each dev --regions us-east-1,ALL -- echo ran', 2],
    ['each dev --regions * --dry-run', 2],
    ['each dev --region all-regions -- echo ran', 2],
    ['dev --region all -- echo ran', 125],
    ['export dev --region all', 2],
    ['console dev --region all --print', 2],
  ])('%s says how to list the regions', async ([words, status], { box, aws }) => {
    const stderr = expect.stringContaining('aws ec2 describe-regions');
    expect([await box.awsenv(words), aws.calls]).toMatchObject([{ status, stdout: '', stderr }, []]);
  });

  test('bad regions run nothing, and a repeated --region stays last-wins', async ({ box }) => {
    for (const words of ['--regions us-east-1,', '--regions a;b', '--regions us-east-1 --region us-east-2']) {
      expect(await box.awsenv(`each dev ${words} -- echo ran`)).toMatchObject({ status: 2, stdout: '' });
    }
    const stdout = await box.ok('each dev --region us-east-1 --region us-east-2 --json -- printenv AWS_REGION');
    expect(records(stdout)).toEqual([expect.objectContaining({ stdout: 'us-east-2\n' })]);
    expect(stdout).not.toContain('"region"');
  });
});

describe('--dry-run', () => {
  test('prints labels, accounts and regions, and calls, asks and runs nothing', async ({ box, aws }) => {
    const role = box.addRole('role', 'dev', `awsenv_confirm = true\nmfa_serial = ${box.devKey.mfaSerial}\n`);
    box.append('.aws/config', '[profile helped]\ncredential_process = touch ran\n[profile p]\nsource_profile = prod\n');
    const rows = (await box.ok('each * --dry-run -- touch ran')).trim().split('\n');
    expect(rows.map((row) => row.split(/ +/))).toEqual([
      ['dev', '-', 'eu-west-1'],
      ['helped', '-', '-'],
      ['p', PROD, 'us-west-2'],
      ['prod', PROD, 'us-west-2'],
      ['role', OTHER, '-'],
    ]);
    const json = await box.ok(['each', 'dev', '--dry-run', '--json', '--role-arn', role, ...REGIONS]);
    expect(records(json)).toEqual(
      ['us-east-1', 'ap-east-1'].map((region) => ({ label: 'dev', account: OTHER, region })),
    );
    expect([aws.calls, box.exists('ran')]).toEqual([[], false]);
  });

  test('fails where the run would', async ({ box }) => {
    box.append('.aws/config', `aws_account_id = ${DEV}\n[profile broken]\nsource_profile = gone\n`);
    const stderr = expect.stringContaining('broken: ');
    expect(await box.awsenv('each dev broken --dry-run')).toMatchObject({
      status: 1,
      stdout: `dev  ${DEV}  eu-west-1\n`,
      stderr,
    });
    expect(await box.awsenv('each x* --dry-run')).toMatchObject({ status: 1, stdout: '' });
    expect(await box.awsenv('dev --only -- awsenv each prod --dry-run')).toMatchObject({ status: 1, stdout: '' });
  });

  testWith('gpg')('opens no encrypted place', async ({ box }) => {
    await setUpGpg(box);
    await gpgEncrypt(box, '.aws/credentials.gpg', `[sealed]\n${keyLines(box.devKey)}`);
    await box.ok('sealed true');
    await box.ok('lock');
    box.program('gpg', '#!/bin/sh\ncase "$*" in *--pinentry-mode*) ;; *) touch "$HOME/asked" ;; esac\nexit 2\n');
    for (const pattern of ['sealed', 's*']) expect(await box.ok(`each ${pattern} --dry-run`)).toMatch(/^sealed /);
    expect(box.exists('asked')).toBe(false);
  });
});
