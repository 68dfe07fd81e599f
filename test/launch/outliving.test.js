// What a launch starts must keep working after the launcher, its runtime folder, its key or its Node has gone.

import { copyFileSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { CLIENTS } from '../support/clients.js';
import {
  BINARY,
  IS_STANDALONE,
  DEV,
  keyLines,
  OTHER,
  PROD,
  succeeded,
  test,
  testWith,
  until,
} from '../support/sandbox.js';
import { GPG_USER, setUpGpg, withKey } from '../support/vaults.js';

const emptyRuntimeFolder = (box) => rmSync(box.runtime, { recursive: true });
const RENEW = 'eval "$(awsenv --renew bash ask)"';

/** Starts a command that waits for a line, and then runs the script. */
async function waitingTo(box, words, script, options) {
  const child = box.start(
    ['awsenv', ...words, '--', 'bash', '-c', `echo on >&2; read _; ${script}`, 'bash', ...CLIENTS[0].once(box.aws.url)],
    { ...options, input: null },
  );
  await until(() => child.output.stderr.includes('on\n'));
  return () => (child.stdin.end('\n'), child.done);
}

test('a program that outlives its --refresh launcher goes on renewing, and the legacy file stays gone', async ({
  box,
  aws,
}) => {
  const env = await box.environmentOf(['prod', '--refresh']);
  emptyRuntimeFolder(box);
  expect(succeeded(await box.exec(CLIENTS[0].once(aws.url), { env }))).toBe(`${PROD}\n`);
  expect([aws.callsTo('GetRoleCredentials').length, box.liveFiles()]).toEqual([2, []]);
});

test('after a temp cleaner a shell renews, and gets its legacy file back', async ({ box }) => {
  const go = await waitingTo(box, ['prod'], `${RENEW}; cat "$AWS_CREDENTIAL_FILE"`);
  emptyRuntimeFolder(box);
  expect(succeeded(await go())).toContain((await box.keyOf('prod')).secret);
  expect(box.liveFiles()).toEqual([]);
});

testWith('tmux')(
  'a shell in tmux renews later, and a server that is running already gets a warning',
  async ({ box, aws }) => {
    const tmux = ['tmux', '-S', box.path('socket'), '-f', '/dev/null'];
    box.cleanUps.push(() => box.exec([...tmux, 'kill-server']));
    expect(await box.awsenv(['prod', '--', ...tmux, 'new', '-d', 'bash --norc'])).toMatchObject({
      status: 0,
      stderr: '',
    });
    await box.ok('lock');
    await box.exec([
      ...tmux,
      'send-keys',
      `${RENEW}; echo "$AWS_ACCESS_KEY_ID \${AWS_CREDENTIAL_FILE-gone}" > next; mv next renewed`,
      'Enter',
    ]);
    await until(() => box.exists('renewed'));
    expect([box.read('renewed'), aws.calls.length]).toEqual([`${(await box.keyOf('prod')).id} gone\n`, 2]);

    for (const start of [
      ['dev', '--'],
      ['each', 'dev', '--'],
    ]) {
      expect((await box.awsenv([...start, ...tmux, 'new', '-d', 'true'])).stderr).toMatch(
        /running already.*\n.*tmux new 'awsenv dev -- /,
      );
    }
    expect((await box.awsenv(['prod', '--', ...tmux, 'ls'])).stderr).toBe('');
  },
);

testWith('gpg').for([
  [['--refresh'], '"$@"'],
  [['--no-session'], `${RENEW} && "$@"`],
  [[], `${RENEW} && "$@"`],
])('with %j, renewals go on after a rotate', async ([mode, script], { box, aws }) => {
  await setUpGpg(box);
  await box.ok(`add qa --env --gpg ${GPG_USER}`, withKey(aws.principals.addUser(OTHER)));
  const go = await waitingTo(box, ['qa', ...mode], script);
  await box.ok('rotate qa');
  expect(succeeded(await go())).toBe(`${OTHER}\n`);
});

test.for([
  [DEV, 0],
  [OTHER, 1],
])('a key that is replaced by hand with one of %s gives status %i', async ([account, status], { box, aws }) => {
  // With the container endpoint to fall back on, the first call still has the launch's own credentials.
  const go = await waitingTo(box, ['dev', '--refresh'], '"$@" && env -u AWS_CONTAINER_CREDENTIALS_FULL_URI "$@"');
  box.write('.aws/credentials', `[dev]\n${keyLines(aws.principals.addUser(account))}`);
  expect(await go()).toMatchObject({ status, stdout: `${DEV}\n`.repeat(status ? 1 : 2) });
});

test('a helper is not run again for want of the keys that the launch took out of its environment', async ({
  box,
  aws,
}) => {
  box.program(
    'helper',
    '#!/bin/sh\nprintf \'{"Version": 1, "AccessKeyId": "%s", "SecretAccessKey": "%s"}\' "$AWS_ACCESS_KEY_ID" "$AWS_SECRET_ACCESS_KEY"\n',
  );
  box.append('.aws/config', '[profile helped]\ncredential_process = helper\nregion = us-east-1\n');
  const key = aws.principals.addUser(OTHER);
  const go = await waitingTo(box, ['helped', '--refresh'], '"$@"', withKey(key));
  expect([succeeded(await go()), box.filesHolding(key.secret)]).toEqual([`${OTHER}\n`, []]);
});

test('the default and a --refresh command outlast an upgrade that moves the runtime', async ({ box, aws }) => {
  const [name, runtime] = IS_STANDALONE ? ['awsenv', BINARY] : ['node', process.execPath];
  const [old, fresh] = ['20.1.0', '20.2.0'].map((version) => box.path(`Cellar/node/${version}`));
  const point = (folder) => (rmSync(join(box.bin, name)), symlinkSync(join(folder, 'bin', name), join(box.bin, name)));
  mkdirSync(join(old, 'bin'), { recursive: true });
  copyFileSync(runtime, join(old, 'bin', name));
  // Some builds of Node keep their libraries beside it.
  symlinkSync(join(runtime, '../../lib'), join(old, 'lib'));
  point(old);
  await box.ok('use prod');
  const env = await box.environmentOf(['dev', '--refresh']);
  renameSync(old, fresh);
  point(fresh);
  expect(readdirSync(box.path('Cellar/node'))).toEqual(['20.2.0']);
  expect(succeeded(await box.exec(CLIENTS[0].once(aws.url)))).toBe(`${PROD}\n`);
  expect(succeeded(await box.exec(CLIENTS[0].once(aws.url), { env }))).toBe(`${DEV}\n`);
});
