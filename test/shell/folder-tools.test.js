// A tool that follows the working folder saves variables and puts them back, whatever label the shell is in by then.

import { describe, expect } from 'vitest';
import { DEV, PROD, testWith } from '../support/sandbox.js';
import { FOLDER_TOOLS } from './folder-tools.js';
import { allowFolder, KUBE, openWithClusters, writeSessionRc } from './session.js';
import { programOf, SHELLS } from './shells.js';

const MINE = { KUBECONFIG: '/kube/mine' };
const TEST_KEYS = { AWS_ACCESS_KEY_ID: 'test', AWS_SECRET_ACCESS_KEY: 'test' };

const awsNames = (env) => Object.keys(env).filter((name) => /^AWS_(?!ENDPOINT_URL|EC2_METADATA)|^AWSENV_/.test(name));
const regionsIn = (env) => [env.AWS_REGION, env.AWS_DEFAULT_REGION];

describe.each(Object.keys(SHELLS))('%s', (shell) => {
  const { set, append, load, direnv, exportDev } = SHELLS[shell];
  const test = testWith(programOf(shell));
  const open = (box, lines, options) => openWithClusters(box, shell, lines, options);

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

    test('so it does where a new shell in the folder has had the label put back on top', async ({ box }) => {
      const session = await openWith(box, { KUBECONFIG: '/kube/folder' });
      await session.type('cd project', 'awsenv switch prod', 'cd ..', 'cd project', shell, 'awsenv switch bare');
      expect((await session.after('cd ..')).KUBECONFIG).toBeUndefined();
    });

    test("a value from before the label is marked where it comes back over another than the label's", async ({
      box,
    }) => {
      const session = await openWith(box, { KUBECONFIG: '/kube/folder' }, { env: MINE });
      const env = await session.after('cd project', 'awsenv switch prod', set('KUBECONFIG', '/typed'), 'cd ..');
      expect([session.segment, env.KUBECONFIG]).toEqual(['aws:prod (overridden)', MINE.KUBECONFIG]);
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

  if (!direnv) return;

  testWith(shell, 'direnv')(
    "a region that the label has borrowed from direnv's folder stays there",
    async ({ box }) => {
      await allowFolder(box, ['export AWS_REGION=sa-east-1']);
      const session = await open(box, [direnv, load]);
      expect(regionsIn(await session.after('cd project', 'awsenv switch bare'))).toEqual(['sa-east-1', 'sa-east-1']);
      expect([...regionsIn(await session.after('cd ..')), session.segment]).toEqual([undefined, undefined, 'aws:bare']);

      await session.type('awsenv switch --off', set('AWS_REGION', 'ap-south-1'), 'cd project', 'awsenv bare');
      expect(regionsIn(await session.after('cd ..'))).toEqual(['ap-south-1', 'ap-south-1']);
      expect(regionsIn(await session.after('awsenv switch --off'))).toEqual(['ap-south-1', undefined]);
    },
  );

  testWith(shell, 'direnv')("a value in doubt keeps its mark through direnv's folder", async ({ box }) => {
    await allowFolder(box, ['export KUBECONFIG=/kube/folder']);
    box.write('other/.keep', '');
    const session = await open(box, [direnv, load], { env: MINE });
    await session.type('cd other', 'awsenv switch prod', `cd ../.aws; ${set('KUBECONFIG', '/either')}`);
    expect(session.segment).toBe('aws:prod (overridden)');
    const env = await session.after('cd ../project', 'cd ..');
    expect([session.segment, env.KUBECONFIG]).toEqual(['aws:prod (overridden)', '/either']);
    await session.type(set('KUBECONFIG', '/typed'));
    expect(session.segment).toBe('aws:prod');
  });

  testWith(shell, 'direnv')("a shell that starts under the folder's keys gets the label's whole", async ({ box }) => {
    await allowFolder(box, ['export AWS_ACCESS_KEY_ID=test AWS_SECRET_ACCESS_KEY=test']);
    const ownKeys = [set('AWS_ACCESS_KEY_ID', 'mine'), set('AWS_SECRET_ACCESS_KEY', 'mine')];
    const session = await open(box, [load, direnv, ...ownKeys]);
    const env = await session.after('awsenv switch prod', 'cd project', shell, 'cd ..');
    expect([session.segment, box.keyIn(env).account]).toEqual(['aws:prod', PROD]);

    // Under --refresh the shell itself renews nothing.
    writeSessionRc(box, shell, [load, direnv]);
    await session.type('awsenv switch dev --refresh', exportDev, 'cd project', shell, 'cd ..');
    expect(session.segment).toBe('aws:dev (overridden)');
    expect(session.terminal.text).toContain('the exported keys have lost their token');
    expect([box.keyIn(await session.after(exportDev)).account, session.segment]).toEqual([DEV, 'aws:dev']);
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
