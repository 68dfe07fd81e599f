// How awsenv reaches the real GNOME Keyring: after a new login, and when it is slow.

import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { OTHER, succeeded, testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring, withKey } from '../support/vaults.js';

const test = testWith(...KEYRING_PROGRAMS);
const onBus = (DBUS_SESSION_BUS_ADDRESS) => ({ env: { DBUS_SESSION_BUS_ADDRESS } });

async function withStoredKey(box) {
  const stopKeyring = await startKeyring(box);
  const key = box.aws.principals.addUser(OTHER);
  await box.ok('add pat --env', withKey(key));
  return { stopKeyring, key };
}

test.for(['list', 'pat --no-session true'])(
  'after a new login and awsenv %s, clients ask the present bus',
  async (words, { box }) => {
    const { stopKeyring } = await withStoredKey(box);
    const earlier = box.env.DBUS_SESSION_BUS_ADDRESS;
    await box.ok('use pat');
    // As the last release wrote the record.
    box.edit('.aws/config.awsenv-use', '"fallback": {', `$& "DBUS_SESSION_BUS_ADDRESS": "${earlier}",`);
    await stopKeyring();
    await startKeyring(box);
    await box.ok(words);

    const [, line] = /^credential_process = (.*)/m.exec(box.read('.aws/config'));
    // A client that drops the variable, and one in a tmux that has outlived the login.
    for (const bus of [undefined, earlier]) succeeded(await box.sh(`${line} --no-cache`, onBus(bus)));
  },
);

test('a bus with no keychain on it is not noted', async ({ box }) => {
  const { key } = await withStoredKey(box);
  const bare = ['dbus-run-session', `--config-file=${box.path('bus.conf')}`, '--', 'awsenv'];
  succeeded(await box.exec([...bare, 'list']));
  expect((await box.exec([...bare, 'pat', '--no-session', 'true'])).stderr).toContain('locked or not available');
  await box.ok('list', onBus('unix:path=/absent'));
  expect(await box.keyOf(['pat', '--no-session'], onBus(undefined))).toBe(key);
});

/** A bus whose replies of the keychain wait for `hold`, on their way to awsenv. */
async function slowBus(box, hold) {
  const path = join(box.env.TMPDIR, 'slow');
  const server = createServer((client) => {
    const bus = connect(/path=([^,]+)/.exec(box.env.DBUS_SESSION_BUS_ADDRESS)[1]);
    let queue = Promise.resolve();
    for (const socket of [client, bus]) socket.on('error', () => {});
    client.on('data', (bytes) => {
      if (bytes.includes('OpenSession')) queue = queue.then(hold);
      bus.write(bytes);
    });
    bus.on('data', (bytes) => (queue = queue.then(() => client.write(bytes))));
    client.on('close', () => bus.destroy());
  }).listen(path);
  box.cleanUps.push(() => server.close());
  return onBus(`unix:path=${path}`);
}

test.for(['with', 'without'])('a keychain that takes 4 s each time is read, %s a terminal', async (how, { box }) => {
  const { key } = await withStoredKey(box);
  const slow = await slowBus(box, () => sleep(4000));
  const words = ['pat', '--no-session'];
  if (how === 'without') return expect(await box.keyOf(words, slow)).toBe(key);
  await box.terminal(['awsenv', ...words, 'printenv', 'AWS_ACCESS_KEY_ID'], slow).see(key.id);
});

test('one that takes 4 s to wake is written to', async ({ box, aws }) => {
  await withStoredKey(box);
  let waking;
  const { env } = await slowBus(box, () => (waking ??= sleep(4000)));
  const key = aws.principals.addUser(OTHER);
  await box.ok('add qa --env', { env: { ...env, ...withKey(key).env } });
  expect(await box.keyOf(['qa', '--no-session'])).toBe(key);
});
