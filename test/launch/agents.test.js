// `awsenv_only`, `--also` and `awsenv_keep`.

import { describe, expect } from 'vitest';
import { Session, writeSessionRc } from '../shell/session.js';
import { programOf, SHELLS } from '../shell/shells.js';
import { addAgent, keyIn, policiesOf, POLICY, READ_ONLY_ACCESS, startOnly } from '../support/only.js';
import { DEV, parseVariables, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring } from '../support/vaults.js';

const IN_SHELL = 'eval "$(awsenv init bash)"';

describe('awsenv_only', () => {
  test.for([
    ['the profile', (box) => box.append('.aws/config', 'awsenv_only = true\n')],
    ['a pattern', (box) => box.write('.aws/awsenv.ini', '[de*]\nawsenv_only = true\n')],
    ['the account of a key', (box) => box.write('.aws/awsenv.ini', `[${DEV}]\nawsenv_only = true\n`)],
  ])('in %s implies --only, and refuses switch and --exec before any question', async ([, write], { box }) => {
    write(box);
    box.append('.aws/config', '[profile short]\nsource_profile = dev\nawsenv_only = false\nawsenv_confirm = true\n');
    for (const launch of [['dev'], ['dev', '--refresh'], ['short', '--yes'], ['prod', 'awsenv', 'dev']]) {
      expect(await box.environmentOf(launch)).toMatchObject({
        AWSENV_FOLDER: expect.any(String),
        AWS_ACCESS_KEY_ID: '',
      });
    }
    const each = await box.ok(['each', 'dev', 'prod', '--', 'sh', '-c', 'echo "${AWSENV_FOLDER:+folder}"']);
    expect(each.match(/\w+(?=: +folder)/g)).toEqual(['dev']);

    expect(await box.refusal(['short', '--exec'])).toContain('--exec cannot go with short, which has awsenv_only');
    const switched = await box.sh(`${IN_SHELL}; awsenv switch prod; awsenv switch short || echo "$AWSENV_LABEL"`);
    expect([switched.stdout, switched.stderr]).toEqual(['prod\n', expect.stringContaining('with awsenv short')]);
    expect(await box.ok('export dev')).toContain('AWS_SESSION_TOKEN');
  });

  test('where it cannot hold, or is mistyped, that is said', async ({ box }) => {
    box.append('.aws/config', '[default]\nawsenv_only = true\n');
    expect((await box.awsenv('dev true')).stderr).toContain('awsenv_only has no effect on other labels');
    box.append('.aws/config', '[prod]\nawsenv_only = true\n');
    expect(await box.refusal('prod')).toContain('Its awsenv_only would not count');
    box.append('.aws/credentials', 'awsenv_only = ture\n');
    expect(await box.refusal('dev')).toContain('awsenv_only is neither true nor false');
  });
});

describe('--also', () => {
  test('each label has a file of its own, with its own policy, and renews', async ({ box, aws }) => {
    aws.lifetime = 8;
    addAgent(box);
    await box.ok('dev true');
    const { env, key, child } = await startOnly(box, 'dev --also agent --also prod --also agent --also dev');
    const [agent, prod] = [key('credentials-1.json'), key('credentials-2.json')];
    expect([key().account, policiesOf(agent), prod.account]).toEqual([DEV, [READ_ONLY_ACCESS], PROD]);
    const names = box.read(env.AWS_CONFIG_FILE).match(/(?<=^\[profile ).*(?=])/gm);
    expect(names).toEqual([env.AWS_PROFILE, 'dev', 'agent', 'prod']);

    await until(() => key('credentials-1.json') !== agent && key('credentials-2.json') !== prod);
    expect(policiesOf(key('credentials-1.json'))).toEqual([READ_ONLY_ACCESS]);
    child.stdin.end();
    expect([(await child.done).stderr, box.liveFiles()]).toEqual(['', []]);
  });

  test('the launch’s options are not the other label’s, and an awsenv inside serves both', async ({ box, aws }) => {
    box.addRole('admin', 'dev');
    box.edit('.aws/config', 'region = us-west-2\n', '$&awsenv_env =\n  OF_PROD = 1\n');
    const launch = ['admin', '--only', ...POLICY, '--region', 'sa-east-1', '--also', 'prod', 'awsenv'];
    expect(keyIn(aws, await box.ok([...launch, 'export', 'prod', '-F', 'process'])).account).toBe(PROD);
    expect(await box.environmentOf([...launch, 'prod'])).toMatchObject({
      AWS_PROFILE: 'prod',
      AWS_REGION: 'us-west-2',
      AWSENV_LABEL: 'prod',
      OF_PROD: '1',
    });
    expect(await box.environmentOf([...launch, 'prod', 'awsenv', 'admin'])).toMatchObject({
      AWS_PROFILE: expect.stringMatching(/^awsenv-only-/),
      AWSENV_MARKS: '(narrowed)',
    });
  });

  test('an alias keeps its source’s region there', async ({ box }) => {
    box.append('.aws/config', '[profile short]\nsource_profile = prod\n');
    const inside = ['awsenv', 'short', 'printenv', 'AWS_REGION'];
    expect(await box.ok(['dev', '--only', '--also', 'short', ...inside])).toBe('us-west-2\n');
  });

  test('it has its own guards', async ({ box }) => {
    box.addRole('asking', 'dev', 'awsenv_confirm = true\n');
    box.addRole('pinned', 'dev', `aws_account_id = ${PROD}\n`);
    const withAlso = (label, ...more) => ['dev', '--only', '--also', label, ...more];
    expect(await box.refusal(withAlso('asking'))).toContain('asking needs confirmation');
    expect(await box.refusal(withAlso('pinned', '--yes'))).toContain('is pinned');
    const terminal = box.terminal(['awsenv', ...withAlso('asking', 'echo', 'ran')]);
    await terminal.answer('Type asking', 'asking');
    await terminal.see('ran');
    box.write('.awsenv', `account = ${DEV}\n`);
    expect(await box.refusal(withAlso('prod'))).toContain(`prod is in account ${PROD}`);
    expect(await box.awsenv('each dev --only --also prod -- echo ran')).toMatchObject({ status: 1, stdout: '' });
    expect(box.liveFiles()).toEqual([]);
  });

  test('each gives it to every run', async ({ box, aws }) => {
    addAgent(box, 'awsenv_only = true\n');
    const line = ['each', 'agent', '--regions', 'us-east-1,eu-west-1', '--also', 'prod', '--json', '--'];
    const runs = (await box.ok([...line, 'awsenv', 'export', 'prod', '-F', 'process'])).trim().split('\n');
    expect(runs.map((run) => keyIn(aws, JSON.parse(run).stdout).account)).toEqual([PROD, PROD]);
  });

  test('what it cannot add is refused', async ({ box }) => {
    box.addRole('admin', 'dev');
    box.append('.aws/config', '[default]\nsource_profile = prod\n');
    expect(await box.refusal(['dev', '--also', 'prod'])).toContain('--also needs --only');
    expect((await box.awsenv('each dev --also prod -- true')).stderr).toContain('--also needs --only');
    expect(await box.refusal(['dev', '--only', '--also', 'prdo'])).toContain('did you mean prod?');
    expect(await box.refusal(['dev', '--only', '--also', 'default'])).toContain('means the launch itself');
    for (const same of ['admin', '/admin']) {
      expect(await box.refusal(['admin', '--only', ...POLICY, '--also', same])).toContain('means the launch itself');
    }
    expect(await box.ok(['--complete', 'dev', '--also', 'pr'])).toBe('words\nprod\n');
  });

  testWith(...KEYRING_PROGRAMS)('under encryption, its file is the one plain copy', async ({ box }) => {
    await startKeyring(box);
    box.addRole('admin', 'dev');
    const { key, env, folder } = await startOnly(box, 'dev --also admin', { env: { AWSENV_ENCRYPT: '1' } });
    await box.ok('admin awsenv export dev', { env });
    expect(box.filesHolding(key('credentials-1.json').secret)).toEqual([`${folder}/credentials-1.json`]);
  });
});

describe('awsenv_keep', () => {
  const [NAME, TOKEN] = ['AWS_BEARER_TOKEN_BEDROCK', 'token-of-my-own'];
  const KEEP = `awsenv_keep = ${NAME}\n`;
  const env = { [NAME]: TOKEN, AWS_BEARER_TOKEN_OTHER: 'another' };
  const tokensIn = (variables) => Object.keys(variables).filter((name) => name.includes('BEARER'));

  test.for([
    ['the profile', (box) => box.append('.aws/config', KEEP)],
    ['[default]', (box) => box.append('.aws/config', `[default]\n${KEEP}`)],
    ['awsenv.ini', (box) => box.write('.aws/awsenv.ini', `[dev]\n${KEEP}`)],
    ['the former default', (box) => box.append('.aws/config', `[default]\n${KEEP}`) && box.ok('use prod')],
  ])('in %s lets that token through, and no file or other variable has it', async ([, write], { box }) => {
    await write(box);
    for (const launch of ['dev', 'dev --refresh', 'dev --only', 'dev awsenv dev', 'dev --only awsenv dev']) {
      const variables = await box.environmentOf(launch.split(' '), { env });
      expect([tokensIn(variables), variables[NAME]], launch).toEqual([[NAME], TOKEN]);
      const decoded = ['AWSENV_UNDO', 'AWSENV_LAUNCH', 'AWSENV_ONLY'].map((name) =>
        atob((variables[name] ?? '').replace(/[-_]/g, 'A')),
      );
      expect(decoded.join()).not.toContain(TOKEN);
    }
    expect(await box.ok(`each dev -- printenv ${NAME}`, { env })).toContain(TOKEN);
    expect(box.filesHolding(TOKEN)).toEqual([]);
  });

  test('an export neither prints it nor removes it, and another label does remove it', async ({ box }) => {
    box.append('.aws/config', KEEP);
    for (const format of ['sh', 'fish', 'powershell', 'cmd', 'dotenv']) {
      expect(await box.ok(`export dev -F ${format}`, { env })).not.toContain(NAME);
    }
    const after = async (line) => tokensIn(parseVariables(succeeded(await box.sh(`${line}; env -0`, { env }))));
    expect(await after('eval "$(awsenv export dev)"')).toEqual([NAME]);
    expect(await after('eval "$(awsenv export dev)"; eval "$(awsenv export prod)"')).toEqual([]);
    expect(tokensIn(await box.environmentOf(['dev', 'awsenv', 'prod'], { env }))).toEqual([]);
  });

  for (const shell of Object.keys(SHELLS)) {
    testWith(programOf(shell))(`it follows the label in ${shell}, also from a start-up file`, async ({ box }) => {
      box.append('.aws/config', KEEP);
      writeSessionRc(box, shell, [SHELLS[shell].set(NAME, TOKEN), SHELLS[shell].load]);
      const session = await Session.open(box, shell, { command: ['awsenv', 'dev'] });
      for (const [line, token, segment] of [
        ['awsenv renew', TOKEN, 'aws:dev'],
        ['awsenv switch prod', undefined, 'aws:prod'],
        ['awsenv switch dev --refresh', TOKEN, 'aws:dev'],
        ['awsenv switch prod', undefined, 'aws:prod'],
        ['awsenv switch --off', TOKEN, ''],
      ]) {
        expect([(await session.after(line))[NAME], session.segment], line).toEqual([token, segment]);
      }
    });
  }

  test('a launch that removes a token says so once a day', async ({ box }) => {
    const said = async (words) => (await box.awsenv(words, { env: { [NAME]: TOKEN } })).stderr;
    expect(await said('prod --quiet true')).toBe('');
    expect(await said('prod true')).toBe(`awsenv: prod does not get your ${NAME}; to pass it on, set  ${KEEP}`);
    expect(await said('prod --only true')).toBe('');
    for (const [age, isSaid] of [
      ['23 hours', false],
      ['25 hours', true],
    ]) {
      await box.sh(`touch -d '${age} ago' '${box.runtime}'/flags/*`);
      await box.ok('lock');
      expect((await said('prod true')) !== '').toBe(isSaid);
    }
  });

  test.for(['AWS_PROFILE', 'AWS_BEARER_TOKEN_*', `${NAME}, AWS_ACCESS_KEY_ID`, `${NAME}=${TOKEN}`, TOKEN])(
    '%s is an error, which does not repeat it',
    async (value, { box }) => {
      box.append('.aws/config', `awsenv_keep = ${value}\n`);
      const inProfile = await box.refusal('dev');
      expect((await box.awsenv('doctor dev')).stdout).not.toContain(TOKEN);
      box.write('.aws/awsenv.ini', `[unused]\nawsenv_keep = ${value}\n`);
      for (const said of [inProfile, await box.refusal('prod')]) {
        expect(said).toMatch(/:\d+: awsenv_keep takes only names that start with AWS_BEARER_TOKEN_/);
        expect(said).not.toContain(TOKEN);
      }
    },
  );
});
