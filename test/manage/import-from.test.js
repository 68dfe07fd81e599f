import { describe, expect } from 'vitest';
import { AWS_CLI, CLIENTS, loopbackRules } from '../support/clients.js';
import { atEveryStep, describeFaults } from '../support/faults.js';
import { DEV, keyLines, OTHER, processJson, succeeded, testWith } from '../support/sandbox.js';
import { GPG_USER, KEYRING_PROGRAMS, setUpGpg, startKeyring, withKey } from '../support/vaults.js';

const STORE = `--gpg ${GPG_USER}`;
const plainKey = (box, label) => box.keyOf([label, '--no-session']);

testWith('gpg')(
  '--from aws-vault copies each key, goes on past a bad one, and can be repeated',
  async ({ box, aws }) => {
    await setUpGpg(box);
    const keys = { 'work/main': aws.principals.addUser(OTHER), 'my key': aws.principals.addUser(OTHER, 'two') };
    // As aws-vault 7 does: it refuses inside its own shell, and gives the stored key only without a config.
    box.program(
      'aws-vault',
      `#!/bin/sh
[ -z "$AWS_VAULT" ] && [ -f "$AWS_CONFIG_FILE" ] && [ ! -s "$AWS_CONFIG_FILE" ] || exit 1
case "$*" in
  'list --credentials') printf 'work/main\\nbroken\\nmy key\\n' ;;
  ${Object.entries(keys)
    .map(([name, key]) => `'export --no-session --format=json ${name}') echo '${processJson(key)}' ;;`)
    .join('\n')}
  *) exit 1 ;;
esac\n`,
    );
    const result = await box.awsenv(`import --from aws-vault ${STORE}`, { env: { AWS_VAULT: 'x' } });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('not imported: broken') });
    for (const [name, key] of Object.entries(keys)) expect(await plainKey(box, name)).toBe(key);
    await box.ok(`import --from aws-vault work/main ${STORE}`);
    expect((await box.awsenv('import --from aws-vault absent')).stderr).toContain('no long-term key for absent');
  },
);

describe('--from credentials', () => {
  testWith(AWS_CLI, ...KEYRING_PROGRAMS)('it asks, and clients keep the same rights', async ({ box, aws }) => {
    await startKeyring(box);
    const first = aws.principals.addUser(OTHER);
    const session = aws.principals.issueForRole(DEV, 'r', 'me', 3600);
    const saved = `[saved]\n${keyLines(session)}aws_session_token = ${session.token}\n`;
    box.append('.aws/credentials', `# mine\n[default]\n${keyLines(first)}${saved}`);
    box.addRole('role', 'dev');
    const before = box.read('.aws/credentials');
    expect((await box.awsenv('import --from credentials')).stderr).toMatch(/dev: from .*\n.*default: from [^]*--yes/);
    expect(box.read('.aws/credentials')).toBe(before);

    await box.ok('import --from credentials --yes');
    expect(box.read('.aws/credentials')).toMatch(
      /^\[dev\]\ncredential_process = .*\n# mine\n\[default\]\ncredential_p.*\n\[saved/,
    );
    expect([first, box.devKey].flatMap(({ secret }) => box.filesHolding(secret))).toEqual([]);
    for (const { loop } of CLIENTS) {
      const whoami = async (AWS_PROFILE) =>
        succeeded(
          await box.exec(loop(aws.url), {
            input: '\n',
            env: { AWS_PROFILE, AWS_REGION: 'us-east-1', ...loopbackRules(box) },
          }),
        );
      expect([await whoami('dev'), await whoami('role')]).toEqual([
        expect.stringContaining(box.devKey.id),
        expect.stringContaining(OTHER),
      ]);
    }
    await box.ok('rotate dev');
    await box.ok('use prod');
    expect([await box.accountOf('dev'), await plainKey(box, 'default-before-awsenv')]).toEqual([DEV, first]);
    await box.ok('import --from credentials dev');
  });

  testWith('gpg')('a key stays where moving it would lose one, or change what clients do', async ({ box, aws }) => {
    await setUpGpg(box);
    const other = aws.principals.addUser(OTHER);
    await box.ok(`add dev --env ${STORE}`, withKey(other));
    box.append('.aws/credentials', `[self]\n${keyLines(other)}`);
    box.addRole('self', 'self');
    const before = box.read('.aws/credentials');
    const { status, stderr } = await box.awsenv(`import --from credentials --yes ${STORE}`);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/self stays.*role_arn[^]*dev stays.*another key/)]);
    expect([box.read('.aws/credentials'), await plainKey(box, 'awsenv-dev/dev')]).toEqual([before, other]);
  });
});

describeFaults((kind) => {
  testWith('gpg')('import --from credentials', async ({ box }) => {
    await setUpGpg(box);
    const words = `import --from credentials --yes ${STORE}`;
    await atEveryStep(box, kind, words, {
      async check() {
        expect(await plainKey(box, 'dev')).toBe(box.devKey);
        await box.ok(words);
        expect(box.filesHolding(box.devKey.secret)).toEqual([box.path('snapshot/.aws/credentials')]);
        expect(await plainKey(box, 'dev')).toBe(box.devKey);
      },
    });
  });
});
