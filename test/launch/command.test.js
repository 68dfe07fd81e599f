import { existsSync, statSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { IS_STANDALONE, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';

const CAN_EXEC = IS_STANDALONE || process.execve !== undefined;

test('every word arrives unchanged, with or without --', async ({ box }) => {
  const command = ['printf', '[%s]', 'a b', '', '$HOME', '--help', '007', '--', '--region', '*'];
  const printed = '[a b][][$HOME][--help][007][--][--region][*]';
  expect(await box.ok(['prod', '--', ...command])).toBe(printed);
  expect(await box.ok(['prod', ...command])).toBe(printed);
  expect(await box.ok(['--quiet', 'run', 'prod', '--region=eu-north-1', ...command])).toBe(printed);
});

test('the streams are the command’s own', async ({ box }) => {
  const result = await box.awsenv(['prod', 'sh', '-c', 'cat; echo oops >&2'], { input: 'data' });
  expect(result).toEqual({ status: 0, signal: null, stdout: 'data', stderr: 'oops\n' });
});

testWith('/proc/self/fd')('descriptors above stderr are handed on', async ({ box }) => {
  box.write('three', 'from three\n');
  expect(succeeded(await box.sh('awsenv prod -- sh -c "cat <&3; cat <&9" 3<three 9<<<nine'))).toBe(
    'from three\nnine\n',
  );
  expect(succeeded(await box.sh('awsenv prod -- cat <(echo substituted)'))).toBe('substituted\n');
  const listing = async (start) => succeeded(await box.sh(`${start} ls /proc/self/fd 4<three 700<three`));
  expect(await listing('awsenv prod')).toBe(await listing(''));
  expect(await box.ok('prod ls /proc/self/fd')).toBe(succeeded(await box.exec(['ls', '/proc/self/fd'])));
});

test('a pipe that it shares stays in blocking mode', async ({ box }) => {
  const late = '(sleep 1.5; echo late)';
  for (const reader of [
    'awsenv prod cat',
    'awsenv export prod --no-cache >/dev/null; cat',
    ...(CAN_EXEC ? ['awsenv prod --no-cache --exec cat'] : []),
  ]) {
    expect(await box.sh(`${late} | (${reader})`)).toMatchObject({ status: 0, stdout: 'late\n', stderr: '' });
  }
});

test('it ends as the command ends', async ({ box }) => {
  expect(await box.awsenv(['prod', 'sh', '-c', 'exit 42'])).toMatchObject({ status: 42, stderr: '' });
  for (const signal of ['TERM', 'INT', 'KILL', 'PIPE', 'USR1', 'SEGV', 'ABRT', 'BUS', 'ILL', 'FPE']) {
    expect(await box.awsenv(['prod', 'sh', '-c', `kill -${signal} $$`])).toMatchObject({
      signal: `SIG${signal}`,
      stderr: '',
    });
  }
  expect(box.liveFiles()).toEqual([]);
});

test('126 and 127 are as for env', async ({ box }) => {
  box.write('plain', 'echo no');
  expect(await box.awsenv('prod no-such-program')).toMatchObject({
    status: 127,
    stderr: expect.stringContaining('not found'),
  });
  expect(await box.awsenv(['prod', ''])).toMatchObject({ status: 127 });
  expect(await box.awsenv('prod ./plain')).toMatchObject({
    status: 126,
    stderr: expect.stringContaining('permission denied'),
  });
  expect(box.liveFiles()).toEqual([]);
});

test('with no command it starts $SHELL, else /bin/sh', async ({ box }) => {
  const SHELL = box.program('my-shell', '#!/bin/sh\necho "mine $SHELLSTACK"\n');
  expect(await box.ok('prod', { env: { SHELL } })).toBe('mine aws:prod\n');
  expect(await box.ok('prod', { input: 'echo $0' })).toBe('/bin/sh\n');
});

test('an unknown label never falls back to [default]', async ({ box, aws }) => {
  box.append('.aws/credentials', box.read('.aws/credentials').replace('[dev]', '[default]'));
  expect(await box.refusal('dve')).toMatch(/did you mean dev\?\n {2}Labels: default, dev, prod/);
  expect(await box.refusal('')).toContain('unknown label ""');
  expect(aws.calls).toEqual([]);
});

test('run reaches a label that is a command word', async ({ box }) => {
  box.write('.aws/config', box.read('.aws/config').replace('profile prod', 'profile list'));
  expect(await box.accountOf(['run', 'list'])).toBe(PROD);
});

test.for([
  [['--bogus', 'prod'], 'unknown option --bogus'],
  [['prod', '--region'], '--region needs a value'],
  [['prod', '--region', 'a.b/c'], 'not a region'],
  [['prod', '--duration', 'soon'], 'not a length of time'],
  [['prod', '--duration', '5m'], 'no less than 15 minutes'],
  [['prod', '--mfa-code', '12'], 'six digits'],
  [['prod', '--quiet=1'], 'takes no value'],
])('a launch with %j is refused', async ([words, message], { box }) => {
  expect(await box.refusal(words)).toContain(message);
});

describe('the legacy file', () => {
  test('is private under any umask, holds the credentials, and goes with the command', async ({ box }) => {
    const script = "umask 0; awsenv prod -- sh -c 'F=$AWS_CREDENTIAL_FILE; echo $F; ls -l $F | cut -c1-10; cat $F'";
    const [file, mode, ...lines] = succeeded(await box.sh(script))
      .trim()
      .split('\n');
    const { id, secret, token } = await box.keyOf('prod');
    expect([mode, ...lines]).toEqual([
      '-rw-------',
      `AWSAccessKeyId=${id}`,
      `AWSSecretKey=${secret}`,
      `AWSSessionToken=${token}`,
      `aws_session_token=${token}`,
    ]);
    expect(existsSync(file)).toBe(false);
    expect(statSync(box.runtime).mode & 0o777).toBe(0o700);
  });

  test('has two lines for long-term keys', async ({ box }) => {
    const content = await box.ok(['dev', '--no-session', 'sh', '-c', 'cat "$AWS_CREDENTIAL_FILE"']);
    expect(content).toBe(`AWSAccessKeyId=${box.devKey.id}\nAWSSecretKey=${box.devKey.secret}\n`);
  });

  test('of a killed launcher goes at the next launch, and that of a running one stays', async ({ box }) => {
    const start = () =>
      box.start(['awsenv', 'prod', 'sh', '-c', 'echo $AWS_CREDENTIAL_FILE; exec cat'], { input: null });
    const [killed, running] = [start(), start()];
    await until(() => killed.output.stdout && running.output.stdout);
    process.kill(-killed.pid, 'SIGKILL');
    await killed.done;
    const exist = () => [killed, running].map(({ output }) => existsSync(output.stdout.trim()));
    expect(exist()).toEqual([true, true]);
    await box.ok('prod true');
    expect(exist()).toEqual([false, true]);
  });
});

test('--exec keeps the process id where Node can, and is a clear error elsewhere', async ({ box }) => {
  if (!CAN_EXEC) return expect(await box.refusal(['prod', '--exec'])).toContain('needs Node 22.15');
  const child = box.start(['awsenv', 'prod', '--exec', 'sh', '-c', 'echo $$ $AWS_CREDENTIAL_FILE; read _; exit 3'], {
    input: null,
  });
  await until(() => child.output.stdout);
  const [pid, file] = child.output.stdout.trim().split(' ');
  expect(Number(pid)).toBe(child.pid);
  await box.ok('prod true');
  expect(existsSync(file)).toBe(true);

  child.stdin.end();
  expect(await child.done).toMatchObject({ status: 3, stderr: '' });
  await box.ok('prod true');
  expect(existsSync(file)).toBe(false);
  expect(await box.awsenv('prod --exec no-such-program')).toMatchObject({ status: 127 });
  expect(await box.sh('awsenv prod --exec yes | head -1')).toMatchObject({ stdout: 'y\n', stderr: '' });
  expect(await box.sh('awsenv prod --exec cat <(echo substituted)')).toMatchObject({ stdout: 'substituted\n' });
});

describe('.awsenv', () => {
  test('names the label for a tree, and the launch says so', async ({ box }) => {
    const file = box.write('project/.awsenv', 'label = prod\nregion = ap-south-1\n');
    box.write('project/a/b/file', '');
    const result = await box.awsenv('--quiet -- printenv SHELLSTACK AWS_REGION', { cwd: box.path('project/a/b') });
    expect(result).toMatchObject({ stdout: 'aws:prod\nus-west-2\n', stderr: `awsenv: using prod, from ${file}\n` });
  });

  test('never passes over a broken file for one further up', async ({ box }) => {
    box.write('.awsenv', 'label = prod\n');
    const cwd = box.path('inner');
    for (const [content, message] of [
      ['', 'names no label'],
      ['label = dev\nlabel = prod', ':2: '],
      ['label = --no-session', 'unknown label'],
    ]) {
      box.write('inner/.awsenv', content);
      expect(await box.refusal([], { cwd })).toContain(message);
    }
  });

  test('is asked for when there is none', async ({ box }) => {
    expect(await box.refusal([])).toContain('there is no .awsenv');
  });
});
