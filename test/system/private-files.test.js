import { chownSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { BOUND_BY_MODES, testBoundByModes, testWithMounts, withOwnMounts } from '../support/conditions.js';
import { keyLines, OTHER, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';
import { GPG_USER, setUpGpg, withKey } from '../support/vaults.js';

const isRoot = process.getuid() === 0;

testBoundByModes('a read-only home launches, and refuses edits before anything is spent', async ({ box, aws }) => {
  const run = (words) => box.exec([...BOUND_BY_MODES, 'awsenv', ...words.split(' ')]);
  const token = box.signIn();
  await box.sh('chmod -R a-w .');
  box.cleanUps.push(() => box.sh('chmod -R u+w .'));
  expect(await run('prod echo ran')).toMatchObject({ status: 0, stdout: 'ran\n', stderr: '' });
  for (const words of ['use prod', 'sync']) {
    expect(await run(words)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/cannot write .*permission denied/),
    });
  }
  aws.sso.accessTokens.clear();
  expect(await run('prod --no-cache true')).toMatchObject({
    status: 125,
    stderr: expect.stringContaining('cannot write'),
  });
  expect(aws.sso.refreshTokens.has(token.refreshToken)).toBe(true);
});

test('a runtime folder that is a symlink is refused', async ({ bare: box }) => {
  box.withDevAndProd();
  mkdirSync(box.path('elsewhere'), 0o700);
  symlinkSync(box.path('elsewhere'), box.runtime);
  expect(await box.refusal('prod')).toContain('symbolic link');
  expect(readdirSync(box.path('elsewhere'))).toEqual([]);
});

test.runIf(isRoot)('so is one of another user', async ({ bare: box }) => {
  box.withDevAndProd();
  mkdirSync(box.runtime, 0o700);
  chownSync(box.runtime, 12_345, 12_345);
  expect(await box.refusal('prod')).toContain('belongs to another user');
  expect(readdirSync(box.runtime)).toEqual([]);
});

test('without XDG_RUNTIME_DIR the folder is one for this user in the temporary folder', async ({ box }) => {
  for (const XDG_RUNTIME_DIR of [undefined, box.path('gone/away')]) {
    const { AWS_CREDENTIAL_FILE } = await box.environmentOf('prod', { env: { XDG_RUNTIME_DIR } });
    expect(AWS_CREDENTIAL_FILE.startsWith(join(box.env.TMPDIR, `awsenv-${process.getuid()}/`))).toBe(true);
  }
});

test.for([
  ['XDG_RUNTIME_DIR', (box) => ({ XDG_RUNTIME_DIR: box.path('login') }), 'login'],
  ['the TMPDIR of macOS', (box) => ({ TMPDIR: `${box.path('var/folders/ab/cd/T')}/` }), 'var/folders/ab/cd/T'],
])('after a run in a project’s TMPDIR, credentials go to %s again', async ([, variablesOf, folder], { box }) => {
  delete box.env.XDG_RUNTIME_DIR;
  mkdirSync(box.path('project/tmp'), { recursive: true });
  const inProject = { env: { TMPDIR: box.path('project/tmp') } };
  const early = await box.keyOf('dev', inProject);
  expect(box.filesHolding(early.secret)).toEqual([expect.stringContaining('/project/tmp/')]);

  mkdirSync(box.path(folder), { recursive: true });
  const key = await box.keyOf('dev', { env: variablesOf(box) });
  expect(await box.keyOf('dev', inProject)).toBe(key);
  expect(box.filesHolding(key.secret)).toEqual([expect.stringContaining(box.path(folder))]);
  expect(box.filesHolding(early.secret)).toEqual([]);
});

test('a temporary folder that is missing is named, and the hint mends it', async ({ box }) => {
  rmSync(box.env.TMPDIR, { recursive: true });
  const options = { env: { XDG_RUNTIME_DIR: undefined } };
  expect((await box.environmentOf('prod', options)).AWS_CREDENTIAL_FILE).toBeUndefined();
  const hint = /Make (\S+) a writable folder/;
  expect((await box.awsenv('doctor', options)).stdout).toMatch(hint);
  mkdirSync(hint.exec(await box.refusal(['prod', '--only'], options))[1]);
  await box.ok('prod --only true', options);
});

testWithMounts('a full runtime folder is named, and not the config', async ({ box }) => {
  const before = box.read('.aws/config');
  const fill = 'mount -t tmpfs -o size=64k none $XDG_RUNTIME_DIR && ! cat /dev/zero 2>/dev/null >$XDG_RUNTIME_DIR/fill';
  const { status, stderr } = await withOwnMounts(box, `${fill} && awsenv use prod`);
  expect([status, box.read('.aws/config')]).toEqual([1, before]);
  expect(stderr).toContain(`Free some space on the disk that holds ${box.runtime}`);
  expect(stderr).not.toContain('.aws');
});

testWithMounts('a file that is a mount point is named, the edit is taken back, and the hint works', async ({ box }) => {
  box.append('.aws/credentials', `[default]\n${keyLines(box.devKey)}`);
  const state = () => readdirSync(box.path('.aws')).map((name) => name === 'sso' || box.read(`.aws/${name}`));
  const before = state();
  for (const file of ['.aws/config', '.aws/credentials']) {
    const { status, stderr } = await withOwnMounts(box, `mount --bind ${file} ${file} && awsenv use prod`);
    expect(stderr).toMatch(new RegExp(`${file}: .*\\n.*mount point.*Mount its folder`));
    expect([status, state()]).toEqual([1, before]);
  }
  succeeded(await withOwnMounts(box, 'mount --bind .aws .aws && awsenv use prod'));
});

testWith('strace', 'gpg')(
  'every file is private from its first byte, and no secret is in arguments or debug output',
  async ({ box, aws }) => {
    await setUpGpg(box);
    const script = `umask 0; awsenv login; awsenv add qa --env --gpg ${GPG_USER}; awsenv rotate qa; awsenv qa --refresh true;
    awsenv use prod; awsenv prod true; awsenv sync; awsenv list; awsenv doctor qa; awsenv each '*' -- true; awsenv current --verify`;
    const key = aws.principals.addUser(OTHER);
    // An agent that started under strace would keep it waiting.
    await box.exec(['gpgconf', '--launch', 'gpg-agent']);
    const trace = ['strace', '-f', '-qq', '-s', '9999', '-o', 'trace', '-e', 'trace=execve,openat,mkdir,mkdirat'];
    const { stdout, stderr } = await box.exec([...trace, 'sh', '-c', script], {
      env: { ...withKey(key).env, AWSENV_DEBUG: '1' },
    });
    expect(stderr).toMatch(/debug: POST[^]*the key is now[^]*4 of 4 labels succeeded/);

    const calls = box.read('trace').split('\n');
    const created = calls.filter(
      (line) => /O_CREAT|mkdir/.test(line) && line.includes(box.root) && !line.includes('/gnupg/'),
    );
    expect(created.length).toBeGreaterThan(20);
    expect(created.filter((line) => !/, 0[67]00\b/.test(line))).toEqual([]);

    const issued = [key, ...aws.principals.keys.values()].flatMap(({ secret, token }) => [secret, token ?? secret]);
    const secrets = [...issued, ...aws.sso.accessTokens.keys(), ...aws.sso.refreshTokens.keys(), 'client-secret-'];
    const exposed = [stdout, stderr, ...calls].join('\n');
    expect(secrets.filter((secret) => exposed.includes(secret))).toEqual([]);
  },
);

test('a strict umask does not lock awsenv out of its own files, and the command keeps it', async ({ box }) => {
  expect(succeeded(await box.sh('umask 0777; awsenv login && awsenv prod sh -c umask'))).toBe('0777\n');
  expect(statSync(box.tokenFile()).mode & 0o777).toBe(0o600);
});

testWith('/proc/self/status')('SIGUSR1 does not open the inspector', async ({ box, aws }) => {
  aws.before.GetRoleCredentials = () => sleep(1500);
  const child = box.start(['awsenv', 'export', 'prod', '-F', 'process']);
  await until(() => aws.calls.length > 0);
  expect(readFileSync(`/proc/${child.pid}/cmdline`, 'utf8')).toContain('awsenv');
  child.kill('SIGUSR1');
  const { stdout, stderr } = await child.done;
  expect([aws.principals.keys.get(JSON.parse(stdout).AccessKeyId).account, stderr]).toEqual([PROD, '']);
});

test('NODE_DEBUG=execa, meant for the command, does not show a helper’s arguments', async ({ box }) => {
  const reply = JSON.stringify({ Version: 1, AccessKeyId: 'minio', SecretAccessKey: 'top-secret' });
  box.append('.aws/config', `[profile helped]\ncredential_process = echo '${reply}'\n`);
  const result = await box.awsenv('helped printenv NODE_DEBUG', { env: { NODE_DEBUG: 'execa' } });
  expect(result).toMatchObject({ status: 0, stdout: 'execa\n', stderr: '' });
});

test.runIf(isRoot)('sudo -E leaves nothing of root’s in the user’s home or runtime folder', async ({ box }) => {
  succeeded(await box.exec(['chown', '-R', '12345:12345', box.home, box.env.XDG_RUNTIME_DIR]));
  for (const words of ['dev --refresh true', 'login', 'use prod', 'sync']) await box.ok(words);
  expect(succeeded(await box.exec(['find', box.home, box.env.XDG_RUNTIME_DIR, '-not', '-uid', '12345']))).toBe('');
  expect(box.exists('.aws/config.awsenv-use')).toBe(true);
});
