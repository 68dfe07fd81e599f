// The prompt is true or marked, whichever program has changed the shell's variables.

import { mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { AWS_CLI, loopbackRules } from '../support/clients.js';
import { DEV, keyLines, OTHER, PROD, testWith } from '../support/sandbox.js';
import { FOLDER_TOOLS } from './folder-tools.js';
import { allowFolder, giveClusters, KUBE, Session, writeSessionRc } from './session.js';
import { programOf, SHELLS } from './shells.js';

const MINE = { KUBECONFIG: '/kube/mine' };
const TEST_KEYS = { AWS_ACCESS_KEY_ID: 'test', AWS_SECRET_ACCESS_KEY: 'test' };
const READ_ONLY = 'arn:aws:iam::aws:policy/ReadOnlyAccess';

const awsNames = (env) => Object.keys(env).filter((name) => /^AWS_(?!ENDPOINT_URL|EC2_METADATA)|^AWSENV_/.test(name));
const regionsIn = (env) => [env.AWS_REGION, env.AWS_DEFAULT_REGION];

describe.each(Object.keys(SHELLS))('%s', (shell) => {
  const { set, append, load, loadFile, rc, direnv, clearAws } = SHELLS[shell];
  const test = testWith(programOf(shell));

  function open(box, lines, options) {
    giveClusters(box);
    box.append('.aws/credentials', `[bare]\n${keyLines(box.devKey)}`);
    writeSessionRc(box, shell, lines);
    return Session.open(box, shell, options);
  }

  describe.each(Object.entries(FOLDER_TOOLS))('with %s', (name, { needs, setUp }) => {
    const test = testWith(programOf(shell), needs);
    // The hook comes after the snippet, and mise before it.
    const openWith = (box, values, options) => {
      const line = setUp(box, shell, values);
      return open(box, name === 'hook' ? [load, line] : [line, load], options);
    };

    test("leaving the folder gives the label's value, and not that of an earlier label", async ({ box }) => {
      const session = await openWith(box, { KUBECONFIG: '/kube/folder' }, { env: MINE });
      expect((await session.after('awsenv switch prod', 'cd project')).KUBECONFIG).toBe('/kube/folder');
      const env = await session.after('awsenv switch bare', 'awsenv switch dev', 'cd ..');
      expect([session.segment, env.KUBECONFIG]).toEqual(['aws:dev', KUBE.dev]);
      expect(session.terminal.text).toContain('took out KUBECONFIG, which had come back from prod');
      expect((await session.after('awsenv switch --off')).KUBECONFIG).toBe(MINE.KUBECONFIG);

      await session.type('awsenv switch prod', append('KUBECONFIG', ':/more'), 'cd project', 'awsenv switch --off');
      expect((await session.after('cd ..')).KUBECONFIG).toBe('/kube/mine:/more');

      // The label came inside the folder, so the tool restores the user's own value over it.
      expect((await session.after('cd project', 'awsenv switch prod', 'cd ..')).KUBECONFIG).toBe(KUBE.prod);
      expect((await session.after('awsenv switch --off')).KUBECONFIG).toBe('/kube/mine:/more');

      const nested = await session.after('awsenv switch prod', 'cd project', 'awsenv dev', 'cd ..');
      expect([session.segment, nested.KUBECONFIG]).toEqual(['aws:prod aws:dev', KUBE.dev]);
    });

    test("the folder's keys are whole, and leaving it brings back none of an earlier label's", async ({ box }) => {
      const session = await openWith(box, TEST_KEYS);
      const inside = await session.after('awsenv switch prod', 'cd project');
      const keyNames = Object.keys(inside).filter((one) => /^AWS_\w*(_KEY|KEY_ID|TOKEN|CREDENTIAL_\w+)$/.test(one));
      expect([session.segment, keyNames.sort()]).toEqual(['aws:prod (overridden)', Object.keys(TEST_KEYS)]);
      const back = await session.after('cd ..');
      expect([session.segment, box.keyIn(back).account]).toEqual(['aws:prod', PROD]);
      expect(box.read(back.AWS_CREDENTIAL_FILE)).toContain(back.AWS_SECRET_ACCESS_KEY);

      const dev = await session.after('cd project', 'awsenv switch dev', 'cd ..');
      expect([session.segment, box.keyIn(dev).account]).toEqual(['aws:dev', DEV]);
      expect(awsNames(await session.after('awsenv switch --off'))).toEqual([]);

      const off = await session.after('awsenv switch prod', 'cd project', 'awsenv switch --off', 'cd ..');
      expect([session.segment, awsNames(off)]).toEqual(['', []]);

      const prod = await session.after('cd project', 'awsenv switch prod', 'cd ..');
      expect([session.segment, box.keyIn(prod).account]).toEqual(['aws:prod', PROD]);
      expect(awsNames(await session.after('awsenv switch --off'))).toEqual([]);
    });

    test("--off names a profile that may be a folder's, and a borrowed region stays there", async ({ box }) => {
      const session = await openWith(box, { AWS_PROFILE: 'prod', AWS_REGION: 'sa-east-1' });
      await session.type('cd project', 'awsenv switch dev', 'awsenv switch --off');
      expect(session.terminal.text).not.toContain('is back');
      const outside = await session.after('awsenv switch bare', 'cd ..');
      expect([session.segment, ...regionsIn(outside)]).toEqual(['aws:bare', undefined, undefined]);
      await session.type('awsenv switch --off');
      expect(session.terminal.text).toContain('AWS_PROFILE=prod is back');
    });
  });

  test('a hook that restores every AWS variable brings back no label, nor its private config', async ({ box }) => {
    const hook = FOLDER_TOOLS.hook.setUp(box, shell, {}, { saves: '^(AWS|KUBE|TF_|SHELLSTACK$)' });
    const session = await open(box, [hook, load]);
    const env = await session.after('awsenv switch prod', 'cd project', 'awsenv switch dev', 'cd ..');
    expect([session.segment, box.keyIn(env).account]).toEqual(['aws:dev', DEV]);
    expect([env.KUBECONFIG, env.TF_WORKSPACE, env.AWS_REGION]).toEqual([KUBE.dev, undefined, 'eu-west-1']);
    const off = await session.after('awsenv switch prod --refresh', 'cd project', 'awsenv switch --off', 'cd ..');
    expect([session.segment, awsNames(off), off.KUBECONFIG]).toEqual(['', [], undefined]);
  });

  test("an earlier label's value stays when it is typed, but with no label its keys go once", async ({ box }) => {
    const session = await open(box, [load]);
    const { id, secret } = box.keyIn(await session.after('awsenv switch prod', set('KUBECONFIG', '/typed')));
    await session.type('awsenv switch dev', set('KUBECONFIG', KUBE.prod));
    expect([(await session.after()).KUBECONFIG, session.segment]).toEqual([KUBE.prod, 'aws:dev']);
    const keys = `${set('AWS_ACCESS_KEY_ID', id)}; ${set('AWS_SECRET_ACCESS_KEY', secret)}`;
    const off = await session.after('awsenv switch --off', keys);
    expect([off.KUBECONFIG, awsNames(off)]).toEqual([KUBE.prod, []]);
    expect((await session.after(keys)).AWS_ACCESS_KEY_ID).toBe(id);
  });

  test('the prompt is marked in a folder of other accounts, and current and doctor name its file', async ({ box }) => {
    const file = box.write('client/.awsenv', `account = ${DEV}\n`);
    mkdirSync(box.path('client/deep/er'), { recursive: true });
    symlinkSync('client/deep', box.path('link'));
    const session = await open(box, [load]);
    for (const [line, segment] of [
      ['awsenv switch prod', 'aws:prod'],
      ['cd link/er', "aws:prod (not this folder's)"],
      ['awsenv current; awsenv doctor', "aws:prod (not this folder's)"],
      [shell, "aws:prod (not this folder's)"],
      ['cd ~', 'aws:prod'],
      ['awsenv switch dev --no-session', 'aws:dev'],
      ['cd client', 'aws:dev'],
      ['awsenv switch prod --yes --refresh', "aws:prod (not this folder's)"],
      ['awsenv switch --off', ''],
    ]) {
      await session.type(line);
      expect(session.segment, line).toBe(segment);
    }
    expect(session.terminal.text).toContain(`not this folder's: prod is in account ${PROD}, but ${file}`);
    expect(session.terminal.text).toMatch(/- prod is in account \S+, but ~\/client\/\.awsenv/);
  });

  test('a narrowed label says so, also when a start-up file with a switch is read again', async ({ box }) => {
    box.addRole('admin', 'dev');
    const session = await open(box, [load, `awsenv switch admin || sh -c 'echo failed >>~/log'`]);
    expect(session.segment).toBe('aws:admin');
    const narrowed = await session.after(`awsenv admin --policy-arn ${READ_ONLY}`);
    const again = await session.after(loadFile(box.path(rc)), 'awsenv current');
    expect([session.segment, box.keyIn(again)]).toEqual(['aws:admin aws:admin (narrowed)', box.keyIn(narrowed)]);
    expect([again.SHELLSTACK, again.AWSENV_LABEL]).toEqual(['aws:admin aws:admin', 'admin']);
    expect(box.read('log')).toBe('failed\nfailed\n');
    expect(session.terminal.text).toContain(`narrowed by ${READ_ONLY}`);
    await session.type('awsenv switch admin');
    expect(session.segment).toBe('aws:admin aws:admin');
  });

  test('a function of the start-up file can still switch', async ({ box }) => {
    const body = 'awsenv switch dev';
    const to = { fish: `function to; ${body}; end`, pwsh: `function to { ${body} }` }[shell] ?? `to() { ${body}; }`;
    const session = await open(box, [load, to]);
    await session.type('awsenv switch prod', 'to');
    expect(session.segment).toBe('aws:dev');
  });

  test('a label is put back after a start-up file has removed every AWS variable', async ({ box }) => {
    const reachStandIn = ['AWS_ENDPOINT_URL', 'AWS_EC2_METADATA_DISABLED'].map((name) => set(name, box.env[name]));
    const lines = [clearAws, ...reachStandIn, set('AWS_PROFILE', 'mine'), load];
    const session = await open(box, lines, { command: ['awsenv', 'prod'], env: MINE });
    for (const typed of [[], [shell], [loadFile(box.path(rc))]]) {
      const env = await session.after(...typed);
      expect([session.segment, box.keyIn(env).account, env.AWS_PROFILE]).toEqual(['aws:prod', PROD, undefined]);
      expect([env.AWS_REGION, env.KUBECONFIG]).toEqual(['us-west-2', KUBE.prod]);
    }

    const cleared = await session.after([clearAws, ...reachStandIn].join('; '));
    expect([session.segment, cleared.AWS_ACCESS_KEY_ID]).toEqual(['aws:prod (overridden)', undefined]);
    const bare = await session.after('awsenv switch bare');
    expect([session.segment, bare.KUBECONFIG, bare.TF_WORKSPACE]).toEqual(['aws:bare', MINE.KUBECONFIG, undefined]);
  });

  test('with no init line, a start-up file that is read again shows, and renewal goes on', async ({ box }) => {
    const session = await open(box, [set('KUBECONFIG', MINE.KUBECONFIG)], { command: ['awsenv', 'prod'] });
    await session.type(set('KUBECONFIG', '/typed'));
    expect(session.segment).toBe('aws:prod');
    const first = box.keyIn(await session.after(loadFile(box.path(rc))));
    expect(session.segment).toBe('aws:prod (overridden)');
    await box.ok('lock');
    expect(box.keyIn(await session.after(set('AWSENV_RENEW_AT', '1')))).not.toBe(first);
    expect(session.segment).toBe('aws:prod (overridden)');
    await session.type(set('KUBECONFIG', KUBE.prod));
    expect(session.segment).toBe('aws:prod');
  });

  test('an alias or function named aws is named once, if it may choose another account', async ({ box }) => {
    const define = (body) =>
      ({ fish: `alias aws '${body}'`, pwsh: `function aws { ${body} }` })[shell] ?? `alias aws='${body}'`;
    const count = () => session.terminal.text.match(/the alias or function aws may take/g)?.length ?? 0;
    const session = await open(box, [define('aws --profile prod')], { command: ['awsenv', 'dev'] });
    await session.type('awsenv switch prod', define('aws --no-cli-pager'), 'awsenv switch dev');
    expect(count()).toBe(1);
    await session.type(define('launcher exec work aws'), 'awsenv switch prod');
    expect(count()).toBe(2);
  });

  test('a shell gets a legacy file of its own, and a new one when that has gone', async ({ box }) => {
    const session = await open(box, [load, 'awsenv switch dev']);
    const first = await session.after();
    const pane = await Session.open(box, shell, { env: first });
    session.terminal.type('exit');
    await session.terminal.status();
    const { AWS_CREDENTIAL_FILE: own } = await pane.after();
    expect([box.exists(first.AWS_CREDENTIAL_FILE), box.read(own)]).toEqual([false, expect.stringContaining('AWSSec')]);

    for (const mode of ['', ' --refresh']) {
      const env = await pane.after(`awsenv switch prod${mode}`, `sh -c 'rm $AWS_CREDENTIAL_FILE'`);
      const [, id] = /AWSAccessKeyId=(.*)/.exec(box.read(env.AWS_CREDENTIAL_FILE));
      expect(box.aws.principals.keys.get(id).account).toBe(PROD);
    }
    pane.terminal.type('exit');
    await pane.terminal.status();
    expect(box.liveFiles()).toEqual([]);
  });

  if (!direnv) return;

  testWith(shell, AWS_CLI)("keys from the AWS CLI's export work from the next prompt", async ({ box, aws }) => {
    box.append('.aws/credentials', `[other]\n${keyLines(aws.principals.addUser(OTHER))}`);
    Object.assign(box.env, loopbackRules(box));
    const session = await open(box, [load]);
    const exported = `${AWS_CLI} configure export-credentials --profile other --format env`;
    const ask = `${AWS_CLI} --endpoint-url ${aws.url} sts get-caller-identity >~/caller`;
    for (const enter of ['awsenv switch prod', `awsenv switch --off; ${SHELLS[shell].exportDev}`]) {
      await session.type(enter, `eval "$(${exported})"`, ask);
      expect([box.read('caller'), session.segment]).toEqual([
        expect.stringContaining(OTHER),
        enter.includes('prod') ? 'aws:prod (overridden)' : '',
      ]);
    }
  });

  testWith(shell, 'direnv')("a region that the label has borrowed from direnv's folder stays there", async ({ box }) => {
    await allowFolder(box, ['export AWS_REGION=sa-east-1']);
    const session = await open(box, [direnv, load]);
    expect(regionsIn(await session.after('cd project', 'awsenv switch bare'))).toEqual(['sa-east-1', 'sa-east-1']);
    expect(regionsIn(await session.after('cd ..'))).toEqual([undefined, undefined]);

    await session.type('awsenv switch --off', set('AWS_REGION', 'ap-south-1'), 'cd project', 'awsenv bare');
    expect(regionsIn(await session.after('cd ..'))).toEqual(['ap-south-1', 'ap-south-1']);
    expect(regionsIn(await session.after('awsenv switch --off'))).toEqual(['ap-south-1', undefined]);
  });

  testWith(shell, 'direnv')("direnv's folder may set an earlier label's value, or load a launch", async ({ box }) => {
    await allowFolder(box, [`export KUBECONFIG=${KUBE.prod}`]);
    box.write('launched/.envrc', 'direnv_load awsenv prod -- direnv dump\n');
    await box.exec(['direnv', 'allow', 'launched']);
    const session = await open(box, [direnv, load]);
    await session.type('awsenv switch prod', set('KUBECONFIG', '/typed'), 'awsenv switch --off');
    expect((await session.after('cd project')).KUBECONFIG).toBe(KUBE.prod);
    expect([box.keyIn(await session.after('cd ../launched')).account, session.segment]).toEqual([PROD, 'aws:prod']);
    expect([awsNames(await session.after('cd ..')), session.segment]).toEqual([[], '']);
  });

  test('a launch or a switch after a `cd` on the same line has nothing of an earlier label', async ({ box }) => {
    const session = await open(box, [load]);
    box.write('project/.keep', '');
    // As a hook on `cd` does, with no prompt in between.
    const leave = `cd ..; ${set('KUBECONFIG', KUBE.prod)}`;
    for (const line of ['awsenv bare -- probe', 'awsenv switch bare; probe']) {
      await session.type('awsenv switch prod', 'cd project', 'awsenv switch dev', `${leave}; ${line}`);
      expect(box.read(`${session.file}.env`)).not.toContain(KUBE.prod);
    }
    await session.type('awsenv switch prod', `cd project; ${set('KUBECONFIG', '/folder')}`, 'awsenv switch --off');
    expect((await session.after('awsenv dev', leave)).KUBECONFIG).toBe(KUBE.dev);
  });
});
