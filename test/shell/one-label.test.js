// What a start-up file changes, the label takes back; what the user changes at a prompt stays; and where awsenv cannot
// tell, the prompt says `(overridden)`.

import { describe, expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, succeeded, test as anywhere, testWith } from '../support/sandbox.js';
import { allowFolder, giveClusters, KUBE, openWithClusters, Session, writeSessionRc } from './session.js';
import { programOf, runScript, SHELLS } from './shells.js';

const IN_PROD = { KUBECONFIG: KUBE.prod, AWS_REGION: 'us-west-2', TF_WORKSPACE: 'live' };
const IN_DEV = { KUBECONFIG: KUBE.dev, AWS_REGION: 'eu-west-1' };
const MINE = { KUBECONFIG: '/kube/mine', AWS_REGION: 'ap-south-1' };
const MY_KEY = { AWS_ACCESS_KEY_ID: 'AKIAMINE', AWS_SECRET_ACCESS_KEY: 'my-own-secret' };

/** The variables that these tests look at, without those that are not set. */
const watched = (env) =>
  Object.fromEntries(Object.entries(env).filter(([name]) => /^(KUBECONFIG|TF_.*|AWS_(REGION|PROFILE))$/.test(name)));

describe.each(Object.keys(SHELLS))('%s', (shell) => {
  const { set, append, load, loadFile, rc, direnv, activate, exportDev } = SHELLS[shell];
  const test = testWith(programOf(shell));
  const setAll = (variables) => Object.entries(variables).map((pair) => set(...pair));
  const again = shell === 'pwsh' ? shell : `exec ${shell}`;

  const open = (box, lines, options) => openWithClusters(box, shell, lines, options);

  test('a launch and a child shell win over a switch in the start-up file', async ({ box }) => {
    const session = await open(box, [load, 'awsenv switch dev']);
    expect(session.segment).toBe('aws:dev');
    await session.type(shell);
    expect(session.terminal.text).not.toContain('wins');
    for (const line of ['awsenv prod', again]) {
      const env = await session.after(line);
      expect([session.segment, box.keyIn(env).account, watched(env)]).toEqual(['aws:dev aws:prod', PROD, IN_PROD]);
      expect(box.exists(env.AWS_CREDENTIAL_FILE)).toBe(true);
    }
    expect(session.terminal.text).toContain('this shell starts in prod, which wins over the switch');
    await session.type('awsenv switch dev');
    expect(session.segment).toBe('aws:dev aws:dev');
  });

  test('a switch in the start-up file wins over the rest of that file', async ({ box }) => {
    const session = await open(box, [load, 'awsenv switch dev', ...setAll({ ...MINE, ...MY_KEY })]);
    const env = await session.after();
    expect([session.segment, box.keyIn(env).account, watched(env)]).toEqual(['aws:dev', DEV, IN_DEV]);
    expect(await session.after('awsenv switch --off')).toMatchObject({ ...MINE, ...MY_KEY });
  });

  test('a launch wins over an export in the start-up file', async ({ box }) => {
    const session = await open(box, [exportDev], { command: ['awsenv', 'prod'] });
    const env = await session.after();
    expect([session.segment, box.keyIn(env).account, watched(env)]).toEqual(['aws:prod', PROD, IN_PROD]);
    expect(watched(await session.after('awsenv switch --off'))).toEqual({});
  });

  test("a new shell keeps the label over the start-up file, and --off gives the file's values", async ({ box }) => {
    const session = await open(box, [load, ...setAll({ ...MINE, ...MY_KEY })]);
    const env = await session.after('awsenv switch prod', again);
    expect([session.segment, box.keyIn(env).account, watched(env)]).toEqual(['aws:prod', PROD, IN_PROD]);
    const off = await session.after('awsenv switch --off');
    expect([watched(off), off.AWS_SECRET_ACCESS_KEY]).toEqual([MINE, MY_KEY.AWS_SECRET_ACCESS_KEY]);
    expect(off).not.toHaveProperty('AWS_SESSION_TOKEN');
  });

  test('what is typed stays in a new shell, and so do keys that were typed before the switch', async ({ box }) => {
    const session = await open(box, [load]);
    const env = await session.after(...setAll(MY_KEY), 'awsenv switch prod', `${set('AWS_REGION', 'typed')}; ${again}`);
    expect([session.segment, watched(env)]).toEqual(['aws:prod', { ...IN_PROD, AWS_REGION: 'typed' }]);
    expect(Buffer.from(env.AWSENV_UNDO, 'base64url').toString()).not.toContain(MY_KEY.AWS_SECRET_ACCESS_KEY);
    expect(box.filesHolding(MY_KEY.AWS_SECRET_ACCESS_KEY).filter((file) => !/history/i.test(file))).toEqual([]);
    expect(await session.after('awsenv switch --off')).toMatchObject({ ...MY_KEY, AWS_REGION: 'typed' });
  });

  test('a start-up file that is read again loses too, and a value in doubt shows', async ({ box }) => {
    const session = await open(box, [...setAll(MINE), load]);
    const reload = loadFile(box.path(rc));
    expect(watched(await session.after('awsenv switch prod', reload))).toEqual(IN_PROD);
    expect(session.segment).toBe('aws:prod');
    const env = await session.after(set('TF_WORKSPACE', 'typed'), reload);
    expect([session.segment, watched(env)]).toEqual(['aws:prod (overridden)', { ...IN_PROD, TF_WORKSPACE: 'typed' }]);
    expect(session.terminal.text).toContain('cannot tell whether you or a start-up file changed TF_WORKSPACE');
    expect(watched(await session.after('awsenv switch prod'))).toEqual(IN_PROD);
    expect(session.segment).toBe('aws:prod');
  });

  test('a value that was typed before a new shell is not taken for that of a file that is read again', async ({
    box,
  }) => {
    const session = await open(box, [load]);
    const env = await session.after('awsenv switch prod', set('AWS_REGION', 'typed'), again, loadFile(box.path(rc)));
    expect(env.AWS_REGION).toBe('typed');
  });

  test("a variable with a piece of the label's value loses that piece, and a whole name leaves the stack", async ({
    box,
  }) => {
    box.append('.aws/credentials', `[Dev Team:Admin]\n${keyLines(box.devKey)}`);
    const launch = ['awsenv', 'Dev Team:Admin', '--', 'awsenv', 'prod'];
    const session = await open(box, [], { command: launch, env: { ...MINE, SHELLSTACK: 'vim' } });
    await session.type(`${append('KUBECONFIG', ':/more')}; ${append('TF_WORKSPACE', '-eu')}`);
    expect(watched(await session.after('awsenv switch dev'))).toEqual(IN_DEV);
    const off = await session.after('awsenv switch --off');
    expect([watched(off), off.SHELLSTACK]).toEqual([{ ...MINE, KUBECONFIG: '/kube/mine:/more' }, 'vim']);
  });

  test('under --refresh, another file for profiles or tokens is an override', async ({ box }) => {
    const session = await open(box, [load]);
    for (const name of ['AWS_WEB_IDENTITY_TOKEN_FILE', 'AWS_SHARED_CREDENTIALS_FILE', 'AWS_CONFIG_FILE']) {
      await session.type('awsenv switch prod --refresh');
      expect(session.segment).toBe('aws:prod');
      await session.type(set(name, box.path('other')));
      expect(session.segment).toBe('aws:prod (overridden)');
    }
  });

  testWith(programOf(shell), 'python3')('a virtual environment brings back no label, nor its PATH', async ({ box }) => {
    await box.exec(['python3', '-m', 'venv', '--without-pip', 'venv']);
    const session = await open(box, [load]);
    box.edit('.aws/config', 'awsenv_env =\n', `awsenv_color = red\n$&  PATH = /of/prod:${box.env.PATH}\n`);
    const { PATH } = await session.after();
    expect(await session.after('awsenv switch prod', activate, 'awsenv switch --off', 'deactivate')).toMatchObject({
      PATH,
    });
    expect(session.segment).toBe('');
    expect(await session.after('awsenv switch prod', activate, 'awsenv switch dev', 'deactivate')).toMatchObject({
      PATH,
    });
    expect(session.segment).toBe('aws:dev');
    await session.type(activate, 'awsenv switch prod');
    expect((await session.after('deactivate', 'awsenv switch --off')).PATH).toBe(PATH);
    await session.type('awsenv switch prod', SHELLS[shell].append('PATH', ':/more'), activate, 'awsenv switch --off');
    expect((await session.after('deactivate')).PATH).not.toContain('/of/prod');
  });

  if (!direnv) return;

  test("an assignment in front of switch leaves one label, and none of the previous one's values", async ({ box }) => {
    const session = await open(box, [load]);
    const other = box.aws.principals.addUser(OTHER);
    box.write('other', `[profile dev2]\n${keyLines(other)}`);
    box.append('.aws/config', `[profile dev2]\n${keyLines(box.devKey)}`);
    const env = await session.after('AWS_CONFIG_FILE=~/other awsenv switch dev2 --refresh');
    expect(session.segment).toBe('aws:dev2');
    const line = /credential_process = (.*)/.exec(box.read(env.AWS_CONFIG_FILE).split('[profile dev2]')[1])[1];
    const { AccessKeyId } = JSON.parse(succeeded(await box.sh(line, { env })));
    expect(box.aws.principals.keys.get(AccessKeyId).account).toBe(OTHER);

    await session.type('awsenv switch --off', SHELLS[shell].unset('AWS_CONFIG_FILE'), 'awsenv switch prod');
    const dev = await session.after('KUBECONFIG=/a TF_WORKSPACE=b AWS_PROFILE=c awsenv switch dev');
    expect([session.segment, box.keyIn(dev).account, dev.AWS_PROFILE]).toEqual(['aws:dev', DEV, undefined]);
    expect([dev.KUBECONFIG, dev.TF_WORKSPACE]).toEqual([KUBE.dev, shell === 'zsh' ? undefined : 'b']);
    await session.type('awsenv switch prod');
    expect((await session.after('KUBECONFIG=/a awsenv switch --off')).KUBECONFIG).not.toBe(KUBE.prod);
  });

  test('a shell that is given a command keeps the label over its start-up file', async ({ box }) => {
    giveClusters(box);
    writeSessionRc(box, shell, [...setAll(MINE), load, 'awsenv switch dev']);
    const run = (command) => box.ok(['prod', '--', shell, shell === 'fish' ? '-c' : '-ic', command]);
    expect(await run('printenv KUBECONFIG AWSENV_LABEL')).toBe(`${KUBE.prod}\nprod\n`);
    if (shell !== 'fish') expect(await run('awsenv switch dev; printenv AWSENV_LABEL')).toBe('dev\n');
  });

  describe('with direnv', () => {
    const test = testWith(shell, 'direnv');

    test("the folder's profile comes back only inside the folder", async ({ box }) => {
      await allowFolder(box, ['export AWS_PROFILE=prod KUBECONFIG=/kube/folder AWS_SECRET_ACCESS_KEY=of-the-folder']);
      const session = await open(box, [direnv, load], { env: MINE });
      expect(watched(await session.after('cd project', 'awsenv switch dev'))).toEqual(IN_DEV);
      expect(watched(await session.after('cd ..', 'awsenv switch --off'))).toEqual(MINE);

      await session.type(
        'cd project',
        'awsenv switch dev',
        'awsenv switch prod',
        'awsenv switch --off; env >~/at-once',
      );
      expect(box.read('at-once')).toMatch(/^AWS_PROFILE=prod$/m);
      expect(await session.after()).toMatchObject({
        KUBECONFIG: '/kube/folder',
        AWS_SECRET_ACCESS_KEY: 'of-the-folder',
      });
      const outside = await session.after('cd ..');
      expect([watched(outside), outside.AWS_SECRET_ACCESS_KEY]).toEqual([MINE, undefined]);
    });

    test('leaving a folder brings back nothing of the label that it was entered in', async ({ box }) => {
      await allowFolder(box, ['export KUBECONFIG=/kube/folder AWS_REGION=sa-east-1 TF_WORKSPACE=folder']);
      const session = await open(box, [direnv, load], { env: MINE });
      for (const [lines, expected] of [
        [['awsenv switch dev'], IN_DEV],
        [[exportDev, 'awsenv switch dev'], IN_DEV],
        [['awsenv switch --off'], MINE],
        [['awsenv dev'], IN_DEV],
      ]) {
        expect(watched(await session.after('awsenv switch prod', 'cd project', ...lines, 'cd ..'))).toEqual(expected);
      }
    });

    test("a folder's value that an export brings back from under a label is still the folder's", async ({ box }) => {
      await allowFolder(box, ['export TF_WORKSPACE=folder']);
      const session = await open(box, [direnv, load], { env: MINE });
      expect((await session.after('cd project', 'awsenv switch prod', exportDev)).TF_WORKSPACE).toBe('folder');
      expect(watched(await session.after('awsenv switch prod', 'awsenv switch --off', 'cd ..'))).toEqual(MINE);
    });

    test('a value that the folder shares with the label is still there after --off', async ({ box }) => {
      await allowFolder(box, [`export KUBECONFIG=${KUBE.prod}`]);
      const session = await open(box, [direnv, load], { env: MINE });
      await session.type('awsenv switch prod', 'cd project', 'awsenv switch dev', 'awsenv switch --off');
      expect((await session.after()).KUBECONFIG).toBe(KUBE.prod);
      expect(watched(await session.after('cd ..'))).toEqual(MINE);
    });

    test("a folder's export gives way to a switch, and is back after --off", async ({ box }) => {
      await allowFolder(box, ['eval "$(awsenv export prod)"']);
      const session = await open(box, [direnv, load], { env: MINE });
      expect(watched(await session.after('cd project', 'awsenv switch dev'))).toEqual(IN_DEV);
      expect(box.keyIn(await session.after('awsenv switch --off')).account).toBe(PROD);
      const outside = await session.after('cd ..');
      expect([watched(outside), Object.keys(outside).join()]).toEqual([MINE, expect.not.stringMatching(/AWSENV|KEY/)]);
    });
  });
});

anywhere(
  "the legacy file of a switch ends with the shell, also after exec, and a launcher's with a switch",
  async ({ box }) => {
    writeSessionRc(box, 'bash');
    const session = await Session.open(box, 'bash', { command: ['awsenv', 'prod'] });
    const { AWS_CREDENTIAL_FILE } = await session.after('exec bash', 'awsenv switch dev', 'exec bash');
    expect(box.liveFiles().filter((file) => file.endsWith('.credentials'))).toHaveLength(1);
    session.terminal.type('exit');
    await session.terminal.status();
    expect(box.exists(AWS_CREDENTIAL_FILE)).toBe(false);
  },
);

anywhere("keys that replace some of a label's, after a renewal, take none of the rest along", async ({ box }) => {
  const typed = Object.entries(MY_KEY).map((pair) => SHELLS.bash.set(...pair));
  const lines = ['awsenv switch prod', 'awsenv lock', 'awsenv renew', ...typed, 'awsenv switch --off', 'env'];
  const names = succeeded(await runScript(box, 'bash', lines)).match(/^AWS\w*(KEY|TOKEN|CREDENTIAL)\w*/gm);
  expect(names.sort()).toEqual(Object.keys(MY_KEY));
});

testWith('zsh')(
  "a new zsh has its label back before a theme draws, and tells powerlevel10k's instant prompt",
  async ({ box }) => {
    giveClusters(box);
    const theme =
      'theme() { echo "$KUBECONFIG $POWERLEVEL9K_INSTANT_PROMPT" >~/drawn; unfunction theme }; precmd_functions+=(theme)';
    writeSessionRc(box, 'zsh', ['__p9k_instant_prompt_active=1', theme, 'export KUBECONFIG=/rc', SHELLS.zsh.load]);
    await (await Session.open(box, 'zsh')).type('awsenv switch prod', 'exec zsh');
    expect(box.read('drawn')).toBe(`${KUBE.prod} quiet\n`);
  },
);

anywhere('in bash, an assignment in front of switch leaves nothing behind even on its own line', async ({ box }) => {
  giveClusters(box);
  const show = '&& echo "${KUBECONFIG-} ${TF_WORKSPACE-} ${AWS_PROFILE-}"';
  const lines = ['dev', '--off'].flatMap((to) => [
    'awsenv switch prod --refresh',
    `KUBECONFIG=/a TF_WORKSPACE=b AWS_PROFILE=c awsenv switch ${to} ${show}`,
  ]);
  expect(succeeded(await runScript(box, 'bash', lines))).toBe(`${KUBE.dev} b \n/a b c\n`);
});

testWith('zsh')('an assignment in front of switch holds in a function and a script of zsh too', async ({ box }) => {
  giveClusters(box);
  const lines = ['to() { KUBECONFIG=/a awsenv switch $1 }', 'awsenv switch prod', 'to dev', 'printenv KUBECONFIG'];
  const typed = ['a=b; awsenv switch prod; export KUBECONFIG=/typed', 'printenv KUBECONFIG'];
  expect(succeeded(await runScript(box, 'zsh', [...lines, ...typed]))).toBe(`${KUBE.dev}\n/typed\n`);
});

anywhere("the user's own keys reach no launch, and their loss is told", async ({ box }) => {
  const off = `${SHELLS.bash.load}; awsenv switch --off; echo "<\${AWS_SECRET_ACCESS_KEY-}>"`;
  const lines = [
    'awsenv switch prod',
    `awsenv dev -- bash -c '${off}'`,
    `(${off})`,
    'rm ~/.local/state/awsenv/own-keys-1',
    off,
  ];
  const { stdout, stderr } = await runScript(box, 'bash', lines, { env: MY_KEY });
  expect(stdout).toBe('<>\n<my-own-secret>\n<>\n');
  expect(stderr.match(/own-keys-1 is gone or changed/g)).toHaveLength(1);
});

anywhere("the user's own keys come back where the state folder cannot be written", async ({ box }) => {
  const env = { ...MY_KEY, XDG_STATE_HOME: box.write('a-file', '') };
  const script = `${SHELLS.bash.load}; awsenv switch prod && awsenv switch --off && echo $AWS_SECRET_ACCESS_KEY`;
  expect(succeeded(await box.sh(script, { env }))).toBe('my-own-secret\n');
});
