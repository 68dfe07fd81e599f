import { describe, expect } from 'vitest';
import { DEV, PROD, succeeded, test, testWith, toolPath } from '../support/sandbox.js';

const SHARED = '[default]\nawsenv_env =\n  KUBECONFIG = ~/.kube/{label}\n  TF_VAR_account = {account}\n  TIER = low\n';
const inProd = (box, lines) => box.edit('.aws/config', '[profile prod]\n', () => `[profile prod]\n${lines}\n`);
const pick = (env, names) => names.split(' ').map((name) => env[name]);

test('the two blocks are merged by name, with their placeholders filled in', async ({ box, aws }) => {
  box.append('.aws/config', SHARED);
  inProd(box, 'awsenv_env =\n  TIER = high # {region} {other} a=b\n  AWS_VAULT = {label}\n  EMPTY =');
  const names = 'KUBECONFIG TF_VAR_account TIER AWS_VAULT EMPTY';
  const expected = [box.path('.kube/prod'), PROD, 'high # us-west-2 {other} a=b', 'prod', ''];
  for (const mode of [[], ['--refresh']]) {
    expect(pick(await box.environmentOf(['prod', ...mode], { env: { TIER: 'mine' } }), names)).toEqual(expected);
  }
  expect(await box.ok('each dev prod --jobs 1 -- printenv TF_VAR_account')).toMatch(
    new RegExp(`dev: +${DEV}\nprod: ${PROD}`),
  );
  expect((await box.environmentOf(['dev', '--no-session'])).TF_VAR_account).toBe(DEV);
  expect(aws.callsTo('GetCallerIdentity').length).toBeLessThanOrEqual(2);

  await box.ok('use dev');
  expect(pick(await box.environmentOf('prod'), names)).toEqual(expected);
});

test.for([
  ['a launch', 'awsenv prod -- awsenv dev -- sh -c "$show"'],
  ['--refresh', 'awsenv prod --refresh -- awsenv dev --refresh -- sh -c "$show"'],
  ['an export', 'eval "$(awsenv export prod)"; eval "$(awsenv export dev)"; sh -c "$show"'],
  ['an export in a launch', `awsenv prod -- sh -c 'eval "$(awsenv export dev)"; sh -c "$show"'`],
])('after %s, the next label has the user’s own variables again', async ([, script], { box }) => {
  inProd(box, 'awsenv_env =\n  MINE = prod\n  NEW = prod\n  AWS_VAULT = prod');
  const env = { MINE: 'mine', show: 'echo "$MINE ${NEW-unset} ${AWS_VAULT-unset}"' };
  expect(succeeded(await box.sh(script, { env }))).toBe('mine unset unset\n');
});

const TEXT = `a  "b" 'c' $(touch ran) \`touch ran\` $HOME *; \\ ~ ‘é’ !`;
const POWERSHELL = toolPath('pwsh/bin/pwsh');

for (const [shell, line] of [
  ['bash', 'eval "$(awsenv export prod)"; printenv TEXT'],
  ['zsh', 'eval "$(awsenv export prod)"; printenv TEXT'],
  ['fish', 'awsenv export prod -F fish | source; printenv TEXT'],
  [POWERSHELL, 'awsenv export prod -F powershell | Invoke-Expression; printenv TEXT'],
]) {
  testWith(shell)(`a value stays text in ${shell.split('/').at(-1)}`, async ({ box }) => {
    inProd(box, `awsenv_env =\n  TEXT = ${TEXT}`);
    const env = {
      POWERSHELL_TELEMETRY_OPTOUT: '1',
      POWERSHELL_UPDATECHECK: 'Off',
      DOTNET_ROOT: toolPath('pwsh/lib/dotnet'),
    };
    expect([succeeded(await box.exec([shell, '-c', line], { env })), box.exists('ran')]).toEqual([`${TEXT}\n`, false]);
  });
}

test('dotenv and cmd hold a value or refuse it, and the formats without variables ignore it', async ({ box }) => {
  inProd(box, 'awsenv_env =\n  TEXT = 100% $sure');
  expect(await box.ok('export prod -F dotenv')).toContain("\nTEXT='100% $sure'\n");
  expect(await box.awsenv('export prod -F cmd')).toMatchObject({ status: 1, stdout: '' });
  for (const format of ['ini', 'process']) expect(await box.ok(`export prod -F ${format}`)).not.toContain('TEXT');
});

test('a bad block runs nothing, and names its line', async ({ box }) => {
  const config = box.read('.aws/config');
  const names = 'AWS_PROFILE aws_profile AWS_ACCESS_KEY_ID AWS_ROLE_ARN AWS_SHARED_CREDENTIALS_FILE HOME'.split(' ');
  const own = 'AWS_CONFIG_FILE AWS_DEFAULT_REGION AWS_ENDPOINT_URL_S3 SHELLSTACK AWSENV_ENCRYPT'.split(' ');
  for (const [lines, why] of [
    ...names.map((name) => [`\n  ${name} = x`, 'another identity']),
    ...own.map((name) => [`\n  ${name} = x`, 'awsenv sets it']),
    [' A = b', 'not a block'],
    ['\n  A = b\n  export C = d', 'line 2 of awsenv_env'],
    ['\n  role_arn = x', 'Remove the spaces'],
  ]) {
    box.write('.aws/config', `${config}awsenv_env =${lines}\n`);
    expect(await box.refusal('dev')).toMatch(new RegExp(`config:\\d+: [^]*${why}`));
  }
  box.write('.aws/config', '[profile dev]\nawsenv_env =\n  WHERE = {region}\n');
  expect(await box.refusal('dev')).toContain('--region');
  expect((await box.environmentOf(['dev', '--region', 'eu-north-1'])).WHERE).toBe('eu-north-1');
});

test('awsenv_legacy = false leaves out the file and the older names, in every mode', async ({ box }) => {
  box.append('.aws/config', '[default]\nawsenv_legacy = false\n');
  inProd(box, 'awsenv_legacy = true');
  const LEGACY = /^(export )?AWS_(CREDENTIAL_FILE|SECURITY_TOKEN|ACCESS_KEY|SECRET_KEY)=/gm;
  expect((await box.ok('prod env')).match(LEGACY)).toHaveLength(4);
  for (const words of [
    'prod awsenv dev env',
    'dev --refresh env',
    'export dev',
    'export dev -F dotenv',
    'dev awsenv --renew bash ask',
  ]) {
    expect((await box.ok(words)).match(LEGACY), words).toBeNull();
  }
  expect(await box.ok(['dev', 'ls', `${box.runtime}/live`])).toBe('');
  await box.ok('use prod');
  expect((await box.ok('dev env')).match(LEGACY)).toBeNull();
});

test('a PATH that names itself is plain text, and each way to meet that names the line', async ({ box }) => {
  box.write('.aws/config', '[profile dev]\nawsenv_env =\n  A = 1\n\n  # Mine\n  PATH = ~/bin:$PATH\n');
  const line = 'config:6: ';
  for (const words of ['dev -- ls', 'dev --refresh --quiet -- ls', 'each dev --quiet -- ls']) {
    const { stdout, stderr } = await box.awsenv(words);
    expect(stdout + stderr).toMatch(
      new RegExp(`command not found.*${line}this line of awsenv_env is the whole PATH`, 's'),
    );
  }
  expect((await box.awsenv('dev -- ls')).status).toBe(127);
  for (const script of ['awsenv export dev', 'eval "$(awsenv init bash)"; awsenv switch dev', 'awsenv doctor dev']) {
    const { stdout, stderr } = await box.sh(script);
    expect(stdout + stderr).toMatch(new RegExp(`${line}awsenv_env takes \\$PATH as plain text`));
  }
});

describe("the user's own value of a variable that a label replaces", () => {
  const env = { VAULT_TOKEN: 'hvs.my-own-token' };
  const unpacked = (text) => text.replace(/eyJ[\w-]+/g, (word) => Buffer.from(word, 'base64url').toString());
  const LOAD = 'eval "$(awsenv init bash)"';

  test.for([
    ...['sh', 'fish', 'powershell', 'cmd', 'dotenv'].map((format) => `awsenv export prod -F ${format}`),
    ...['prod', 'prod --refresh', 'prod --only', 'each prod'].map((words) => `awsenv ${words} -- env`),
    'awsenv prod -- awsenv export prod',
    `${LOAD}; awsenv switch prod; export VAULT_TOKEN=typed; awsenv switch prod; env`,
  ])('cannot be read in the output of %s', async (script, { box }) => {
    inProd(box, 'awsenv_env =\n  VAULT_TOKEN = of-prod');
    const text = unpacked(succeeded(await box.sh(script, { env })));
    expect([text.includes('of-prod'), text.includes(env.VAULT_TOKEN)]).toEqual([true, false]);
    expect(box.filesHolding(env.VAULT_TOKEN)).toEqual([]);
  });

  test('is named where an export gives it back, or where its key is gone', async ({ box }) => {
    inProd(box, 'awsenv_env =\n  VAULT_TOKEN = of-prod');
    expect((await box.sh('awsenv prod -- awsenv export dev', { env })).stderr).toContain('has your own VAULT_TOKEN');
    const lose = 'rm ~/.local/state/awsenv/own-keys-1';
    const lost = await box.sh(`${LOAD}; awsenv switch prod; ${lose}; awsenv switch --off; echo "<$VAULT_TOKEN>"`, {
      env,
    });
    expect(lost).toMatchObject({ stdout: '<>\n', stderr: expect.stringContaining('VAULT_TOKEN cannot come back') });
  });
});
