import { parseEnv } from 'node:util';
import { expect } from 'vitest';
import { programOf, runScript } from '../shell/shells.js';
import { CLIENTS } from '../support/clients.js';
import { DEV, keyLines, parseVariables, PROD, succeeded, test, testWith } from '../support/sandbox.js';

const STALE = {
  AWS_PROFILE: 'other',
  AWS_SESSION_TOKEN: 'stale',
  AWS_CREDENTIAL_EXPIRATION: '2001-01-01T00:00:00Z',
  AWS_ROLE_X: 'x',
};
const HOSTILE = `a'b"$(touch pwned)\`touch pwned\`;* \\ %n!`;

for (const [shell, load] of [
  ['sh', 'eval "$(awsenv export "$LABEL" --no-session)"'],
  ['bash', 'eval "$(awsenv export "$LABEL" --no-session)"'],
  ['zsh', 'eval "$(awsenv export "$LABEL" --no-session)"'],
  ['fish', 'awsenv export "$LABEL" --no-session -F fish | source'],
]) {
  testWith(shell)(`${shell} loads an export over stale variables, and a label stays text`, async ({ box }) => {
    box.append('.aws/credentials', `[${HOSTILE}]\n${keyLines(box.devKey)}`);
    const env = parseVariables(
      succeeded(await box.exec([shell, '-c', `${load} && env -0`], { env: { ...STALE, LABEL: HOSTILE } })),
    );
    expect(box.keyIn(env)).toBe(box.devKey);
    expect(env.AWSENV_LABEL).toBe(HOSTILE);
    expect(Object.keys(STALE).filter((name) => name in env)).toEqual([]);
    expect(box.exists('pwned')).toBe(false);
  });
}

for (const shell of ['bash', 'zsh']) {
  testWith(shell)(`the bare form works in ${shell}`, async ({ box }) => {
    box.append('.aws/credentials', `[${HOSTILE}]\n${keyLines(box.devKey)}`);
    for (const [LABEL, account] of [
      ['prod', PROD],
      [HOSTILE, DEV],
    ]) {
      const env = parseVariables(
        succeeded(await box.exec([shell, '-c', '$(awsenv export "$LABEL") && env -0'], { env: { LABEL } })),
      );
      expect([box.keyIn(env).account, env.AWSENV_LABEL, env.AWS_PROFILE]).toEqual([account, LABEL, undefined]);
    }
    expect(box.exists('pwned')).toBe(false);
  });
}

test('a second export takes back the first one’s region', async ({ box }) => {
  box.append('.aws/credentials', `[bare]\n${keyLines(box.devKey)}`);
  const script =
    'eval "$(awsenv export prod)"; eval "$(awsenv export bare)"; echo "${AWS_REGION-none} $(awsenv current)"';
  expect(succeeded(await box.sh(script))).toBe('none bare\n');
});

test('dotenv is read by Node’s parser, and refuses what it cannot hold', async ({ box }) => {
  const env = parseEnv(await box.ok('export prod -F dotenv'));
  expect([box.keyIn(env).account, env.AWS_REGION]).toEqual([PROD, 'us-west-2']);
  box.append('.aws/credentials', `[${HOSTILE}]\n${keyLines(box.devKey)}`);
  expect(await box.awsenv(['export', HOSTILE, '-F', 'dotenv'])).toMatchObject({ status: 1, stdout: '' });
});

test('powershell doubles every kind of quote', async ({ box }) => {
  box.append('.aws/credentials', `[it's ‘$x’]\n${keyLines(box.devKey)}`);
  const lines = (await box.ok(['export', "it's ‘$x’", '--no-session', '--format=powershell'])).split('\n');
  expect(lines).toContain(`$env:AWS_ACCESS_KEY_ID = '${box.devKey.id}'`);
  expect(lines).toContain("$env:AWSENV_LABEL = 'it''s ‘‘$x’’'");
  expect(lines).toContain('Remove-Item Env:AWS_SESSION_TOKEN -ErrorAction SilentlyContinue');
});

testWith(programOf('pwsh'))('the real PowerShell takes an export, with the label as text', async ({ box }) => {
  const label = "it's-‘$(1+1)’";
  box.append('.aws/credentials', `[${label}]\n${keyLines(box.devKey)}`);
  const lines = ['awsenv export $env:LABEL -F powershell | Invoke-Expression', 'env'];
  const env = parseEnv(succeeded(await runScript(box, 'pwsh', lines, { env: { LABEL: label, AWS_PROFILE: 'prod' } })));
  expect([env.AWS_KEY_NAME, env.AWS_PROFILE, box.keyIn(env).account]).toEqual([label, undefined, DEV]);
});

for (const { name, needs, once } of CLIENTS) {
  testWith(...needs)(`${name} reads -F process and -F ini`, async ({ box, aws }) => {
    box.append('.aws/config', '[profile through]\ncredential_process = awsenv export prod -F process\n');
    expect(succeeded(await box.exec(once(aws.url), { env: { AWS_PROFILE: 'through' } }))).toBe(`${PROD}\n`);
    const AWS_SHARED_CREDENTIALS_FILE = box.write('exported', await box.ok('export dev -F ini'));
    expect(succeeded(await box.exec(once(aws.url), { env: { AWS_PROFILE: 'dev', AWS_SHARED_CREDENTIALS_FILE } }))).toBe(
      `${DEV}\n`,
    );
  });
}

test('a failed export prints nothing', async ({ box }) => {
  expect(await box.awsenv('export dve')).toMatchObject({ status: 1, stdout: '' });
  expect(await box.awsenv('export dev -F xml')).toMatchObject({ status: 2, stdout: '' });
  expect(await box.awsenv('export')).toMatchObject({ status: 2, stdout: '' });
});
