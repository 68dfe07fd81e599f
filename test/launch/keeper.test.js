// The keeper of a folder or a port, when the things around it change.

import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { testWithPreload } from '../support/conditions.js';
import { startLaunch, startOnly } from '../support/only.js';
import { DEV, keyLines, OTHER, processJson, PROD, test, until } from '../support/sandbox.js';

/** Each starts a launch, and gives the way to ask which key it serves now. */
const MODES = {
  '--only': startOnly,
  async '--refresh'(box, words, options) {
    const { child, env } = await startLaunch(box, [...words.split(' '), '--refresh'], options);
    const headers = { authorization: env.AWS_CONTAINER_AUTHORIZATION_TOKEN };
    const ask = async () => (await fetch(env.AWS_CONTAINER_CREDENTIALS_FULL_URI, { headers })).json();
    return { child, env, key: async () => box.aws.principals.keys.get((await ask()).AccessKeyId) };
  },
};

const pasted = (key) => `[pasted]\n${keyLines(key)}${key.token ? `aws_session_token = ${key.token}\n` : ''}`;
const session = (aws, account) => aws.principals.issueForRole(account, 'Admin', 'me', 3600);

describe.each(Object.entries(MODES))('under %s', (_, start) => {
  async function expectRenewal({ key }, first) {
    await until(async () => ![first, undefined].includes(await key()));
    expect((await key()).account).toBe(first.account);
  }

  test.for(['renamed', 'removed'])('it renews when its working folder is %s', async (change, { box, aws }) => {
    aws.lifetime = 6;
    const cwd = box.path('work');
    mkdirSync(cwd);
    const launch = await start(box, 'prod', { cwd });
    if (change === 'renamed') renameSync(cwd, box.path('moved'));
    else rmSync(cwd, { recursive: true });
    rmSync(box.path('.local/state'), { recursive: true, force: true });
    await expectRenewal(launch, await launch.key());
    expect(launch.child.output.stderr).toBe('');
  });

  test('a helper in a folder that is renamed is still found', async ({ box, aws }) => {
    box.write('work/helper', '#!/bin/sh\ncat reply\n', 0o755);
    box.write('work/reply', processJson(aws.principals.issueForRole(OTHER, 'Admin', 'me', 8)));
    box.append('.aws/config', '[profile helped]\ncredential_process = ./helper\n');
    const launch = await start(box, 'helped', { cwd: box.path('work') });
    const first = await launch.key();
    renameSync(box.path('work'), box.path('moved'));
    box.write('moved/reply', processJson(session(aws, OTHER)));
    await expectRenewal(launch, first);
  });

  test('it follows pasted keys that have no end, but not into another account', async ({ box, aws }) => {
    const [first, second] = [session(aws, DEV), session(aws, DEV)];
    box.write('.aws/credentials', pasted(first));
    const { key } = await start(box, 'pasted');
    box.write('.aws/credentials', pasted(second));
    await until(async () => (await key()) === second);

    const asked = aws.callsTo('GetCallerIdentity').length;
    box.write('.aws/credentials', pasted(session(aws, OTHER)));
    await until(() => aws.callsTo('GetCallerIdentity').length > asked);
    const third = session(aws, DEV);
    expect(await key()).toBe(second);
    box.write('.aws/credentials', pasted(third));
    await until(async () => (await key()) === third);
  });
});

test('--only follows a long-term key that is replaced, and says when it is another account’s', async ({ box, aws }) => {
  const [first, second] = [aws.principals.addUser(DEV), aws.principals.addUser(DEV)];
  box.write('.aws/credentials', pasted(first));
  const { key, child } = await startOnly(box, 'pasted --no-session');
  box.write('.aws/credentials', pasted(second));
  await until(() => key() === second);
  box.write('.aws/credentials', pasted(aws.principals.addUser(OTHER)));
  await until(() => child.output.stderr.includes(`moved from account ${DEV} to ${OTHER}`));
  expect(key()).toBe(second);
});

test('what the command has removed or spoilt comes back with no renewal', async ({ box, aws }) => {
  const { env, file, folder, key } = await startOnly(box, 'prod');
  const [first, text] = [key(), box.read(file)];
  rmSync(folder, { recursive: true });
  await until(() => existsSync(file) && existsSync(env.AWS_CONFIG_FILE));
  box.write(file, '{}');
  await until(() => box.read(file) === text);
  expect([key(), aws.callsTo('GetRoleCredentials').length]).toEqual([first, 1]);

  const { AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: tokenFile } = (await startLaunch(box, ['prod', '--refresh'])).env;
  rmSync(tokenFile);
  await until(() => existsSync(tokenFile));
});

/** The clock jumps, as after a sleep, and the timers do not. */
function withJumpingClock(box) {
  const source = `const [fs, now] = [require('fs'), Date.now];
      const jump = () => (fs.existsSync('${box.path('jump')}') ? Number(fs.readFileSync('${box.path('jump')}')) : 0);
      Date.now = () => now() + jump();
      const wait = globalThis.setTimeout;
      globalThis.setTimeout = (work, time, ...rest) => (fs.appendFileSync('${box.path('naps')}', time + ' '), wait(work, time, ...rest));`;
  return { env: { NODE_OPTIONS: `--require ${box.write('clock.cjs', source)}` } };
}

testWithPreload(
  'after a jump of the clock, ended credentials are replaced after a nap of a few seconds',
  async ({ box, aws }) => {
    await box.ok('prod true');
    const { key } = await startOnly(box, 'prod', withJumpingClock(box));
    const first = key();
    expect(Math.max(...box.read('naps').trim().split(' '))).toBeLessThanOrEqual(3000);
    aws.clockOffset = first.expiresAt - Date.now() + 1000;
    box.write('jump', String(aws.clockOffset));
    await until(() => key() !== first);
    expect(key().account).toBe(PROD);
  },
);

testWithPreload('a helper whose keys have a token and no end is run again within a minute', async ({ box, aws }) => {
  const reply = (key) => box.write('reply', processJson({ ...key, expiresAt: undefined }));
  box.append('.aws/config', `[profile helped]\ncredential_process = cat ${reply(session(aws, OTHER))}\n`);
  const { key } = await startOnly(box, 'helped', withJumpingClock(box));
  const second = session(aws, OTHER);
  reply(second);
  box.write('jump', '50000');
  await until(() => key() === second);
});
