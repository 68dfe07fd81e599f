// `export --save`, and its removal by `lock` and `logout`.

import { chmodSync, lstatSync, readFileSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { AWS_CLI, CLIENTS } from '../support/clients.js';
import { BOUND_BY_MODES, testBoundByModes } from '../support/conditions.js';
import { policiesOf, POLICY, READ_ONLY_ACCESS } from '../support/only.js';
import { expectKnownFiles } from '../support/own-files.js';
import {
  DEV,
  keyLines,
  OTHER,
  processJson,
  PROD,
  SESSION,
  ssoLines,
  succeeded,
  test,
  testWith,
} from '../support/sandbox.js';
import { SAVED_FORMS } from '../support/saved-forms.js';
import { KEYRING_PROGRAMS, startKeyring, withKey } from '../support/vaults.js';

const FILE = '.aws/credentials';
const savedNames = (box, file = FILE) => box.read(file).match(/(?<=^\[).*(?=]\n[^[]*^awsenv_saved)/gm) ?? [];

/** A save that must fail, and change nothing. Gives its stderr. */
async function refusal(box, words, status = 1) {
  const before = box.read(FILE);
  const result = await box.awsenv(words);
  expect([result.status, result.stdout, box.read(FILE)], result.stderr).toEqual([status, '', before]);
  return result.stderr;
}

describe('a save', () => {
  test('prints nothing, and adds the keys, their end and their account', async ({ box }) => {
    const before = box.read(FILE);
    expect(await box.awsenv('export prod --save tool')).toMatchObject({ status: 0, stdout: '', stderr: '' });
    const { id, secret, token, expiresAt } = await box.keyOf('prod');
    const [, end] = /^expiration = (.*)/m.exec(box.read(FILE));
    expect(Math.abs(Date.parse(end) - expiresAt)).toBeLessThan(1000);
    expect(box.read(FILE).replace(/(?<=awsenv_saved = )1:\w{8}:\w{8}:prod/, 'STAMP')).toBe(
      `${before}\n[tool]\n${keyLines({ id, secret })}aws_session_token = ${token}\naws_security_token = ${token}\n` +
        `expiration = ${end}\naws_account_id = ${PROD}\nawsenv_saved = STAMP\n`,
    );
    expect((await box.awsenv('doctor tool')).status).toBe(0);
  });

  for (const { name, needs, once } of CLIENTS) {
    testWith(...needs)(`serves ${name}, as a profile and as the default`, async ({ box, aws }) => {
      await box.ok('export prod --save tool');
      await box.ok('export dev --save default');
      expect(succeeded(await box.exec(once(aws.url), { env: { AWS_PROFILE: 'tool' } }))).toBe(`${PROD}\n`);
      expect(succeeded(await box.exec(once(aws.url)))).toBe(`${DEV}\n`);
    });
  }

  test.for(Object.keys(SAVED_FORMS))('keeps each byte of a file that is saved %s', async (form, { box }) => {
    const bytes = Buffer.from(SAVED_FORMS[form](`# café\n${box.read(FILE)}; the end\n`));
    box.write(FILE, bytes);
    await box.ok('export prod --save tool');
    await box.ok('export dev --save tool');
    expect(readFileSync(box.path(FILE)).subarray(0, bytes.length)).toEqual(bytes);
    expect(await box.accountOf('tool')).toBe(DEV);
    await box.ok('lock');
    expect(readFileSync(box.path(FILE))).toEqual(bytes);
  });

  test('leaves the lines that the user has in and after its section', async ({ box, aws }) => {
    const after = `# the next\n[next]\n${keyLines(aws.principals.addUser(OTHER))}`;
    box.append(FILE, `[tool]\n  region = eu-north-1 ; mine\n  aws_account_id = ${PROD}\n${after}`);
    const before = box.read(FILE);
    for (const words of ['export prod --save tool', 'export prod --save tool --no-cache']) await box.ok(words);
    expect(await box.environmentOf('tool')).toMatchObject({ AWS_REGION: 'eu-north-1' });
    expect([await box.accountOf('next'), box.read(FILE).match(/aws_account_id/g).length]).toEqual([OTHER, 1]);
    expect(await refusal(box, 'export dev --save tool')).toContain(
      `pinned to account ${PROD}, and these keys are in ${DEV}`,
    );
    await box.ok('lock');
    expect(box.read(FILE)).toBe(before);
  });

  test('goes through a link, and makes the file private', async ({ box }) => {
    renameSync(box.path(FILE), box.path('real'));
    symlinkSync(box.path('real'), box.path(FILE));
    chmodSync(box.path('real'), 0o644);
    expect((await box.awsenv('export prod --save tool')).stderr).toContain('its mode is now 600');
    expect([lstatSync(box.path(FILE)).isSymbolicLink(), statSync(box.path('real')).mode & 0o777]).toEqual([
      true,
      0o600,
    ]);
    expect(savedNames(box, 'real')).toEqual(['tool']);
  });

  test('beside others at once loses none, also under different configs', async ({ box }) => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const envOf = (name) => ({ AWS_CONFIG_FILE: box.write(`config-${name}`, box.read('.aws/config')) });
    await Promise.all(names.map((name) => box.ok(`export prod --save ${name}`, { env: envOf(name) })));
    expect(savedNames(box).sort()).toEqual(names);
  });

  test('has the rights and the guards of its label, and is no second label of its account', async ({ box }) => {
    box.addRole('role', 'dev', 'awsenv_confirm = true\n');
    expect(await refusal(box, 'export role --save tool')).toContain('needs confirmation');
    await box.ok(['export', 'role', '--save', 'tool', '--yes', ...POLICY]);
    expect(await box.refusal('tool')).toContain('tool needs confirmation');
    expect(policiesOf(await box.keyOf(['tool', '--yes']))).toEqual([READ_ONLY_ACCESS]);

    await box.ok('export prod --save tool');
    expect(await box.accountOf('tool')).toBe(PROD);
    expect(await box.ok('each * --dry-run')).not.toContain('tool');
    box.write('.awsenv', `account = ${PROD}\n`);
    expect(await box.ok('-- printenv AWSENV_LABEL')).toBe('prod\n');
  });

  test('as the default, it lends no guard and no account to other labels', async ({ box }) => {
    box.write('.aws/awsenv.ini', '[prod]\nawsenv_confirm = true\nawsenv_only = true\n');
    await box.ok('dev true');
    await box.ok('export prod --save default --yes');
    for (const more of [[], ['--refresh'], ['--only']]) {
      expect(await box.awsenv(['dev', ...more, '--', ...CLIENTS[0].once(box.aws.url)])).toMatchObject({
        stdout: `${DEV}\n`,
        stderr: '',
      });
    }
    expect([await box.refusal('default'), (await box.awsenv('doctor')).status]).toEqual([
      expect.stringContaining('needs confirmation'),
      0,
    ]);
  });

  test('works inside a launch, and is refused inside --only', async ({ box }) => {
    await box.ok('dev -- awsenv export prod --save a');
    await box.ok('dev --refresh -- awsenv export prod --save b');
    expect(await refusal(box, 'prod --only -- awsenv export prod --save c')).toContain('--save is refused');
    expect([savedNames(box), await box.accountOf('b')]).toEqual([['a', 'b'], PROD]);
  });

  test('that has ended says where it came from', async ({ box }) => {
    await box.ok('export prod --save tool');
    box.edit(FILE, /(?<=expiration = )\d{4}/, '2001');
    expect(await box.refusal('tool')).toMatch(/have expired\n.*from prod.*awsenv lock tool/);
    await box.ok('export prod --save tool');
    expect(await box.accountOf('tool')).toBe(PROD);
  });

  testWith(...KEYRING_PROGRAMS)('with encryption on says that the keys are plain', async ({ box }) => {
    await startKeyring(box);
    box.append('.aws/config', '[default]\nawsenv_encrypt = true\n');
    expect((await box.awsenv('export dev --save tool')).stderr).toMatch(
      /\[tool] in .*credentials: these keys are plain/,
    );
    const { secret } = await box.keyOf('dev');
    expect(box.filesHolding(secret)).toEqual([box.path(FILE)]);
    await box.ok('lock');
    expect(box.filesHolding(secret)).toEqual([]);
  });
});

describe('it refuses', () => {
  test('the name of any other label, before it calls AWS', async ({ box, aws }) => {
    box.append('.aws/config', '[profile short]\nsource_profile = prod\n[profile helped]\ncredential_process = true\n');
    box.write('.aws/credentials.d/extra', `[elsewhere]\n${keyLines(box.devKey)}`);
    box.append(FILE, `[saml]\n${keyLines(box.devKey)}aws_session_token = theirs\n[half]\naws_secret_access_key = a\n`);
    await box.ok('use prod');
    for (const name of ['dev', 'prod', 'short', 'helped', 'elsewhere', 'saml', 'half', 'default']) {
      expect(await refusal(box, `export prod --save ${name}`), name).toContain(`cannot save as ${name}`);
    }
    for (const name of ['', 'a]\n[dev', 'DEFAULT', 'profile a', '/dev', ' a', 'default-before-awsenv']) {
      expect(await refusal(box, ['export', 'prod', `--save=${name}`]), name).toContain('cannot be a label');
    }
    await refusal(box, 'export prod --save tool -F sh', 2);
    expect(aws.calls).toEqual([]);
  });

  testWith(...KEYRING_PROGRAMS)('the name of a stored key, also one that was added since', async ({ box, aws }) => {
    await startKeyring(box);
    await box.ok('export prod --save tool');
    await box.ok('add tool --env --yes', withKey(aws.principals.addUser(OTHER)));
    expect(await refusal(box, 'export prod --save tool')).toContain('a label already');
  });

  test('its own source, and a file whose [DEFAULT] has keys', async ({ box }) => {
    await box.ok('export prod --save tool');
    box.addRole('role', 'tool');
    for (const label of ['tool', 'role']) {
      expect(await refusal(box, `export ${label} --save tool`)).toContain('from there');
    }
    box.append(FILE, '[DEFAULT]\naws_security_token = old\n');
    expect(await refusal(box, 'export prod --save other')).toContain('[DEFAULT]');
  });

  test('a long-term key, however it comes', async ({ box, aws }) => {
    const withToken = box.write('reply', processJson({ ...aws.principals.addUser(OTHER), token: 'made-up' }));
    box.append(FILE, `[minio]\n${keyLines({ id: 'minioadmin', secret: 'minioadmin' })}`);
    box.append('.aws/config', `[profile bare]\nsource_profile = dev\nawsenv_session = false\n`);
    box.append('.aws/config', `[profile helped]\ncredential_process = cat ${withToken}\n`);
    for (const words of ['dev --no-session', 'bare', 'minio', 'helped']) {
      expect(await refusal(box, `export ${words} --save tool`), words).toContain('only temporary keys');
    }
  });

  test('keys that were fetched while lock ran', async ({ box, aws }) => {
    aws.before.GetRoleCredentials = async () => void (await box.ok('lock'));
    expect(await refusal(box, 'export prod --save tool')).toContain('has run meanwhile');
  });

  testWith(AWS_CLI)('to touch a section again once aws configure has put a key there', async ({ box, aws }) => {
    await box.ok('export prod --save tool');
    const { id, secret } = aws.principals.addUser(OTHER);
    succeeded(await box.exec([AWS_CLI, 'configure', '--profile', 'tool'], { input: `${id}\n${secret}\n\n\n` }));
    expect(await refusal(box, 'export prod --save tool')).toContain('have been edited');
    for (const words of ['lock', 'logout']) expect(await refusal(box, words, 0)).toContain('[tool] stays');
    expect(box.read(FILE)).toContain(secret);
  });
});

describe('lock and logout', () => {
  async function saveThree(box) {
    box.append(
      '.aws/config',
      `${SESSION.replace('corp', 'second')}[profile far]\n${ssoLines(PROD).replace('corp', 'second')}`,
    );
    box.signIn({}, 'second');
    box.addRole('role', 'prod');
    for (const label of ['dev', 'role', 'far']) await box.ok(`export ${label} --save of-${label}`);
  }

  test.for([
    ['lock', []],
    ['logout', []],
    ['lock dev', ['of-role', 'of-far']],
    ['lock /role', ['of-dev', 'of-far']],
    ['lock of-far', ['of-dev', 'of-role']],
    ['logout corp', ['of-dev', 'of-far']],
    ['logout far', ['of-dev', 'of-role']],
  ])('%s leaves %j', async ([words, left], { box }) => {
    await saveThree(box);
    expect((await box.awsenv(words)).stderr).toContain('removed the saved keys of [of-');
    expect([savedNames(box), await box.accountOf('dev')]).toEqual([left, DEV]);
  });

  test('find them in a file whose settings an editor has put in capitals', async ({ box }) => {
    await box.ok('export prod --save tool');
    box.edit(FILE, /^\w+/gm, (key) => key.toUpperCase());
    await box.ok('lock');
    expect(box.read(FILE)).not.toContain('[tool]');
  });

  test('find them in another credentials file', async ({ box }) => {
    box.write('project/.keep', '');
    await box.ok('export prod --save default', {
      env: { AWS_SHARED_CREDENTIALS_FILE: 'keys' },
      cwd: box.path('project'),
    });
    expect([savedNames(box, 'project/keys'), statSync(box.path('project/keys')).mode & 0o777]).toEqual([
      ['default'],
      0o600,
    ]);
    expectKnownFiles(box);
    await box.ok('lock');
    expect(box.read('project/keys')).toBe('');
  });

  test('find them after sync --rename, and after use has moved them aside', async ({ box, aws }) => {
    const before = box.read(FILE);
    aws.sso.accounts.push({ id: OTHER, name: 'Other', roles: ['Admin'] });
    await box.ok('sync');
    await box.ok('export other-admin --save default');
    await box.ok(['sync', '--rename', '--name', '{id}']);
    await box.ok('use dev');
    await box.ok(`lock ${OTHER}`);
    await box.ok('use --undo');
    expect(box.read(FILE)).toBe(before);
  });

  testBoundByModes('fail where the keys must stay, and mind no other trouble with the file', async ({ box }) => {
    const lock = () => box.exec([...BOUND_BY_MODES, 'awsenv', 'lock']);
    const sound = box.read(FILE);
    box.write(FILE, 'not = ini\n', 0o400);
    expect((await lock()).status).toBe(0);
    box.write(FILE, sound);
    await box.ok('export prod --save tool');
    chmodSync(box.path(FILE), 0o400);
    expect(await lock()).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/cannot write[^]*the saved keys stay/),
    });
  });
});
