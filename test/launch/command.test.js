import { constants, existsSync, statSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { BUILDS, CAN_EXEC, IS_LINUX, processJson, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring, withKey } from '../support/vaults.js';

/** Each way to start a command, as the words in front of it. */
const STARTS = ['prod --', 'each prod --quiet --', ...(CAN_EXEC ? ['prod --exec --'] : [])];
const unlabelled = (text) => text.replace(/^prod: /gm, '');
const blockingModes = (fdinfo) => fdinfo.match(/\d+/g).map((flags) => !(parseInt(flags, 8) & constants.O_NONBLOCK));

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

test.for(['prod --', 'each prod --quiet --'])('awsenv %s hands on pipes at any number', async (start, { box }) => {
  const run = async (script) => unlabelled(succeeded(await box.sh(script.replace('START', `awsenv ${start}`))));
  expect(await run(`(exec 2>&1 5>&1 6>&2; START sh -c 'echo five >&5; echo six >&6') | cat`)).toBe('five\nsix\n');
  expect(await run(`(exec 5>&1 6>&1 >/dev/null; START sh -c 'echo five >&5; echo six >&6') | cat`)).toBe('five\nsix\n');
  expect(await run('START cat <(echo substituted)')).toBe('substituted\n');
});

testWith('make')('the job server of make reaches a make inside the command', async ({ box }) => {
  box.write('Makefile', 'outer:\n\t+@awsenv prod -- make -s inner\ninner:\n\t@echo $(MAKEFLAGS)\n');
  // With 3 and 4 taken and then closed, make's pipe comes after the runtime's first descriptors.
  box.edit('Makefile', '@awsenv', '@sleep 0.1; exec 3<&- 4<&-; awsenv');
  expect(await box.sh('make -s -j2 3</dev/null 4</dev/null')).toMatchObject({
    stdout: expect.stringContaining('-j2'),
    stderr: '',
  });
});

testWith('zsh')('as on macOS, descriptors are found through /dev/fd', async ({ box }) => {
  box.install(BUILDS.package);
  const preload = box.write('darwin.cjs', "Object.defineProperty(process, 'platform', { value: 'darwin' });");
  const script = `awsenv prod -- cat <(echo hi); exec 5>&1 6>&1; awsenv prod -- sh -c 'cat <&3 >&6' 3<<<three`;
  const result = await box.exec(['zsh', '-fc', `(${script}) | cat`], { env: { NODE_OPTIONS: `--require ${preload}` } });
  expect(result).toMatchObject({ stdout: 'hi\nthree\n', stderr: '' });
});

testWith('/proc/self/fdinfo')('a helper leaves the shared pipes in blocking mode', async ({ box }) => {
  // execa would switch them as it loads, but for scripts/execa-patch.js.
  box.program('vault', '#!/bin/sh\ngrep -h flags /proc/$PPID/fdinfo/[012] > "$HOME/flags"; cat "$HOME/reply"\n');
  box.write('reply', processJson(box.devKey));
  box.append('.aws/config', '[profile helped]\ncredential_process = vault\n');
  succeeded(await box.sh('set -o pipefail; echo | awsenv export helped --no-session 2>&1 | cat'));
  expect(blockingModes(box.read('flags'))).toEqual([true, true, true]);
});

// yargs looks at stdout as it loads, and a proxy's agent at stderr.
testWith('/proc/self/fdinfo').for([
  'awsenv list; note $$',
  'awsenv export prod; note $$',
  'eval "$(awsenv init bash)"; awsenv switch prod; note $$',
  `awsenv each prod -- sh -c 'note $PPID'`,
])('the shared pipes stay in blocking mode through %s', async (line, { box }) => {
  box.program('note', '#!/bin/sh\ngrep -h flags /proc/$1/fdinfo/[012] > "$HOME/flags"\n');
  succeeded(await box.sh(`set -o pipefail; echo | bash -e ${box.write('script', line)} 2>&1 | cat`));
  expect(blockingModes(box.read('flags'))).toEqual([true, true, true]);
});

testWith(...KEYRING_PROGRAMS).for([['qa'], ['each', 'q*'], ['pick', 'qa']])(
  "%s hands on no descriptor of the keychain's or of awsenv's own",
  async (words, { box }) => {
    await startKeyring(box);
    await box.ok('add qa --env', withKey(box.devKey));
    const list = ['--quiet', '--', 'sh', '-c', 'ls /proc/$$/fd > descriptors'];
    await box.ok(['prod', ...list]);
    const usual = box.read('descriptors');
    // After `lock`, a search for labels opens the keychain. On a terminal, yargs opens that too.
    await box.ok('lock');
    box.write('descriptors', '');
    expect(await box.terminal(['awsenv', ...words, ...list]).status()).toBe(0);
    expect(box.read('descriptors')).toBe(usual);
  },
);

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
    expect(await box.sh(`ulimit -c 0; exec awsenv prod sh -c 'kill -${signal} $$'`)).toMatchObject({
      signal: `SIG${signal}`,
      stderr: '',
    });
  }
  expect(box.liveFiles()).toEqual([]);
});

describe.for(STARTS)('awsenv %s', (start) => {
  const run = (box, ...words) => box.awsenv([...start.split(' '), ...words]);

  test('runs a script that has no #! line', async ({ box }) => {
    box.write('deploy', 'echo "$0 $# $1 $SHELLSTACK"\n', 0o755);
    box.program('on-path', 'echo found\n');
    expect(unlabelled(succeeded(await run(box, './deploy', 'a b', '')))).toBe('./deploy 2 a b aws:prod\n');
    expect(unlabelled(succeeded(await run(box, 'on-path')))).toBe('found\n');
  });

  test('gives 126 or 127 and the name of what cannot start', async ({ box }) => {
    box.write('plain', 'echo no');
    box.write('folder/file', '');
    box.write('orphan', '#!/no/such/shell\n', 0o755);
    box.write('dos', '#!/bin/sh\r\n', 0o755);
    box.write('foreign', `\x7fELF\x02\x01\x01${'\0'.repeat(9)}\x02\0\x63\0(\n`, 0o755);
    for (const [program, status, message] of [
      ['no-such-program', 127, 'not found'],
      ['', 127, 'not found'],
      ['./plain/below', 127, 'not found'],
      ['./plain', 126, 'permission denied'],
      ['./folder', 126, 'is a folder'],
      ['./orphan', 127, '/no/such/shell'],
      ['./dos', 127, 'Unix line ends'],
      ...(IS_LINUX ? [['./foreign', 126, 'format error']] : []),
    ]) {
      const { stderr, ...result } = await run(box, program);
      if (start.startsWith('each')) expect(stderr).toContain(`prod (status ${status})`);
      else expect(result.status, stderr).toBe(status);
      for (const text of [program, message]) expect(stderr).toContain(text);
    }
    if (!start.includes('--exec')) expect(box.liveFiles()).toEqual([]);
  });
});

test.for([
  ['./plain', (hint) => `${hint} && awsenv prod ./plain`],
  ['echo mended | cat', (hint) => hint],
  ['mine', (hint) => hint],
  ['WORD=mended', (hint) => hint.replace('NAME=VALUE COMMAND', 'WORD=mended printenv WORD')],
])('the hint for the command %j mends it', async ([program, follow], { box }) => {
  box.write('plain', 'echo mended');
  box.write('.bashrc', "alias mine='echo mended'\n");
  const [, hint] = /: {2}(.*)/.exec((await box.awsenv(['prod', '--', program])).stderr);
  expect(succeeded(await box.sh(follow(hint.replace('LABEL', 'prod')), { env: { SHELL: '/bin/bash' } }))).toBe(
    'mended\n',
  );
});

describe('a command that fails after its credentials have ended', () => {
  /** Waits until the session that the stand-in issued first has ended. */
  async function outlive(box, start, status = 3) {
    box.aws.lifetime = 8;
    const command = `${start} sh -c 'touch started; until [ -e go ]; do sleep 0.1; done; exit ${status}'`;
    const terminal = box.terminal(`${command}; echo "status $?"`);
    await until(() => box.exists('started'));
    const { expiresAt } = [...box.aws.principals.keys.values()].find((key) => key.expiresAt);
    await until(() => Date.now() > expiresAt);
    box.write('go', '');
    await terminal.see(`status ${status}`);
    return terminal.text;
  }

  test('is followed on a terminal by one line that names --refresh', async ({ box }) => {
    expect((await outlive(box, 'awsenv prod')).match(/^awsenv: .*prod ended while.*--refresh.*$/gm)).toHaveLength(1);
  });

  test.for([
    ['awsenv prod --refresh', 3],
    ['2>errors awsenv prod', 3],
    ['awsenv prod', 0],
  ])('is not after %s, with status %i', async ([start, status], { box }) => {
    const text = await outlive(box, start, status);
    expect(text + (box.exists('errors') ? box.read('errors') : '')).not.toContain('ended while');
  });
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
