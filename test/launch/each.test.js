import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { DEV, ssoLines, succeeded, test, testOnLinuxWith, testWith, until } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';
import { CTRL_C } from '../support/terminal.js';

function addAccounts(box, ...names) {
  for (const [index, name] of names.entries()) {
    const id = String(300_000_000_000 + index);
    box.aws.sso.accounts.push({ id, name, roles: ['Admin'] });
    box.append('.aws/config', `[profile ${name}]\n${ssoLines(id)}`);
  }
}

const sortedLines = (text) => text.trimEnd().split('\n').sort();

test('each line carries its label, on its own stream', async ({ box }) => {
  addAccounts(box, 'app-a', 'app-b', 'web');
  const script = 'printf "one\\ntw"; sleep 0.1; printf "o $AWSENV_LABEL"; echo warn >&2';
  const { status, stdout, stderr } = await box.awsenv(['each', 'app-*', 'app-[ab]', '--', 'sh', '-c', script]);
  expect(sortedLines(stdout)).toEqual(['app-a: one', 'app-a: two app-a', 'app-b: one', 'app-b: two app-b']);
  expect(sortedLines(stderr)).toEqual(['app-a: warn', 'app-b: warn', 'awsenv: 2 of 2 labels succeeded']);
  expect(status).toBe(0);
});

test('--json gives a record a label, and one failure fails the run', async ({ box, aws }) => {
  addAccounts(box, 'app-a', 'app-b');
  box.append('.aws/config', `[profile app-c]\n${ssoLines(DEV, 'NotGranted')}`);
  const script = 'printf $AWS_ACCESS_KEY_ID; test $AWSENV_LABEL = app-a || exit 3';
  const { status, stdout, stderr } = await box.awsenv(['each', 'app-?', '--json', '--', 'sh', '-c', script]);
  const records = sortedLines(stdout).map((line) => JSON.parse(line));
  expect(records).toMatchObject([
    { label: 'app-a', account: '300000000000', status: 0, signal: null, stderr: '', error: null },
    { label: 'app-b', account: '300000000001', status: 3 },
    { label: 'app-c', status: 125, stdout: '', error: expect.stringContaining('No access') },
  ]);
  for (const record of records.slice(0, 2)) expect(aws.principals.keys.get(record.stdout).account).toBe(record.account);
  expect([status, stderr]).toEqual([
    1,
    'awsenv: 1 of 3 labels succeeded; 2 failed: app-b (status 3), app-c (status 125)\n',
  ]);
});

testOnLinuxWith('/usr/bin/time')('--json holds large output once, and cuts no character', async ({ box }) => {
  const [line, megabytes] = ['caf\u00e9 \u{1f600} "\\\x7f', 100];
  const produce = `yes '${line}' | head -c ${megabytes}000000`;
  const run = `/usr/bin/time -f %M -o peak awsenv each prod --json -- sh -c "$0" > record`;
  succeeded(await box.exec(['sh', '-c', run, produce]));
  expect(Number(box.read('peak')) / 1000).toBeLessThan(3 * megabytes);
  const expected = Buffer.alloc(megabytes * 1e6, `${line}\n`).toString();
  expect(JSON.parse(box.read('record')).stdout === expected).toBe(true);
});

test('commands run together, and no more than --jobs', async ({ box }) => {
  addAccounts(box, 'app-a', 'app-b', 'app-c');
  await box.ok([
    'each',
    'app-*',
    '--',
    'sh',
    '-c',
    'touch at.$AWSENV_LABEL; until [ $(ls at.* | wc -l) = 3 ]; do sleep 0.05; done',
  ]);
  await box.ok(['each', 'app-*', '--jobs', '1', '--', 'sh', '-c', 'mkdir only && sleep 0.2 && rmdir only']);
});

test('no match is 1, and wrong usage is 2', async ({ box }) => {
  expect(await box.awsenv('each nothing-* -- true')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no label matches'),
  });
  for (const words of ['each prod', 'each -- true', 'each prod --jobs 0 -- true']) {
    expect((await box.awsenv(words)).status).toBe(2);
  }
});

test('after use, * does not run twice in one account', async ({ box }) => {
  await box.ok('use prod');
  expect(sortedLines(await box.ok('each * -- echo ran'))).toEqual(['dev: ran', 'prod: ran']);
});

test('one sign-in and one MFA code serve all, before any command starts', async ({ box, aws }) => {
  rmSync(box.tokenFile());
  addAccounts(box, 'app-a', 'app-b');
  for (const name of ['c', 'd']) {
    const role = aws.principals.addRole(DEV, name, { needsMfa: true });
    box.append(
      '.aws/config',
      `[profile app-${name}]\nrole_arn = ${role}\nsource_profile = dev\nmfa_serial = ${box.devKey.mfaSerial}\n`,
    );
  }
  const terminal = box.terminal(['awsenv', 'each', 'app-*', '--', 'touch', 'started']);
  await terminal.see('MFA code');
  expect(box.exists('started')).toBe(false);
  terminal.type(aws.principals.nextCode(box.devKey));
  await terminal.see('4 of 4 labels succeeded');
  expect([aws.callsTo('Authorize').length, aws.callsTo('GetSessionToken').length]).toEqual([1, 1]);
});

test('Ctrl-C stops them all, starts no more and leaves no file', async ({ box }) => {
  addAccounts(box, 'app-a', 'app-b', 'app-c');
  const script = 'trap "echo stopped; exit 9" INT; echo running; while :; do sleep 0.05; done';
  const terminal = box.terminal(['awsenv', 'each', 'app-*', '--jobs', '2', '--', 'bash', '-c', script]);
  await until(() => terminal.text.match(/running/g)?.length === 2);
  terminal.press(CTRL_C);
  await terminal.see('1 not started');
  expect(await terminal.status()).toBe(130);
  expect(terminal.text.match(/stopped/g)).toHaveLength(2);
  expect(box.liveFiles()).toEqual([]);
});

test('a word with no wildcard that names no label runs nothing', async ({ box }) => {
  expect(await box.awsenv('each dev prdo -- echo ran')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('did you mean prod'),
  });
  expect(await box.ok('each prod nothing-* -- echo ran')).toBe('prod: ran\n');
});

testWith('/dev/full').for([
  ['| head -1', 141],
  ['>/dev/full', 1],
])('when writing fails, as with %s, it ends its commands and cleans up', async ([output, status], { box }) => {
  const stubborn = `sh -c 'echo $$ >> pids; trap "" TERM PIPE; while :; do echo y 2>&-; sleep 0.05; done'`;
  expect((await box.sh(`set -o pipefail; awsenv each dev prod -- ${stubborn} ${output}`)).status).toBe(status);
  for (const pid of box.read('pids').trim().split('\n')) expect(() => process.kill(Number(pid), 0)).toThrow();
  expect(box.liveFiles()).toEqual([]);
});

testWith('/dev/full')('a command that has ended by the time its output fails leaves no file', async ({ box }) => {
  const { status, stderr } = await box.sh('awsenv each dev -- echo x >/dev/full');
  expect([status, stderr, box.liveFiles()]).toEqual([1, expect.stringContaining('cannot write the output'), []]);
});

test('a pattern with many stars is decided at once', async ({ box }) => {
  addAccounts(box, 'a'.repeat(60));
  const run = (pattern) => box.sh(`ulimit -t 20; exec awsenv each '${pattern}' -- true`);
  expect(await run(`${'*a'.repeat(25)}b`)).toMatchObject({ status: 1, stderr: expect.stringContaining('no label') });
  expect(await run(`${'*a'.repeat(25)}*`)).toMatchObject({ status: 0 });
});

test('patterns match as in bash', async ({ box }) => {
  const names = ['a', 'ab', 'aab', 'abab', 'ba1', 'a1b1', 'a.b', 'b-a'];
  const patterns = ['a*b', '*a*1', '*a*b*1', 'a*a*b', '*ab*ab', '?*?*?*?', '*[!a]*[0-9]', '*.*', '*[*-]*', 'a**'];
  addAccounts(box, ...names);
  for (const name of [...names, 'dev', 'prod']) box.write(`labels/${name}`, '');
  for (const pattern of patterns) {
    const { stdout } = await box.sh(`cd labels; printf '%s: x\n' ${pattern}`);
    expect(sortedLines(await box.ok(['each', pattern, '--', 'echo', 'x'])), pattern).toEqual(sortedLines(stdout));
  }
});

test('it outlasts the throttling of STS', async ({ box, aws }) => {
  for (const name of ['role-1', 'role-2', 'role-3']) box.addRole(name, 'prod');
  // Each role is turned away more often than the SDK would try.
  aws.before.AssumeRole = ({ params }) =>
    aws.calls.filter((call) => call.params.RoleArn === params.RoleArn).length <= 4
      ? Promise.reject(new Refused(400, 'Throttling', 'Rate exceeded'))
      : undefined;
  expect((await box.awsenv('each role-* -- true')).stderr).toContain('3 of 3 labels succeeded');
});

test('a throttled call that carries a code is not repeated', async ({ box, aws }) => {
  box.addRole('role', 'dev', `mfa_serial = ${box.devKey.mfaSerial}\n`, { needsMfa: true });
  aws.before.GetSessionToken = aws.before.AssumeRole = () => Promise.reject(new Refused(400, 'Throttling'));
  const { stderr } = await box.awsenv(`each prod role --mfa-code ${aws.principals.nextCode(box.devKey)} -- true`);
  expect(stderr).toContain('1 of 2 labels succeeded');
  expect(aws.calls.filter(({ params }) => params.TokenCode)).toHaveLength(1);
});
