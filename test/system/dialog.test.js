import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, succeeded, test, testOnLinux, testWith, until } from '../support/sandbox.js';
import { gpgEncrypt, opensslEncrypt, setUpGpg } from '../support/vaults.js';

/** Gives the questions that have been asked. An undefined answer cancels. */
function answerWith(box, answer) {
  const reply = answer === undefined ? 'exit 1' : `sleep 1; echo '${answer}'`;
  box.env.AWSENV_ASKPASS = box.program('askpass', `#!/bin/sh\necho "$1" >> "$HOME/asked"\n${reply}\n`);
  return () => (box.exists('asked') ? box.read('asked').trim().split('\n') : []);
}

const needCode = (box, more = 'awsenv_dialog = true\n') =>
  box.append('.aws/config', `mfa_serial = ${box.devKey.mfaSerial}\n${more}`);
const atOnce = (count, work) => Promise.all(Array.from({ length: count }, work));

test('it is off unless asked for, and --no-input forbids it', async ({ box, aws }) => {
  const asked = answerWith(box, aws.principals.nextCode(box.devKey));
  needCode(box, '');
  expect(await box.refusal('dev')).toContain('awsenv_dialog = true');
  await box.refusal(['dev', '--dialog', '--no-input']);
  expect(asked()).toEqual([]);
  expect(await box.terminal(['awsenv', 'dev', '--dialog', 'true']).status()).toBe(0);
  expect(asked()).toEqual([expect.stringContaining(box.devKey.mfaSerial)]);
});

testWith('ps').for([
  ['a code', (box) => needCode(box)],
  ['a confirmation', (box) => box.append('.aws/config', 'awsenv_confirm = true\nawsenv_dialog = true\n')],
])('the window for %s names awsenv, the label, the command and who started it', async ([, setUp], { box }) => {
  const asked = answerWith(box, undefined);
  setUp(box);
  await box.sh('awsenv dev -- terraform plan; true');
  expect(asked()[0]).toMatch(/^awsenv: dev needs .* awsenv dev -- terraform plan \(from bash\)\. /);
});

testWith('zenity')('zenity’s own error is shown, and does not count as a cancelled window', async ({ box }) => {
  needCode(box);
  const env = { DISPLAY: 'not-a-display', NO_AT_BRIDGE: '1', DBUS_SESSION_BUS_ADDRESS: 'disabled:' };
  for (const stderr of [await box.refusal('dev', { env }), await box.refusal('dev', { env })]) {
    expect(stderr).toMatch(/zenity could not show its window: .*open display/);
  }
});

test('twenty callers get one window', async ({ box, aws }) => {
  const asked = answerWith(box, aws.principals.nextCode(box.devKey));
  needCode(box);
  const outputs = await atOnce(20, () => box.ok('export dev -F process'));
  expect([new Set(outputs).size, asked().length]).toEqual([1, 1]);
});

test('a cancelled window stays away, while a terminal still asks', async ({ box }) => {
  const asked = answerWith(box, undefined);
  needCode(box);
  for (const stderr of await atOnce(4, () => box.refusal('dev'))) {
    expect(stderr).toMatch(/needs an MFA code.*cancelled/);
  }
  await box.terminal(['awsenv', 'dev', 'true']).see('MFA code for');
  expect(asked()).toHaveLength(1);
});

test('a renewal asks in a window, through a source’s setting', async ({ box, aws }) => {
  needCode(box);
  box.addRole('role', 'dev', '', { needsMfa: true });
  const asked = answerWith(box, aws.principals.nextCode(box.devKey));
  const script = 'awsenv lock; unset AWSENV_ASKPASS; awsenv --credentials "$AWSENV_LAUNCH"';
  await box.ok(['role', '--mfa-code', aws.principals.nextCode(box.devKey), '--refresh', 'sh', '-c', script]);
  expect(asked()).toHaveLength(1);
});

test('a confirmation is asked each time, and a wrong name runs nothing', async ({ box }) => {
  box.append('.aws/config', 'awsenv_confirm = true\nawsenv_dialog = true\n');
  const asked = answerWith(box, 'dev');
  expect([await box.accountOf('dev'), await box.accountOf('dev'), asked().length]).toEqual([DEV, DEV, 2]);
  answerWith(box, 'prod');
  expect(await box.refusal('dev')).toContain('not confirmed');
});

testWith('gpg', 'openssl').for(['gpg', 'openssl'])('the passphrase of %s is asked once', async (kind, { box, aws }) => {
  const key = aws.principals.addUser(OTHER);
  if (kind === 'gpg') {
    await setUpGpg(box, 'sesame');
    await gpgEncrypt(box, '.aws/credentials.gpg', `[qa]\n${keyLines(key)}`);
  } else {
    const text = `aws_qa () { export AWS_ACCESS_KEY_ID=${key.id} AWS_SECRET_ACCESS_KEY=${key.secret}; }`;
    await opensslEncrypt(box, '.bash_aws_profiles.enc', text, 'sesame', ['-pbkdf2']);
  }
  box.append('.aws/config', '[profile qa]\nawsenv_dialog = true\n');
  const asked = answerWith(box, 'sesame');
  expect([await atOnce(3, () => box.accountOf('qa')), asked().length]).toEqual([[OTHER, OTHER, OTHER], 1]);
});

test('a sign-in opens the browser, once', async ({ box, aws }) => {
  rmSync(box.tokenFile());
  expect(await box.refusal('prod')).toContain('awsenv login prod');
  box.edit('.aws/config', '[profile prod]\n', '$&awsenv_dialog = true\n');
  expect([await atOnce(3, () => box.accountOf('prod')), aws.callsTo('Authorize').length]).toEqual([
    [PROD, PROD, PROD],
    1,
  ]);
});

testWith(
  'Xvfb',
  'zenity',
  'xdotool',
)('real zenity takes the answer, for a caller with no DISPLAY', async ({ box }) => {
  const screen = box.start(['Xvfb', '-displayfd', '1', '-nolisten', 'tcp']);
  box.cleanUps.push(() => (screen.kill(), screen.done));
  await until(() => screen.output.stdout.includes('\n'));
  const env = { DISPLAY: `:${screen.output.stdout.trim()}` };
  const label = 'a_b<i>&\\n';
  box.append('.aws/credentials', `[${label}]\n${keyLines(box.devKey)}awsenv_confirm = true\nawsenv_dialog = true\n`);
  await box.ok('prod true', { env });
  const account = box.accountOf([label], { env: { NO_AT_BRIDGE: '1', DBUS_SESSION_BUS_ADDRESS: 'disabled:' } });
  const xdotool = async (...words) => succeeded(await box.exec(['xdotool', ...words], { env }));
  const window = (await xdotool('search', '--sync', '--onlyvisible', '--name', '^awsenv$')).trim();
  await xdotool('windowfocus', '--sync', window, 'sleep', '1', 'type', `${label}\r`);
  expect(await account).toBe(DEV);
});

testOnLinux('an AWSENV_ASKPASS that is no program is named, and the hint mends it', async ({ box }) => {
  box.append('.aws/config', 'awsenv_confirm = true\nawsenv_dialog = true\n');
  box.program('zenity', '#!/bin/sh\necho dev\n');
  const env = { AWSENV_ASKPASS: 'absent', DISPLAY: 'not-a-display' };
  const hint = 'AWSENV_ASKPASS names no program that can be run. Give it the path of one, or unset it.';
  expect(await box.refusal('dev', { env })).toContain(hint);
  expect((await box.awsenv('doctor dev', { env })).stdout).toContain(hint);
  expect(await box.accountOf('dev', { env: { ...env, AWSENV_ASKPASS: undefined } })).toBe(DEV);
});
