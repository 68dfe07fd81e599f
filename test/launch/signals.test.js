import { execSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { CAN_EXEC, processJson, test, testWith, until } from '../support/sandbox.js';
import { CTRL_C, CTRL_Z } from '../support/terminal.js';

/** Takes its time to tidy up after a signal, then says how many it got. */
const counter = (signal) => [
  'node',
  '-e',
  `let count = 0;
   process.on('${signal}', () => count++ || setTimeout(() => (console.log('got', count), process.exit(7)), 1500));
   console.log('ready');
   setInterval(() => {}, 1000);`,
];

test('one Ctrl-C is one SIGINT, and awsenv waits', async ({ box }) => {
  const terminal = box.terminal(['awsenv', 'prod', '--', ...counter('SIGINT')]);
  await terminal.see('ready');
  terminal.press(CTRL_C);
  expect((await terminal.see(/got (\d+)/))[1]).toBe('1');
  expect(await terminal.status()).toBe(7);
  expect(box.liveFiles()).toEqual([]);
});

test.for([
  ['SIGTERM', 'process'],
  ['SIGTERM', 'group'],
  ['SIGHUP', 'process'],
  ['SIGINT', 'process'],
  ['SIGINT', 'group'],
  ['SIGQUIT', 'process'],
  ['SIGQUIT', 'group'],
  ['SIGUSR1', 'process'],
])('%s to the %s reaches the command once', async ([signal, target], { box }) => {
  const child = box.start(['awsenv', 'prod', '--', ...counter(signal)]);
  await until(() => child.output.stdout);
  process.kill(target === 'group' ? -child.pid : child.pid, signal);
  expect(await child.done).toMatchObject({ status: 7, stdout: 'ready\ngot 1\n', stderr: '' });
});

test('a signal in the command’s first moment does not end the launcher alone', async ({ box }) => {
  const script = 'trap "echo caught; exit 5" TERM; kill -TERM $PPID; while :; do sleep 0.05; done';
  expect(await box.awsenv(['prod', 'sh', '-c', script])).toMatchObject({ status: 5, stdout: 'caught\n' });
});

test('Ctrl-Z and fg work', async ({ box }) => {
  const terminal = box.terminal(['bash', '--norc', '-i'], { env: { PS1: 'ready> ' } });
  await terminal.answer('ready> ', `awsenv prod -- sh -c 'echo wait""ing; read line; echo "read $line"'`);
  await terminal.see('waiting');
  terminal.press(CTRL_Z);
  await terminal.see('Stopped');
  await terminal.answer('ready> ', 'fg');
  await terminal.answer('read line', 'this');
  await terminal.see('read this');
  await terminal.see('ready> ');
  expect(await terminal.valueOf('?')).toBe('0');
});

describe('the job stops while awsenv starts a process beside the command', () => {
  // Only that process has /dev/null for its output. strace holds it there, short of its exec, from outside the job.
  const held = 'strace -DD -f -qq -o trace -P /dev/null -e trace=openat -e inject=openat:delay_enter=500ms';
  const isHeld = (box) => box.exists('trace') && /O_WRONLY|O_RDWR/.test(box.read('trace'));
  const reader = 'read line; echo "read $line"';

  async function expectToGoOn(terminal) {
    await terminal.answer(/Stopped.*\n/, 'fg; echo "status $?"');
    await terminal.answer('read line', 'this');
    await terminal.see('read this');
    expect((await terminal.see(/status (\d+)/))[1]).toBe('0');
  }

  testWith('strace')('at Ctrl-Z', async ({ box }) => {
    const terminal = box.terminal(['bash', '--norc', '-i'], { env: { PS1: 'ready> ' } });
    await terminal.answer('ready> ', `${held} awsenv prod -- sh -c '${reader}'`);
    await until(() => isHeld(box));
    terminal.press(CTRL_Z);
    await expectToGoOn(terminal);
  });

  testWith('strace').for([
    ['reads the terminal', ''],
    ['sets the terminal', 'stty sane;'],
  ])('when a command in the background %s', async ([, first], { box }) => {
    const terminal = box.terminal(['bash', '--norc', '-b', '-i'], { env: { PS1: 'ready> ' } });
    const script = `until test -e go; do sleep 0.02; done; ${first} ${reader}`;
    await terminal.answer('ready> ', `${held} awsenv prod -- bash -c '${script}' &`);
    await until(() => isHeld(box));
    box.write('go', '');
    await expectToGoOn(terminal);
  });
});

test('the command has the terminal, and its changes to it last', async ({ box }) => {
  const terminal = box.terminal('awsenv prod -- sh -c "test -t 0 && test -t 1 && stty -echo"; echo status $?; stty');
  await terminal.see('status 0');
  await terminal.see(/-echo\b/);
});

test('closing the terminal ends the shell and removes the files', async ({ box }) => {
  const terminal = box.terminal(['awsenv', 'prod'], { env: { SHELL: '/bin/bash' } });
  expect(await terminal.valueOf('SHELLSTACK')).toBe('aws:prod');
  terminal.process.destroy();
  await until(() => box.liveFiles().length === 0);
});

// The mount is seen by this one launch only.
const WITH_BASH_AS_SH = [
  'unshare',
  '-rm',
  'sh',
  '-c',
  'mount --bind /bin/bash "$(realpath /bin/sh)" && exec "$@"',
  'sh',
];

testWith('unshare')('one Ctrl-\\ is one SIGQUIT where /bin/sh is bash', async ({ box, skip }) => {
  const { stdout } = await box.exec([...WITH_BASH_AS_SH, '/bin/sh', '-c', 'echo $BASH_VERSION']);
  if (!stdout.trim()) skip('this user cannot mount in a namespace');
  await expectOneQuit(box, WITH_BASH_AS_SH);
});

test('one Ctrl-\\ is one SIGQUIT', ({ box }) => expectOneQuit(box, []));

async function expectOneQuit(box, wrapper) {
  const terminal = box.terminal([...wrapper, 'awsenv', 'prod', '--', ...counter('SIGQUIT')]);
  await terminal.see('ready');
  terminal.press('\x1c');
  expect([(await terminal.see(/got (\d+)/))[1], await terminal.status()]).toEqual(['1', 7]);
}

describe('a launch that waits for STS never starts its command', () => {
  /** A helper's session does not say whose it is, so a launch that renews has to ask. */
  function hangAtSts(box) {
    box.write('reply', processJson(box.aws.principals.issue({ ...box.devKey, kind: 'session' }, 3600)));
    box.append('.aws/config', '[profile helped]\ncredential_process = cat reply\n');
    return new Promise((resolve) => (box.aws.before.GetCallerIdentity = () => (resolve(), new Promise(() => {}))));
  }
  const launches = ['helped --refresh', 'each helped --refresh', ...(CAN_EXEC ? ['helped --refresh --exec'] : [])];

  test.for(launches)('awsenv %s, after SIGTERM', async (words, { box }) => {
    const isWaiting = hangAtSts(box);
    const child = box.start(['awsenv', ...words.split(' '), '--', 'touch', 'ran']);
    await isWaiting;
    child.kill('SIGTERM');
    expect([(await child.done).signal, box.exists('ran'), box.liveFiles()]).toEqual(['SIGTERM', false, []]);
  });

  test.for(launches)('awsenv %s, after Ctrl-C', async (words, { box }) => {
    const isWaiting = hangAtSts(box);
    const terminal = box.terminal(['awsenv', ...words.split(' '), '--', 'touch', 'ran']);
    await isWaiting;
    terminal.press(CTRL_C);
    expect([await terminal.status(), box.exists('ran'), box.liveFiles()]).toEqual([130, false, []]);
  });
});

describe('awsenv leaves no core', () => {
  // The command has none, so any core is awsenv's. Where the kernel hands cores to a reporter, the status tells.
  const withCores = (words) => ['bash', '-c', 'ulimit -c hard; exec awsenv "$@"', 'bash', ...words];
  const cores = (box) => readdirSync(box.home).filter((name) => name.startsWith('core'));
  const testWithCores = execSync('ulimit -Hc', { encoding: 'utf8' }) === '0\n' ? test.skip : test;

  testWithCores.for([
    ['ABRT', 134],
    ['QUIT', 131],
    ['SEGV', 139],
  ])('when its command dies of SIG%s', async ([signal, status], { box }) => {
    const result = await box.exec(withCores(['prod', 'sh', '-c', `ulimit -c 0; kill -${signal} $$`]));
    expect([result.status, result.stderr, cores(box)]).toEqual([status, '', []]);
  });

  testWithCores.for(['dev true', 'export dev', 'each dev -- true'])(
    'at SIGQUIT during %s',
    async (words, { box, aws }) => {
      const child = box.start(withCores(words.split(' ')));
      aws.before.GetSessionToken = () => (child.kill('SIGQUIT'), new Promise(() => {}));
      expect([(await child.done).status, cores(box)]).toEqual([131, []]);
    },
  );
});
