// `awsenv_encrypt`, with the real GNOME Keyring.

import { createHash, generateKeyPairSync } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { addContainerRole, CONTAINER_TOKEN } from '../support/container.js';
import { expectKnownFiles } from '../support/own-files.js';
import { DEV, OTHER, PROD, PROJECT, START_URL, succeeded, testOnLinux, testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring, withKey } from '../support/vaults.js';

const test = testWith(...KEYRING_PROGRAMS);

const SETTING = '\n[default]\nawsenv_encrypt = true\n';
const BY_VARIABLE = { env: { AWSENV_ENCRYPT: '1' } };
const KEY_ITEM = ['service', 'awsenv-encryption', 'username', 'key'];
const SIGN_INS = '.local/state/awsenv/sign-ins';

const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));
const signInFiles = (box) => filesIn(box.path(SIGN_INS));
const cacheFiles = (box) => filesIn(join(box.runtime, 'cache/encrypted'));
const storedKey = async (box) => (await box.exec(['secret-tool', 'lookup', ...KEY_ITEM])).stdout;
const storeKey = async (box, input) =>
  succeeded(await box.exec(['secret-tool', 'store', '--label', 'key', ...KEY_ITEM], { input }));

/** Turns the setting on and signs in, with no plain token left. Gives the function that stops the keychain. */
async function turnOn(box) {
  const stopKeyring = await startKeyring(box);
  rmSync(box.tokenFile());
  box.append('.aws/config', SETTING);
  await box.ok('login corp');
  return stopKeyring;
}

/** Gives a function that lists each secret which the stand-in has issued so far, spent ones included. */
function recordSecrets(box) {
  const { principals, sso, signIn } = box.aws;
  const secrets = new Set();
  const note = (target, method, secretsOf) => {
    const original = target[method].bind(target);
    target[method] = (...words) => {
      const result = original(...words);
      for (const secret of secretsOf(result)) if (secret) secrets.add(secret);
      return result;
    };
  };
  note(principals, 'issue', ({ secret, token }) => [secret, token]);
  note(principals, 'addKey', ({ secret }) => [secret]);
  note(sso, 'register', ({ clientSecret }) => [clientSecret]);
  note(sso, 'issueToken', ({ accessToken, refreshToken }) => [accessToken, refreshToken]);
  return () => [...secrets, ...signIn.consoleTokens.keys()];
}

function filesHoldingAny(box, secrets) {
  return box.allFiles().filter((file) => {
    try {
      const bytes = readFileSync(file);
      return secrets.some((secret) => bytes.includes(secret));
    } catch (error) {
      // A running launch may have removed it just now.
      if (error.code !== 'ENOENT') throw error;
    }
  });
}

test('no feature leaves a secret in any file', { timeout: 300_000 }, async ({ box, aws }) => {
  const issued = recordSecrets(box);
  await turnOn(box);
  const { key } = JSON.parse(await storedKey(box));
  const search = (step) => expect(filesHoldingAny(box, [key, ...issued()]), `after ${step}`).toEqual([]);
  const run = async (words, options) => {
    const stdout = await box.ok(words, options);
    search(words);
    return stdout;
  };
  const accountOf = (keyId) => aws.principals.keys.get(keyId).account;

  const user = aws.principals.addUser(OTHER, 'pat');
  await run('add pat --env', withKey(user));
  box.addRole('admin', 'pat', `mfa_serial = ${user.mfaSerial}\n`, { needsMfa: true });
  box.addRole('audit', 'pat', `mfa_serial = ${user.mfaSerial}\n`, { needsMfa: true });
  await run(`admin --mfa-code ${aws.principals.nextCode(user)} -- true`);
  await run('audit -- true');
  await run('each prod dev admin -- true');
  await run('export prod');
  await run('console prod');
  await run('rotate pat');
  aws.sso.accounts.push({ id: OTHER, name: 'Other', roles: ['Admin'] });
  await run('sync');
  aws.sso.accessTokens.clear();
  await run('other-admin -- true');
  expect(aws.callsTo('CreateToken').at(-1).params.grantType).toBe('refresh_token');

  await run('use prod');
  await run('lock');
  const [, line] = /^credential_process = (.*)/m.exec(box.read('.aws/config'));
  expect(accountOf(JSON.parse(succeeded(await box.sh(line))).AccessKeyId)).toBe(PROD);
  search('the line of use');

  // These are searched while their launch still runs.
  box.writeShellFiles();
  for (const [label, ...options] of [['pat', '--no-session'], ['prod', '--refresh'], ['prod']]) {
    const terminal = box.terminal(['awsenv', label, ...options], { env: { SHELL: '/bin/bash' } });
    const typed = async (command) => {
      terminal.type(`${command}; echo "<status $?>"`);
      expect((await terminal.see(/<status (\d+)>/))[1], terminal.text).toBe('0');
      search(`${command} in ${label} ${options}`);
    };
    await terminal.see('ready> ');
    await typed('awsenv lock');
    if (options.includes('--refresh')) {
      await typed('awsenv --credentials "$AWSENV_LAUNCH"');
    } else if (options.length === 0) {
      const first = await terminal.valueOf('AWS_ACCESS_KEY_ID');
      await typed('awsenv_renew');
      expect(await terminal.valueOf('AWS_ACCESS_KEY_ID')).not.toBe(first);
      for (const words of ['dev --refresh', 'pat', '-', 'prod']) await typed(`awsenv switch ${words}`);
      expect(accountOf(await terminal.valueOf('AWS_ACCESS_KEY_ID'))).toBe(PROD);
    }
    await terminal.close();
  }

  expectKnownFiles(box);
  await run('use --undo');
  await run('login corp');
  await run('logout');
  expect(issued().length).toBeGreaterThan(30);
});

testWith(...KEYRING_PROGRAMS, 'strace')('no secret passes through a file for a moment either', async ({ box, aws }) => {
  const issued = recordSecrets(box);
  await turnOn(box);
  aws.sso.accessTokens.clear();
  const writesToFiles = async (script, env) => {
    const strace = ['strace', '-f', '-y', '-s', '100000', '-e', 'trace=write,writev,pwrite64,pwritev'];
    const { status, stderr } = await box.exec([...strace, 'sh', '-ec', script], { env });
    expect(status).toBe(0);
    return stderr
      .split('\n')
      .filter((line) => line.includes(`<${box.root}/`) && issued().some((one) => line.includes(one)));
  };
  expect(await writesToFiles('awsenv prod -- true; awsenv dev --refresh -- true; awsenv login corp')).toEqual([]);
  box.edit('.aws/config', SETTING, '');
  expect(await writesToFiles('awsenv dev -- true')).not.toEqual([]);
});

test('the cache serves with no network, and the key is no label', async ({ box, aws }) => {
  await turnOn(box);
  const keys = [await box.keyOf('prod'), await box.keyOf('dev')];
  await box.ok('add pat --env', withKey(aws.principals.addUser(OTHER)));
  aws.stop();
  expect([await box.keyOf('prod'), await box.keyOf('dev')]).toEqual(keys);
  const names = JSON.parse(await box.ok('list -F json')).map(({ name }) => name);
  expect(names.filter((name) => name !== 'default').sort()).toEqual(['dev', 'pat', 'prod']);
  expect(await box.refusal('keychain/key')).toContain('unknown label');
});

test('first runs at the same moment make one key', async ({ box, aws }) => {
  await startKeyring(box);
  const keys = await Promise.all(Array.from({ length: 8 }, () => box.keyOf('dev', BY_VARIABLE)));
  expect([new Set(keys).size, await box.keyOf('dev', BY_VARIABLE)]).toEqual([1, keys[0]]);
  expect(aws.actions()).toEqual(['GetSessionToken']);
  const items = await box.exec(['secret-tool', 'search', '--all', ...KEY_ITEM]);
  expect(items.stdout.match(/^secret = /gm)).toHaveLength(1);
});

test('turning it on clears the plain cache, and leaves the AWS CLI its sign-in until a logout', async ({ box }) => {
  await startKeyring(box);
  const before = [await box.keyOf('prod'), await box.keyOf('dev')];
  const shared = box.read(box.tokenFile());
  box.append('.aws/config', SETTING);
  expect(await box.refusal('prod')).toContain('awsenv login prod');
  expect(before.flatMap(({ secret }) => box.filesHolding(secret))).toEqual([]);

  await box.ok('login prod');
  expect(await box.accountOf('prod')).toBe(PROD);
  expect(box.read(box.tokenFile())).toBe(shared);
  await box.ok('logout');
  expect([box.exists(box.tokenFile()), box.aws.callsTo('Logout').length]).toEqual([false, 2]);
});

test('doctor names a plain token that is left, and its advice mends that', async ({ box }) => {
  await turnOn(box);
  box.signIn();
  const { status, stdout } = await box.awsenv('doctor');
  expect([status, stdout]).toEqual([1, expect.stringContaining('plain token')]);
  succeeded(await box.sh(/\brm .*/.exec(stdout)[0]));
  await box.ok('doctor');
});

describe('where the key cannot be had', () => {
  testOnLinux('nothing runs without a keychain, and the advice mends that', async ({ box, aws }) => {
    box.append('.aws/config', SETTING);
    expect(await box.refusal('dev')).toMatch(/awsenv_encrypt needs its key.*\n.*remove awsenv_encrypt/);
    await box.refusal(['dev', '--no-session']);
    for (const words of ['export dev', 'each dev -- true', 'console dev', 'login corp', 'sync', 'doctor']) {
      const { status, stdout, stderr } = await box.awsenv(words);
      expect([status, stdout + stderr], words).toEqual([1, expect.stringContaining('awsenv_encrypt needs its key')]);
    }
    expect(aws.actions().filter((action) => action !== 'Unknown')).toEqual([]);
    box.edit('.aws/config', SETTING, '');
    expect(await box.accountOf('dev')).toBe(DEV);
  });

  test('a locked keychain is not taken for a lost key', async ({ box }) => {
    const stopKeyring = await turnOn(box);
    const first = await box.keyOf('prod');
    const lock = '/org/freedesktop/secrets org.freedesktop.Secret.Service.Lock';
    const login = 'array:objpath:/org/freedesktop/secrets/collection/login';
    succeeded(await box.sh(`dbus-send --session --print-reply --dest=org.freedesktop.secrets ${lock} ${login}`));
    expect(await box.refusal(['prod', '--no-input'])).toContain('awsenv_encrypt needs its key');
    await stopKeyring();
    await startKeyring(box);
    expect(await box.keyOf('prod')).toBe(first);
  });

  test('list, lock and logout still do their work', async ({ box }) => {
    const stopKeyring = await turnOn(box);
    await box.ok('each prod dev -- true');
    await stopKeyring();
    const cached = async () => JSON.parse(await box.ok('list -F json')).flatMap((row) => (row.expires ? row.name : []));
    expect((await cached()).sort()).toEqual(['dev', 'prod']);
    await box.ok('lock dev');
    expect(await cached()).toEqual(['prod']);
    expect(await box.awsenv('logout')).toMatchObject({ status: 1, stderr: expect.stringContaining('token is gone') });
    expect([cacheFiles(box), signInFiles(box)]).toEqual([[], []]);
  });
});

test('lock clears the cache, and logout ends the sign-in, also from a shell without the variable', async ({
  box,
  aws,
}) => {
  await startKeyring(box);
  rmSync(box.tokenFile());
  await box.ok('login corp', BY_VARIABLE);
  const first = await box.keyOf('prod', BY_VARIABLE);
  await box.ok('lock');
  expect(cacheFiles(box)).toEqual([]);
  expect(await box.keyOf('prod', BY_VARIABLE)).not.toBe(first);
  await box.ok('logout', BY_VARIABLE);
  expect([cacheFiles(box), signInFiles(box), aws.callsTo('Logout').length]).toEqual([[], [], 1]);

  await box.ok('login corp', BY_VARIABLE);
  await box.ok('prod -- true', BY_VARIABLE);
  await box.ok('logout');
  expect([cacheFiles(box), signInFiles(box)]).toEqual([[], []]);
});

test('a lost or damaged key costs a new sign-in, and no stored key', async ({ box, aws }) => {
  await turnOn(box);
  await box.ok('add pat --env', withKey(aws.principals.addUser(OTHER)));
  const losses = [
    () => box.exec(['secret-tool', 'clear', ...KEY_ITEM]),
    () => storeKey(box, '{"version":1,"key":"AA"}'),
  ];
  for (const lose of losses) {
    await box.ok('each prod pat -- true');
    await lose();
    expect(await box.refusal('prod')).toContain('awsenv login prod');
    await box.ok('login prod');
    expect([await box.accountOf('prod'), await box.accountOf('pat')]).toEqual([PROD, OTHER]);
  }
});

test('a torn, altered or foreign entry is never believed', async ({ box }) => {
  await turnOn(box);
  const altered = (change) => (text, other) => JSON.stringify(change(JSON.parse(text), JSON.parse(other)));
  const damages = [
    (text) => text.slice(0, text.length / 2),
    (_, other) => other,
    altered((own, { encrypted }) => ({ ...own, encrypted })),
    altered((own, { summary }) => ({ ...own, summary })),
    altered((own) => ({ ...own, encrypted: own.encrypted.slice(0, 30) })),
    altered((own) => ({ ...own, version: 2 })),
  ];
  const keys = async () => [await box.keyOf('dev'), await box.keyOf('prod')];
  let before = await keys();
  for (const damage of damages) {
    const files = cacheFiles(box);
    const texts = files.map((file) => box.read(file));
    files.forEach((file, index) => box.write(file, damage(texts[index], texts.at(index - 1))));
    const after = await keys();
    expect(after.map((key) => [key.account, before.includes(key)])).toEqual([
      [DEV, false],
      [PROD, false],
    ]);
    before = after;
  }
});

test('one session’s token cannot stand for another’s', async ({ box }) => {
  await turnOn(box);
  const [corp] = signInFiles(box);
  box.append('.aws/config', `[sso-session second]\nsso_start_url = ${START_URL}\nsso_region = us-east-1\n`);
  await box.ok('login second');
  box.write(corp, box.read(signInFiles(box).find((file) => file !== corp)));
  expect(await box.refusal('prod')).toContain('not signed in');
});

test('version 1 of the key and of a sign-in opens, and a later key is left alone', async ({ box, aws }) => {
  const fixture = (name) => readFileSync(join(PROJECT, 'test/fixtures', name), 'utf8');
  await turnOn(box);
  await storeKey(box, fixture('encryption-key-1.json'));
  aws.sso.accessTokens.set('access-of-the-fixture', { session: {}, expiresAt: Infinity });
  // The name as version 0.2.0 gave it, and with the id of the fixture's key.
  for (const ending of ['.json', '.fa1100e245ec.json']) {
    const [former] = signInFiles(box);
    rmSync(former);
    box.write(former.replace(/(\.\w+)?\.json$/, ending), fixture('encrypted-sign-in-1.json'));
    expect(await box.accountOf(['prod', '--no-cache']), ending).toBe(PROD);
  }

  await storeKey(box, '{"version":2}');
  expect(await box.refusal('prod')).toContain('Update awsenv');
  expect(await storedKey(box)).toBe('{"version":2}');
  succeeded(await box.exec(['secret-tool', 'clear', ...KEY_ITEM]));
  expect(await box.accountOf('dev')).toBe(DEV);
});

describe('the setting', () => {
  testOnLinux('stops a launch where it stands outside [default], or is no flag', async ({ box }) => {
    expect(await box.refusal('dev', { env: { AWSENV_ENCRYPT: 'please' } })).toContain('AWSENV_ENCRYPT=1');
    box.append('.aws/config', 'awsenv_encrypt = true\n');
    for (const label of ['dev', 'prod']) expect(await box.refusal(label)).toMatch(/config:13: .*\[default\] only/);
    box.edit('.aws/config', 'awsenv_encrypt', '[default]\nawsenv_encrypt');
    expect(await box.refusal('dev')).toContain('needs its key');
  });

  testOnLinux('is not undone by AWSENV_ENCRYPT=0, by use or by a later default', async ({ box }) => {
    box.append('.aws/config', '[default]\nawsenv_encrypt = false\n');
    await box.ok('use dev');
    box.edit('.aws/config', 'awsenv_encrypt = false', 'awsenv_encrypt = true');
    expect(await box.refusal('dev', { env: { AWSENV_ENCRYPT: '0' } })).toContain('needs its key');
    box.append('.aws/credentials', '[default]\naws_access_key_id = id\naws_secret_access_key = secret\n');
    expect(await box.refusal('dev')).toContain('needs its key');
  });

  testOnLinux('holds when it is added to the [default] of use, also after --undo', async ({ box }) => {
    await box.ok('use dev');
    box.edit('.aws/config', /^awsenv_use = .*\n/m, '$&awsenv_encrypt = true\n');
    expect(await box.refusal('dev')).toContain('needs its key');
    await box.ok('use --undo');
    expect(await box.refusal('dev')).toContain('needs its key');
  });

  test('holds from AWSENV_ENCRYPT in each call-back of a launch, though its caller drops the variable', async ({
    box,
  }) => {
    await startKeyring(box);
    const issued = recordSecrets(box);
    await box.ok('use dev', BY_VARIABLE);
    const [, line] = /^credential_process = (.*)/m.exec(box.read('.aws/config'));
    const callBacks = [
      [
        'dev',
        '--refresh',
        '--',
        'sh',
        '-c',
        'awsenv lock; unset AWSENV_ENCRYPT; awsenv --credentials "$AWSENV_LAUNCH"',
      ],
      ['dev', '--', 'sh', '-c', 'awsenv lock; unset AWSENV_ENCRYPT; awsenv --renew bash ask'],
      ['dev', '--', 'sh', '-c', `awsenv lock; ${line}`],
    ];
    for (const words of callBacks) {
      expect(await box.ok(words, BY_VARIABLE)).toContain(issued().at(-2));
      expect(filesHoldingAny(box, issued()), words.at(-1)).toEqual([]);
    }
  });
});

test('a container’s token is encrypted, and still serves a renewal', async ({ box, aws }) => {
  await turnOn(box);
  const { env } = await addContainerRole(box);
  await box.ok(['task', '--refresh', 'sh', '-c', 'awsenv lock; awsenv --credentials "$AWSENV_LAUNCH"'], { env });
  expect([aws.callsTo('AssumeRole').length, box.filesHolding(CONTAINER_TOKEN)]).toEqual([2, []]);
});

test('the token of aws login is refreshed by the AWS CLI, and never copied', async ({ box, aws }) => {
  await turnOn(box);
  const session = `arn:aws:iam::${OTHER}:user/me`;
  const file = box.path(`.aws/login/cache/${createHash('sha256').update(session).digest('hex')}.json`);
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const dpopKey = privateKey.export({ type: 'sec1', format: 'pem' });
  const tokenOf = ({ id, secret, token, expiresAt }) => {
    const keys = { accessKeyId: id, secretAccessKey: secret, sessionToken: token };
    const accessToken = { ...keys, accountId: OTHER, expiresAt: new Date(expiresAt).toISOString() };
    return JSON.stringify({ accessToken, clientId: 'client', refreshToken: id, dpopKey });
  };
  const [ended, next] = [-10, 900].map((seconds) => aws.principals.issueForRole(OTHER, 'Console', 'me', seconds));
  box.write(file, tokenOf(ended));
  box.append('.aws/config', `[profile me]\nlogin_session = ${session}\nregion = us-east-2\n`);

  box.program('aws', '#!/bin/sh\nexit 255\n');
  expect(await box.refusal('me')).toContain('aws login --profile me');
  box.program('aws', `#!/bin/sh\ncp "$AWS_CONFIG_FILE" "$HOME/given"\nmv "$HOME/next" '${file}'\n`);
  box.write('next', tokenOf(next));
  expect(await box.keyOf('me')).toBe(next);
  expect(box.read('given')).toBe(`[default]\nlogin_session = ${session}\nregion = us-east-2\n`);
  expect([box.filesHolding(next.secret), existsSync(box.path('next')), box.liveFiles()]).toEqual([[file], false, []]);
  expect(aws.callsTo('CreateOAuth2Token')).toEqual([]);
});
