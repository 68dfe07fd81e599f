// The template of `sync`, `--rename`, and what it says about many profiles.

import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { Running } from '../generated/sequences/running.js';
import { NAMING_CLIENTS } from '../support/naming-clients.js';
import { expectKnownFiles } from '../support/own-files.js';
import { DEV, keyLines, OTHER, PROD, PROJECT, succeeded, test } from '../support/sandbox.js';
import { SAVED_FORMS } from '../support/saved-forms.js';

const config = (box) => box.read('.aws/config');
const bothFiles = (box) => [config(box), box.read('.aws/credentials')];
const account = (id, name, roles = ['Admin']) => ({ id, name, roles });
const [OLD, NEW] = ['production-admin', `${PROD}-admin`];
const RENAME = 'sync --name {id}-{role} --rename';

test('--name is remembered for its portal, but not by a dry run', async ({ box, aws }) => {
  box.edit('.aws/config', /^sso_(start|region)/gm, '  $&');
  const before = config(box);
  await box.ok('sync --name {id}-{role} --dry-run');
  expect(config(box)).toBe(before);
  await box.ok('sync --name {id}-{role}');
  aws.sso.accounts.push(account(DEV, 'Dev'));
  expect(await box.ok('sync')).toBe(`+ ${DEV}-admin\n`);

  expect((await box.awsenv('sync --name {account}')).stderr).toContain('--rename applies it to those that exist');
  aws.sso.accounts.push(account(OTHER, 'Other'));
  expect(await box.ok('sync')).toBe('+ other\n');
  expect(config(box).match(/awsenv_sync_name.*/g)).toEqual(['awsenv_sync_name = {account}']);
  expect(await box.accountOf(NEW)).toBe(PROD);
});

test.for([
  [
    'a namesake',
    [account(DEV, 'Production')],
    '',
    /production-\d+-admin has the account id .* another account; so it is with 1 more/,
  ],
  ['lost letters', [account(DEV, '本番')], '', /111111111111-admin has the account id .* cannot be spelled/],
  ['two roles', [account(DEV, 'Dev', ['A', 'B'])], ' --name {account}', /dev-a has the role in its name/],
])('a longer name for %s is explained once', async ([, accounts, words, why], { box, aws }) => {
  aws.sso.accounts.push(...accounts);
  const { stderr } = await box.awsenv(`sync${words}`);
  expect([why.test(stderr), stderr.includes('--name')], stderr).toEqual([true, true]);
  expect((await box.awsenv('sync --rename')).stderr).toMatch(/^awsenv: .* is up to date\n$/);
});

test('a terminal gets a summary of many new profiles, and a script each name', async ({ box, aws }) => {
  const team = (_, index) => account(String(300000000000 + index), `Team ${index} dev`, ['Admin', 'ReadOnly']);
  aws.sso.accounts = Array.from({ length: 150 }, team);
  expect((await box.ok('sync --dry-run')).match(/^\+ /gm)).toHaveLength(300);
  const terminal = box.terminal(['awsenv', 'sync']);
  await terminal.see('300 new profiles, for 150 accounts:\n  Admin in 150\n  ReadOnly in 150\n');
  await terminal.see('To open a shell in one: awsenv team-0-dev-admin');
  expect(terminal.text).not.toContain('+ team');
});

describe('--rename', () => {
  test('moves the settings, and all that depends on a name keeps working', async ({ box }) => {
    await box.ok('sync');
    box.append('.aws/config', '# mine\noutput = table\n');
    const arn = box.addRole('audit', OLD);
    box.append(
      '.aws/config',
      `[profile alias]\nsource_profile=/${OLD} # note\n[profile included]\ninclude_profile = ${OLD}
[profile helped]\ncredential_process = sh -c 'awsenv export ${OLD} -F process'\n`,
    );
    box.append('.aws/credentials', `[${OLD}]\nawsenv_color = red\n[far]\nrole_arn = ${arn}\nsource_profile = ${OLD}\n`);
    await box.ok(`use ${OLD}`);
    const before = bothFiles(box);
    expect([await box.ok(`${RENAME} --dry-run`), bothFiles(box)]).toEqual([`~ ${OLD} -> ${NEW}\n`, before]);

    expect(await box.ok(RENAME)).toBe(`~ ${OLD} -> ${NEW}\n`);
    const expected = before.map((text) => text.replaceAll(OLD, NEW));
    expect(bothFiles(box).map((text) => text.replace(/^awsenv_sync_name.*\n/m, ''))).toEqual(expected);
    expect(await box.environmentOf(NEW)).toMatchObject({ AWS_DEFAULT_OUTPUT: 'table', AWSENV_COLOR: '1' });
    const labels = { audit: OTHER, far: OTHER, alias: PROD, included: PROD, helped: PROD, default: PROD };
    for (const [label, id] of Object.entries(labels)) expect(await box.accountOf(label), label).toBe(id);
    expect(await box.refusal(OLD)).toContain(`sync --rename has named it ${NEW}`);
    await box.ok('doctor');
    await box.ok('use --undo');
    expect(config(box)).not.toMatch(/\[default]|--context/);
    expectKnownFiles(box);
  });

  test('the JavaScript SDK follows a role to its renamed source', async ({ box }) => {
    await box.ok('sync');
    box.addRole('audit', OLD);
    await box.ok(RENAME);
    const keys = await NAMING_CLIENTS[0].setUp(box)(['dev'], ['audit', NEW]);
    expect(keys.map((key) => key?.account)).toEqual([OTHER, PROD]);
  });

  test('an untouched profile can still be pruned, and renaming back restores the file', async ({ box, aws }) => {
    await box.ok('sync');
    const before = config(box);
    await box.ok(RENAME);
    await box.ok('sync --rename --name {account}-{role}');
    expect(config(box).replace(/^awsenv_sync_name.*\n/m, '')).toBe(before);
    await box.ok(RENAME);
    aws.sso.accounts = [];
    expect(await box.ok('sync --rename --prune')).toBe(`- ${NEW}\n`);
  });

  test('no name passes to another account, and a copy or a profile by hand keeps its own', async ({ box, aws }) => {
    aws.sso.accounts.push(account(DEV, 'Dev'));
    await box.ok('sync');
    box.append(
      '.aws/config',
      config(box)
        .match(/\n\[profile dev-admin][^[]*/)[0]
        .replace('dev-admin', 'dev-eu'),
    );
    aws.sso.accounts = [account(PROD, 'Dev'), account(DEV, 'Production')];
    const lines = [`~ ${OLD} -> dev-${PROD}-admin`, `~ dev-admin -> production-${DEV}-admin`];
    expect(await box.ok('sync --rename')).toBe(`${lines.join('\n')}\n`);
    aws.sso.accounts.push(account(OTHER, 'Production'));
    expect(await box.ok('sync --rename')).toBe(`+ production-${OTHER}-admin\n`);
    expect([await box.accountOf('dev-eu'), await box.accountOf('prod')]).toEqual([DEV, PROD]);
  });

  test.for([
    ['.aws/awsenv.ini', '[production-*]\nawsenv_confirm = true\n', /ini:2: .*would lose this awsenv_confirm/],
    ['.aws/awsenv.ini', '[*]\nawsenv_env =\n  A = 1\n[pro*]\nawsenv_env =\n  A = 2\n', /ini:6: .*would lose this A/],
    [
      '.aws/config',
      `[profile x]\ncredential_process = my-tool ${OLD}\n`,
      /cannot rewrite it, by x \(credential_process/,
    ],
    [
      '.aws/credentials.d/work',
      `[x]\nrole_arn = arn:aws:iam::1:role/x\nsource_profile = ${OLD}\n`,
      /by x \(source_profile/,
    ],
    ['.aws/credentials.d/work', `[${OLD}]\n${keyLines({ id: 'a', secret: 'b' })}`, /its name would pass to/],
  ])('nothing changes where %s has %j', async ([file, text, why], { box, aws }) => {
    aws.sso.accounts.push(account(DEV, 'Dev'));
    await box.ok('sync');
    box.append(file, text);
    aws.sso.accounts.push(account(OTHER, 'New'));
    const before = bothFiles(box);
    expect(await box.awsenv(RENAME)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(why) });
    expect(bothFiles(box)).toEqual(before);
  });

  test('nor where a profile would lose the guard of one that it includes', async ({ box }) => {
    await box.ok('sync');
    box.append('.aws/config', `[profile eu]\ninclude_profile = ${OLD}\nsso_account_id = ${OTHER}\n`);
    box.write('.aws/awsenv.ini', `[production-*, ${PROD}]\nawsenv_confirm = true\n`);
    expect(await box.awsenv(RENAME)).toMatchObject({ status: 1, stderr: expect.stringContaining('eu would lose') });
  });

  test('nor where the note of the new names cannot be written', async ({ box }) => {
    await box.ok('sync');
    const before = bothFiles(box);
    rmSync(box.path('.local'), { recursive: true });
    box.write('.local', '');
    const stderr = expect.stringMatching(/cannot write .*renamed-.*Nothing was changed/s);
    expect(await box.awsenv(RENAME)).toMatchObject({ status: 1, stdout: '', stderr });
    expect(bothFiles(box)).toEqual(before);
  });

  test.for([
    ['.aws/config', '[default]\n'],
    ['.aws/config', ''],
    ['.aws/awsenv.ini', `[${PROD}]\n`],
  ])('a variable with {label} in %s under %j is named, and needs a yes', async ([file, header], { box }) => {
    await box.ok('sync');
    box.append(file, `${header}awsenv_env =\n  TF_DATA_DIR = .terraform-{label}\n  TF_VAR_id = {account}\n`);
    const before = bothFiles(box);
    const stderr = expect.stringMatching(/change TF_DATA_DIR \(\S+:\d+\), through/);
    expect(await box.awsenv(RENAME)).toMatchObject({ status: 1, stdout: '', stderr });
    expect(await box.awsenv(`${RENAME} --dry-run`)).toMatchObject({ status: 0, stderr });
    expect(bothFiles(box)).toEqual(before);

    const terminal = box.terminal(`awsenv ${RENAME}`);
    await terminal.see('Rename the profiles? [y/N] ');
    box.append('.aws/config', '# meanwhile\n');
    terminal.type('y');
    expect([await terminal.status(), config(box).includes('# meanwhile')]).toEqual([0, true]);
    expect(await box.ok('sync --rename')).toBe('');
    expect(await box.ok('sync --rename --name {account}-{role} --yes')).toBe(`~ ${NEW} -> ${OLD}\n`);
  });

  test('a guard that holds for the new name too is no obstacle, and awsenv.ini is not rewritten', async ({ box }) => {
    await box.ok('sync');
    const rules = `[production-*]\nawsenv_confirm = true\n[${PROD}]\nawsenv_confirm = true\n`;
    box.write('.aws/awsenv.ini', rules);
    await box.ok(RENAME);
    expect(await box.refusal(NEW)).toContain('needs confirmation');
    expect(box.read('.aws/awsenv.ini')).toBe(rules);
  });

  test('what is running keeps renewing, through several renames', async ({ box, aws }) => {
    await box.ok('sync');
    const command = new Running(box, ['awsenv', OLD, '--refresh', '--']);
    const shell = new Running(box, ['awsenv', OLD, '--']);
    await Promise.all([command.run('true'), shell.run('eval "$(awsenv init bash)"')]);
    for (const words of [RENAME, 'sync --rename --name {session}-{id}', 'lock']) await box.ok(words);
    const { AccessKeyId } = JSON.parse(succeeded(await command.askForCredentials()));
    expect(aws.principals.keys.get(AccessKeyId).account).toBe(PROD);
    for (const line of ['awsenv renew', 'awsenv console --print', 'awsenv switch dev', 'awsenv switch -']) {
      succeeded(await shell.run(line));
    }
    expect((await shell.variables()).AWSENV_LABEL).toBe(`corp-${PROD}`);
  });

  test('the note of version 1 is read', async ({ box }) => {
    await box.ok('sync');
    await box.ok(RENAME);
    const [note] = box.allFiles().filter((file) => /renamed-.*json$/.test(file));
    box.write(note, readFileSync(join(PROJECT, 'test/fixtures/renamed-labels-1.json')));
    box.append('.aws/credentials', '[alias]\nsource_profile = second\n');
    expect(await box.refusal('first')).toContain(`has named it ${NEW}`);
    await box.ok('sync');
    expect(await box.accountOf('alias')).toBe(PROD);
  });

  test('the config stays in the form that it was saved in', async ({ box }) => {
    await box.ok('sync');
    box.addRole('audit', OLD);
    const before = config(box);
    await box.ok(RENAME);
    const after = config(box);
    for (const [form, save] of Object.entries(SAVED_FORMS).filter(([name]) => !name.includes('stray'))) {
      box.write('.aws/config', save(before));
      await box.ok(RENAME);
      expect(box.read('.aws/config', null).equals(Buffer.from(save(after))), form).toBe(true);
    }
  });
});
