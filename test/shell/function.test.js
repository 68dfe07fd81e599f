// The snippet's `awsenv` function and its traps must not show: a command behaves as if the program had been run.

import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { CAN_EXEC, succeeded, test as anywhere, testWith, until } from '../support/sandbox.js';
import { CTRL_Z } from '../support/terminal.js';
import { openWithClusters, Session, writeSessionRc } from './session.js';
import { programOf, runScript, SHELLS } from './shells.js';

/** Notes each signal, and takes its time to end after the first. */
const SERVER = `#!/usr/bin/env node
const note = (text) => require('fs').appendFileSync('log', text + ' ');
process.on('SIGTERM', () => (note('TERM'), setTimeout(() => (note('ended'), process.exit()), 800)));
process.on('SIGHUP', () => (note('HUP'), setTimeout(() => (note('ended'), process.exit()), 800)));
note('up');
setTimeout(() => {}, 60_000);
`;
const logHas = (box, word) => until(() => box.exists('log') && box.read('log').includes(word));

describe.each(['bash', 'zsh'])('%s', (shell) => {
  const test = testWith(shell);
  const { load } = SHELLS[shell];

  const launches = ['dev', 'dev --refresh', 'each dev', ...(CAN_EXEC ? ['dev --exec'] : [])];
  test.for(launches)('kill $! ends the command of `awsenv %s -- server &`', async (words, { box }) => {
    box.program('server', SERVER);
    const lines = [`awsenv ${words} -- server &`, 'until [ -e log ]; do sleep 0.1; done', 'kill $!'];
    succeeded(await runScript(box, shell, lines));
    expect([box.read('log'), box.liveFiles()]).toEqual(['up TERM ended ', []]);
  });

  test.for(['TERM', 'HUP'])('%s to the whole job is the only signal that the command gets', async (signal, { box }) => {
    box.program('server', SERVER);
    writeSessionRc(box, shell);
    const session = await Session.open(box, shell);
    await session.type('true; awsenv dev -- server &');
    await logHas(box, 'up');
    await session.type(`kill -${signal} %1`);
    await logHas(box, 'ended');
    expect(box.read('log')).toBe(`up ${signal} ended `);
  });

  test('a subshell goes on after a launch, whose command sees nothing of the function', async ({ box }) => {
    const lines = ['(awsenv dev -- sleep 0.5; echo next)', 'awsenv dev -- env | grep -c SUBSHELL || true'];
    expect(succeeded(await runScript(box, shell, lines))).toBe('next\n0\n');
  });

  test('a switch that ends with its subshell says so, and fails', async ({ box }) => {
    const lines = ['awsenv switch dev 2>&1 | tee log', 'x=$(awsenv switch dev)', 'awsenv renew | cat'];
    const typed = ['awsenv switch prod', 'set -o pipefail', ...lines.map((line) => `${line} && touch deployed`)];
    const { stdout, stderr } = await runScript(box, shell, typed);
    writeSessionRc(box, shell);
    const session = await Session.open(box, shell);
    await session.type(...typed);
    for (const text of [stdout + stderr, session.terminal.text]) {
      expect(text.match(/that ran in a subshell/g)).toHaveLength(lines.length);
    }
    expect([box.exists('deployed'), session.segment]).toEqual([false, 'aws:prod']);
  });

  test('a subshell that goes on after its switch is not warned', async ({ box }) => {
    const lines = [
      '(awsenv switch prod; printenv AWSENV_LABEL) | cat',
      '(awsenv switch prod && printenv AWSENV_LABEL | cat)',
      'echo $(awsenv switch prod; echo $AWSENV_LABEL)',
    ];
    expect(await runScript(box, shell, lines)).toMatchObject({ status: 0, stdout: 'prod\nprod\nprod\n', stderr: '' });
  });

  test('a read-only variable fails a switch whole, and marks a launch', async ({ box }) => {
    const lines = ['export KUBECONFIG=/fixed AWS_PROFILE=mine', 'readonly KUBECONFIG', load];
    const session = await openWithClusters(box, shell, lines);
    const env = await session.after('awsenv switch prod && touch deployed');
    expect([box.exists('deployed'), session.segment, env.AWS_PROFILE]).toEqual([false, '', 'mine']);
    expect(session.terminal.text).toMatch(/KUBECONFIG.*\n.*has not switched/);
    const launched = await session.after('awsenv prod');
    expect([session.segment, launched.AWS_PROFILE]).toEqual(['aws:prod (overridden)', undefined]);
  });

  test("the prompt's check shows no key in a trace, and exports none under allexport", async ({ box }) => {
    const session = await openWithClusters(box, shell, ['set -a', load]);
    const { secret } = box.keyIn(await session.after('set -x', 'awsenv switch prod'));
    const env = await session.after('export AWS_ACCESS_KEY_ID=other', 'true');
    expect(session.terminal.text).not.toContain(secret);
    expect(Object.keys(env).filter((name) => /^_awsenv_(seen|left|now|answer|text)/.test(name))).toEqual([]);
  });

  test('a copy of the function alone launches, and says what switch lacks', async ({ box }) => {
    const copy = succeeded(await box.exec([shell, '-c', `${load}; typeset -f awsenv`]));
    const lines = [
      'awsenv prod -- printenv AWSENV_LABEL',
      'awsenv dev -- printenv AWSENV_LABEL | cat',
      'awsenv switch dev',
    ];
    const { stdout, stderr } = await box.exec([shell, '-uc', [copy, ...lines].join('\n')]);
    expect([stdout, stderr]).toEqual(['prod\ndev\n', expect.stringMatching(/^awsenv: switch and renew need/m)]);
    expect(stderr).not.toContain('_awsenv');
  });
});

testWith('fish')('a copy of the fish function alone launches', async ({ box }) => {
  const copy = succeeded(await runScript(box, 'fish', ['functions awsenv']));
  const result = await box.exec(['fish', '-Nc', `${copy}; awsenv prod -- printenv AWSENV_LABEL; awsenv switch dev`]);
  expect(result).toMatchObject({ stdout: 'prod\n', stderr: expect.stringMatching(/^awsenv: switch and renew need/) });
});

testWith('zsh')('zsh keeps the name and the status of a launch through Ctrl-Z, and still switches', async ({ box }) => {
  box.program('slow', '#!/bin/sh\necho waiting\nread line\nexit 7\n');
  box.writeShellFiles('%?> ');
  const terminal = box.terminal(['zsh']);
  await terminal.answer('> ', 'awsenv prod -- slow');
  await terminal.see('waiting');
  terminal.press(CTRL_Z);
  await terminal.answer(/suspended +awsenv prod -- slow/, 'fg');
  await terminal.answer('continued', '');
  await terminal.answer('7> ', 'awsenv switch dev');
  await terminal.see('aws:dev 0> ');
});

describe.each(Object.keys(SHELLS))('%s', (shell) => {
  testWith(programOf(shell))('a trace shows no secret, and goes on afterwards', async ({ box, aws }) => {
    const lines = ['awsenv switch dev', 'awsenv lock', 'awsenv renew', 'awsenv switch --off', 'echo traced'];
    const env = { AWS_SECRET_ACCESS_KEY: 'my-own-secret' };
    const { stdout, stderr } = await runScript(box, shell, [SHELLS[shell].trace, ...lines], { env });
    // PowerShell cuts a long value short.
    const starts = [...aws.principals.keys.values()].map(({ secret }) => secret.slice(0, 8));
    expect([starts.length, stdout + stderr]).toEqual([3, expect.stringMatching(/echo traced/)]);
    expect([...starts, 'my-own'].filter((start) => (stdout + stderr).includes(start))).toEqual([]);
  });
});

describe("bash's renewal before a command", () => {
  /** Gives the shell credentials that have ended while it waited at its prompt. */
  async function afterBreak(box, lines, lastLine = 'true') {
    writeSessionRc(box, 'bash', lines);
    const session = await Session.open(box, 'bash', { command: ['awsenv', 'prod'] });
    await box.ok('lock');
    box.aws.lifetime = 3;
    await session.type(`awsenv renew; ${lastLine}`);
    box.aws.lifetime = undefined;
    await sleep(3100);
    return session;
  }
  const isRenewed = (box) => box.aws.principals.keys.get(box.read('key').trim()).expiresAt > Date.now();

  anywhere('leaves PIPESTATUS alone while nothing is due', async ({ box }) => {
    writeSessionRc(box, 'bash');
    const session = await Session.open(box, 'bash', { command: ['awsenv', 'prod'] });
    await session.type(
      'true | sh -c "exit 4"',
      'echo ${PIPESTATUS[*]} >~/seen; false | true; echo ${PIPESTATUS[*]} >>~/seen',
    );
    expect(box.read('seen')).toBe('0 4\n1 0\n');
  });

  anywhere("keeps $? and the user's own trap", async ({ box }) => {
    const own = `trap 'echo "$? $BASH_COMMAND" >>~/trapped' DEBUG`;
    const session = await afterBreak(box, [own], 'sh -c "exit 4"');
    await session.type('echo $? >~/seen; printenv AWS_ACCESS_KEY_ID | cat >~/key');
    expect([box.read('seen'), isRenewed(box)]).toEqual(['4\n', true]);
    expect(box.read('trapped').match(/^4 echo \$\? /gm)).toHaveLength(1);
  });

  anywhere('keeps $_, also with extdebug', async ({ box }) => {
    const session = await afterBreak(box, ['shopt -s extdebug'], 'false last');
    await session.type('echo $? $_ $AWS_ACCESS_KEY_ID >~/seen; printenv AWS_ACCESS_KEY_ID >~/key');
    expect([box.read('seen'), isRenewed(box)]).toEqual([`1 last ${box.read('key')}`, true]);
  });

  anywhere("lets the user's trap skip a command under extdebug", async ({ box }) => {
    writeSessionRc(box, 'bash', ['shopt -s extdebug', `trap '[[ $BASH_COMMAND != touch*no ]]' DEBUG`]);
    await (await Session.open(box, 'bash', { command: ['awsenv', 'prod'] })).type('touch no', 'touch yes');
    expect([box.exists('no'), box.exists('yes')]).toEqual([false, true]);
  });

  anywhere.for([
    ['no trap', '', ''],
    ["the user's trap", "trap ': own' DEBUG", "trap -- ': own' DEBUG\n"],
    ['a later prompt command', "PROMPT_COMMAND[BASH_VERSINFO > 4 ? 9 : 0]+=$'\\nhistory -a >/dev/null'", ''],
  ])('takes itself off at the first command, beside %s', async ([, line, left], { box }) => {
    const session = await afterBreak(box, [SHELLS.bash.load, line]);
    await session.type('trap -p DEBUG >~/trap; printenv AWS_ACCESS_KEY_ID >~/key');
    expect([box.read('trap'), isRenewed(box)]).toEqual([left, true]);
    for (const before of ['export AWSENV_RENEW_AT=1 AWS_PROFILE=other', 'awsenv switch --off']) {
      await session.type(before, 'trap -p DEBUG >~/trap');
      expect(box.read('trap')).toBe(left);
    }
  });

  anywhere('works in posix mode, with a switch and its EXIT trap', async ({ box }) => {
    const session = await afterBreak(box, ['set -o posix', SHELLS.bash.load]);
    await session.type('printenv AWS_ACCESS_KEY_ID >~/key');
    expect(isRenewed(box)).toBe(true);
    await session.type('awsenv switch dev', 'awsenv switch --off', 'awsenv switch prod');
    expect(session.segment).toBe('aws:prod');
    session.terminal.type('exit 3');
    expect([await session.terminal.status(), box.liveFiles()]).toEqual([3, []]);
    expect(session.terminal.text).not.toMatch(/bash.*: /);
  });

  anywhere('comes back after a trap that the user sets later, and stays out of a trace', async ({ box }) => {
    const session = await afterBreak(box, [], "trap 'echo own >>~/trapped' DEBUG");
    await session.type('printenv AWS_ACCESS_KEY_ID >~/key');
    expect([isRenewed(box), box.read('trapped')]).toEqual([true, expect.stringContaining('own')]);
    await session.type('set -x; true; set +x');
    expect(session.terminal.text).not.toContain('_awsenv');
  });
});
