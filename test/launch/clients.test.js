// Real clients, held to the manual's table. Each runs with only loopback, beside a [default] of another account.

import { symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { NAMESPACE_PROGRAMS } from '../support/loopback-only.js';
import { rowsOf, textOf } from '../support/manual.js';
import { DEV, keyLines, OTHER, PROD, test, testWith, toolPath } from '../support/sandbox.js';
import { accountsReachedBy, SDK_CLIENTS } from '../support/sdk-clients.js';

const ROWS = rowsOf(textOf('docs/clients.md')).filter((cells) => cells.at(-1) === 'tests');
const ACCOUNTS = { label: [PROD], 'that profile': [DEV], '`[default]`': [OTHER], fails: [] };
const nameIn = ([cell]) => Object.keys(SDK_CLIENTS).find((name) => cell.startsWith(name));

/** As a program's dotenv library does, it fills only what is unset. */
function loadingDotenv({ id, secret }) {
  const values = { AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret, AWS_ACCESS_KEY: id, AWS_SECRET_KEY: secret };
  const lines = Object.entries(values).map(([name, value]) => `export ${name}="\${${name}-${value}}"`);
  return ['sh', '-c', `${lines.join('; ')}; exec "$@"`, 'sh'];
}

test('the table has each client that the tests can run', () => {
  expect(ROWS.map(nameIn).sort()).toEqual(Object.keys(SDK_CLIENTS).sort());
});

for (const row of ROWS) {
  const { needs, command, env, isInProject, failsBesideDotenv } = SDK_CLIENTS[nameIn(row)];
  const [plain, refresh, only, named, unknown] = row.slice(1).map((cell) => ACCOUNTS[cell.replaceAll('**', '')]);

  testWith(...needs, ...NAMESPACE_PROGRAMS)(`${row[0]} does as the manual says`, async ({ box, aws }) => {
    const rival = aws.principals.addUser(OTHER);
    box.write('.aws/credentials', `[default]\n${keyLines(rival)}${box.read('.aws/credentials')}`);
    // A block changes which header has the label's sso_* lines.
    box.edit('.aws/config', 'region = us-west-2\n', '$&s3 =\n  max_queue_size = 7\n');
    box.append('.aws/config', '[profile second]\nsource_profile = dev\n[profile portal]\nsso_session = corp\n');
    if (isInProject) symlinkSync(toolPath('data'), box.path('.venv'));
    const usersFiles = [`AWS_CONFIG_FILE=${box.path('.aws/config')}`, `AWS_SHARED_CREDENTIALS_FILE=.aws/credentials`];
    const alsoNamed = only.length > 0 ? [DEV] : [];

    for (const [words, expected] of [
      [[], plain],
      [['--refresh'], refresh],
      [['--refresh', 'env', 'AWS_PROFILE=second'], named],
      [['--refresh', 'env', 'AWS_PROFILE=nonesuch'], unknown],
      [['--only'], only],
      [['--only', ...loadingDotenv(rival)], failsBesideDotenv ? [] : only],
      [['--only', '--also', 'second', 'env', 'AWS_PROFILE=second'], alsoNamed],
      [['--only', 'env', ...usersFiles], []],
    ]) {
      const { accounts, stderr } = await accountsReachedBy(box, ['awsenv', 'prod', ...words, ...command(box)], env);
      expect(accounts, `${words.slice(0, 4).join(' ')}\n${stderr}`).toEqual(expected);
    }
  });
}

testWith(...SDK_CLIENTS['Go v2'].needs, ...NAMESPACE_PROGRAMS)(
  'Go v2 asks awsenv for an Identity Center label, its own or a named one',
  async ({ box }) => {
    const withoutPort = ['env', '-u', 'AWS_CONTAINER_CREDENTIALS_FULL_URI', ...SDK_CLIENTS['Go v2'].command()];
    for (const [label, ...named] of [['prod'], ['dev', 'prod']]) {
      const line = ['awsenv', label, '--quiet', '--refresh', ...withoutPort, ...named];
      expect(await accountsReachedBy(box, line)).toEqual({ accounts: [PROD], stderr: '' });
    }
  },
);

testWith(
  'zsh',
  ...SDK_CLIENTS.boto3.needs,
  ...NAMESPACE_PROGRAMS,
)('a .zshenv that names the AWS files leads to no other account under --only', async ({ box, aws }) => {
  box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
  const inZsh = ['awsenv', 'prod', '--only', 'zsh', '-c', '"$@"', 'zsh', ...SDK_CLIENTS.boto3.command(box)];
  box.write('.zshenv', 'export AWS_SHARED_CREDENTIALS_FILE=~/.aws/credentials\n');
  expect((await accountsReachedBy(box, inZsh)).accounts).toEqual([PROD]);
  box.append('.zshenv', 'export AWS_CONFIG_FILE=~/.aws/config\n');
  expect((await accountsReachedBy(box, inZsh)).accounts).toEqual([]);
});
