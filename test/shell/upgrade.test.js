// Shells that stay open over an upgrade. Each fixture is of a shell that had OWN, and switched to dev and then to prod.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { DEV, parseVariables, PROD, PROJECT, succeeded, test as anywhere, testWith } from '../support/sandbox.js';
import { giveClusters, KUBE, Session, writeSessionRc } from './session.js';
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

anywhere('a launch inside a shell of 0.2.0 takes that label off', async ({ box }) => {
  giveClusters(box);
  const { AWSENV_RESTORE } = fixture('shell-0.2.0/switched.json');
  const outer = ['prod', '--', 'env', '-u', 'AWSENV_UNDO', `AWSENV_RESTORE=${AWSENV_RESTORE}`, 'AWSENV_KEEP_X=prod'];
  const env = await box.environmentOf([...outer, 'awsenv', 'dev']);
  expect(Object.keys(env).filter((name) => /TF_|RESTORE|KEEP/.test(name))).toEqual([]);
});

anywhere('an undo record of version 1 opens, with the keys in it', async ({ box }) => {
  giveClusters(box);
  const { key, record } = fixture('undo-record-1.json');
  record.own.sealed.keyFile = box.write('.local/state/awsenv/own-keys-1', key);
  const undo = `AWSENV_UNDO=${Buffer.from(JSON.stringify(record)).toString('base64url')}`;
  const script = `${SHELLS.bash.load}; awsenv switch -; echo $SHELLSTACK; awsenv switch --off; env -0`;
  const output = succeeded(await box.awsenv(['prod', '--', 'env', undo, 'bash', '-c', script]));
  const [label, variables] = output.split(/\n(.*)/s);
  expect(label).toBe('aws:dev');
  expectOwn(parseVariables(variables));
});
