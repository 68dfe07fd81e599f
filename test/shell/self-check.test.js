// The prompt is true or marked, whichever program has changed the shell's variables.

import { mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { AWS_CLI, loopbackRules } from '../support/clients.js';
import { DEV, keyLines, OTHER, PROD, testWith } from '../support/sandbox.js';
import { KUBE, openWithClusters, Session } from './session.js';
import { programOf, SHELLS } from './shells.js';

const MINE = { KUBECONFIG: '/kube/mine' };
const READ_ONLY = 'arn:aws:iam::aws:policy/ReadOnlyAccess';

describe.each(Object.keys(SHELLS))('%s', (shell) => {
  const { set, load, loadFile, rc, direnv, clearAws } = SHELLS[shell];
  const test = testWith(programOf(shell));
  const open = (box, lines, options) => openWithClusters(box, shell, lines, options);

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

  test('so is a label under --only, with its limit', async ({ box }) => {
    const reachStandIn = ['AWS_ENDPOINT_URL', 'AWS_EC2_METADATA_DISABLED'].map((name) => set(name, box.env[name]));
    const session = await open(box, [clearAws, ...reachStandIn], { command: ['awsenv', 'prod', '--only'] });
    const env = await session.after('awsenv dev -- true');
    expect([session.segment, env.AWS_CONFIG_FILE]).toEqual(['aws:prod', expect.stringContaining(env.AWSENV_FOLDER)]);
    expect(session.terminal.text).toContain('dev is refused');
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
});
