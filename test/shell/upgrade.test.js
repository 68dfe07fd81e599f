// Shells that stay open over an upgrade. Each fixture is of a shell that had OWN, and switched to dev and then to prod.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { DEV, parseVariables, PROD, PROJECT, succeeded, test as anywhere, testWith } from '../support/sandbox.js';
import { giveClusters, KUBE, openWithClusters, Session, writeSessionRc } from './session.js';
import { programOf, SHELLS } from './shells.js';

const OWN = {
  KUBECONFIG: '/kube/mine',
  AWS_REGION: 'ap-south-1',
  AWS_PROFILE: 'work',
  AWS_ACCESS_KEY_ID: 'AKIAFIXTURE',
  AWS_SECRET_ACCESS_KEY: 'fixture/secret',
};
const pathOf = (name) => join(PROJECT, 'test/fixtures', name);
const fixture = (name) => JSON.parse(readFileSync(pathOf(name), 'utf8'));

const REMEMBER = {
  bash: (text) => `_awsenv_memory=${text}`,
  zsh: (text) => `_awsenv_memory=${text}`,
  fish: (text) => `set -g _awsenv_memory ${text}`,
  pwsh: (text) => `$global:_awsenv.memory = '${text}'`,
};

function expectOwn(env) {
  expect(env).toMatchObject(OWN);
  expect(Object.keys(env).filter((name) => /^(AWSENV_|TF_|SHELLSTACK|AWS_SESSION|AWS_DEFAULT)/.test(name))).toEqual([]);
}

describe.each(Object.keys(SHELLS))('%s with the snippet and the variables of 0.2.0', (shell) => {
  const { loadFile, load, extension = shell } = SHELLS[shell];
  const test = testWith(programOf(shell));

  async function open(box) {
    const { AWSENV_RESTORE, memory } = fixture('shell-0.2.0/switched.json');
    giveClusters(box);
    writeSessionRc(box, shell, [loadFile(pathOf(`shell-0.2.0/awsenv.${extension}`)), REMEMBER[shell](memory)]);
    const command = ['awsenv', 'prod', '--', 'env', '-u', 'AWSENV_UNDO', `AWSENV_RESTORE=${AWSENV_RESTORE}`, shell];
    return Session.open(box, shell, { command });
  }

  test('renews by itself, switches, and gets its own values back', async ({ box }) => {
    const session = await open(box);
    const first = box.keyIn(await session.after());
    await box.ok('lock');
    const renewed = box.keyIn(await session.after(SHELLS[shell].set('AWSENV_RENEW_AT', '1')));
    expect([renewed === first, renewed.account, session.segment]).toEqual([false, PROD, 'aws:prod']);

    const back = await session.after('awsenv switch -');
    expect([box.keyIn(back).account, back.KUBECONFIG, back.TF_WORKSPACE]).toEqual([DEV, KUBE.dev, undefined]);
    await session.type('awsenv switch prod --refresh');
    expect(session.segment).toBe('aws:prod');
    expectOwn(await session.after('awsenv switch --off'));

    await session.type('awsenv switch -', 'awsenv switch dev');
    expectOwn(await session.after('awsenv switch --off'));
  });

  test('gets its own values back after it has loaded the new snippet', async ({ box }) => {
    const session = await open(box);
    const env = await session.after(load);
    expect([session.segment, box.keyIn(env).account, env.KUBECONFIG]).toEqual(['aws:prod', PROD, KUBE.prod]);
    expect(Buffer.from(env.AWSENV_UNDO, 'base64url').toString()).not.toContain(OWN.AWS_SECRET_ACCESS_KEY);
    expectOwn(await session.after('awsenv switch --off'));
  });
});

describe.each(Object.keys(SHELLS))('%s with the snippet of 3624395', (shell) => {
  const { loadFile, load, set, extension = shell } = SHELLS[shell];

  testWith(programOf(shell))('renews and switches, also after it has loaded the new snippet', async ({ box }) => {
    const lines = [loadFile(pathOf(`shell-3624395/awsenv.${extension}`))];
    const session = await openWithClusters(box, shell, lines, { env: OWN });
    for (const upgrade of [[], [load]]) {
      const first = box.keyIn(await session.after('awsenv switch dev', 'awsenv switch prod', ...upgrade));
      await box.ok('lock');
      const renewed = box.keyIn(await session.after(set('AWSENV_RENEW_AT', '1')));
      expect([renewed === first, renewed.account, session.segment]).toEqual([false, PROD, 'aws:prod']);
      if (shell === 'bash') await session.type('trap -p DEBUG >~/trap');
      if (shell === 'bash') expect(box.read('trap') === '').toBe(upgrade.length > 0);

      const back = await session.after('awsenv switch -');
      expect([box.keyIn(back).account, back.KUBECONFIG, back.TF_WORKSPACE]).toEqual([DEV, KUBE.dev, undefined]);
      expectOwn(await session.after('awsenv switch --off'));
    }
    expect(session.terminal.text).not.toMatch(/not found|unknown|error|unexpected/i);
  });
});

anywhere('a launch inside a shell of 0.2.0 takes that label off', async ({ box }) => {
  giveClusters(box);
  const { AWSENV_RESTORE } = fixture('shell-0.2.0/switched.json');
  const outer = ['prod', '--', 'env', '-u', 'AWSENV_UNDO', `AWSENV_RESTORE=${AWSENV_RESTORE}`, 'AWSENV_KEEP_X=prod'];
  const env = await box.environmentOf([...outer, 'awsenv', 'dev']);
  expect(Object.keys(env).filter((name) => /TF_|RESTORE|KEEP/.test(name))).toEqual([]);
});

anywhere.for(['undo-record-1.json', 'undo-record-1-closed.json'])(
  '%s opens, with the keys in it',
  async (name, { box }) => {
    giveClusters(box);
    const { key, record } = fixture(name);
    const keyFile = box.write('.local/state/awsenv/own-keys-1', key);
    const text = JSON.stringify(record, (field, value) => (field === 'keyFile' ? keyFile : value));
    const undo = `AWSENV_UNDO=${Buffer.from(text).toString('base64url')}`;
    const script = `${SHELLS.bash.load}; awsenv switch -; echo $SHELLSTACK; awsenv switch --off; env -0`;
    const output = succeeded(await box.awsenv(['prod', '--', 'env', undo, 'bash', '-c', script]));
    const [label, variables] = output.split(/\n(.*)/s);
    expect(label).toBe('aws:dev');
    expectOwn(parseVariables(variables));
  },
);

anywhere("a covered value in an earlier release's record is still known as the previous label's", async ({ box }) => {
  const covered = [['KUBECONFIG', createHash('sha256').update('/of/earlier').digest('hex').slice(0, 32), '/kube/mine']];
  const record = { version: 1, given: {}, own: { variables: {} }, covered };
  const env = { KUBECONFIG: '/of/earlier', AWSENV_UNDO: Buffer.from(JSON.stringify(record)).toString('base64url') };
  expect((await box.environmentOf('dev', { env })).KUBECONFIG).toBe('/kube/mine');
});
