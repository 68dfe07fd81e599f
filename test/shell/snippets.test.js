import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { keyLines, PROD, PROJECT, succeeded, testWith } from '../support/sandbox.js';
import { CTRL_C } from '../support/terminal.js';
import { programOf, SHELLS, writeRc } from './shells.js';

describe.each(Object.keys(SHELLS))('%s', (shell) => {
  const { load, theme, ownPrompt, strict, set, exportDev, initName = shell, extension = shell } = SHELLS[shell];
  const test = testWith(programOf(shell));

  /** `before` and `after` stand around the snippet's line in the rc file. */
  function open(box, words, { before = '', after = '', env, prefix = [] } = {}) {
    writeRc(box, shell, [before, load, after]);
    return box.terminal([...prefix, ...(words.length > 0 ? ['awsenv', ...words] : [shell])], {
      env: { SHELL: shell, ...env },
    });
  }

  test('the prompt shows the stack inside a launch and nothing outside, however often it is loaded', async ({
    box,
  }) => {
    const terminal = open(box, [], { before: strict, after: load });
    await terminal.answer('ready> ', 'awsenv prod');
    expect(terminal.text).not.toContain('aws:');
    await terminal.answer('aws:prod ready> ', 'awsenv dev');
    await terminal.answer('aws:prod aws:dev ready> ', load);
    await terminal.answer('aws:prod aws:dev ready> ', 'echo again');
    await terminal.see(/\nagain\n/);
    await terminal.see('ready> ');
    expect(terminal.text).not.toMatch(/aws:dev aws:|aws:prod aws:prod|unbound|not set|not found|error/i);
  });

  test('it stands in front of a theme, which still sees the last status', async ({ box }) => {
    const terminal = open(box, ['prod'], { before: theme });
    await terminal.answer('aws:prod theme 0> ', 'sh -c "exit 3"');
    await terminal.see('aws:prod theme 3> ');
  });

  test('awsenv_prompt places the segment, which then stands only there', async ({ box }) => {
    const terminal = open(box, ['prod'], { after: ownPrompt });
    await terminal.see('[aws:prod] own> ');
    expect(terminal.text).not.toContain('aws:prod [');
  });

  test('a label is text, never code', async ({ box }) => {
    const label = '$(touch pwned)`touch pwned`(touch pwned)%n\\w!\x1b]0;x\x07';
    box.append('.aws/credentials', `[${label}]\n${keyLines(box.devKey)}`);
    const terminal = open(box, [label, '--no-session'], { before: strict });
    await terminal.see('aws:$(touch pwned)`touch pwned`(touch pwned)%n\\w!?]0;x? ready> ');
    expect(box.exists('pwned')).toBe(false);
  });

  test('awsenv_color colours the segment, but not with NO_COLOR', async ({ box }) => {
    box.append('.aws/config', 'awsenv_color = red\n');
    for (const env of [{}, { NO_COLOR: '1' }]) {
      const terminal = open(box, ['dev'], { env });
      await terminal.see('aws:dev ready> ');
      expect(terminal.raw.includes('\x1b[31maws:dev')).toBe(!env.NO_COLOR);
    }
  });

  testWith(programOf(shell), 'strace')('drawing a prompt starts no process', async ({ box, aws }) => {
    aws.lifetime = 600;
    const probe = (name) => (shell === 'pwsh' ? `Test-Path ('/${name}' + '-mark')` : `test -e /${name}""-mark`);
    // strace stops a program at each system call, and zsh's compinit makes 200,000.
    writeRc(box, shell, [load], { completion: '' });
    // PowerShell draws its prompt in another thread.
    const threads = shell === 'pwsh' ? ['-f', '--seccomp-bpf'] : [];
    const strace = ['strace', '-qq', ...threads, '-o', 'trace', '-e', 'trace=fork,vfork,clone,clone3,%file'];
    const terminal = box.terminal(['awsenv', 'prod', ...strace, shell], { env: { SHELL: shell } });
    await terminal.answer('m) ready> ', probe('first'));
    for (const line of ['echo 1', 'cd /usr/lib', 'echo 2', probe('last'), 'exit']) {
      await terminal.answer(/\n.*m\) ready> /, line);
    }
    await terminal.status();
    const [, between] = /first-mark(.*)last-mark/s.exec(box.read('trace'));
    expect(
      between.split('\n').filter((line) => /^[\d ]*(v?fork|clone3?)\(/.test(line) && !line.includes('CLONE_THREAD')),
    ).toEqual([]);
  });

  test('near expiry the variables and the legacy file are renewed in place', async ({ box, aws }) => {
    aws.lifetime = 10;
    const terminal = open(box, ['prod']);
    await terminal.see('aws:prod (1m) ready> ');
    const first = aws.principals.keys.get(await terminal.valueOf('AWS_ACCESS_KEY_ID'));
    aws.lifetime = undefined;
    await sleep(first.expiresAt - Date.now() + 100);
    const second = aws.principals.keys.get(await terminal.valueOf('AWS_ACCESS_KEY_ID'));
    expect([second.account, second.expiresAt > first.expiresAt]).toEqual([PROD, true]);
    await terminal.see('aws:prod ready> ');
    expect(await terminal.valueOf('AWS_SESSION_TOKEN')).toBe(second.token);
    expect(box.read(await terminal.valueOf('AWS_CREDENTIAL_FILE'))).toContain(second.secret);
  });

  test('a renewal that needs a sign-in says so once, waits, and goes on after a login', async ({ box, aws }) => {
    aws.lifetime = 3;
    aws.after.GetRoleCredentials = () => aws.sso.endAllSessions();
    const terminal = open(box, ['prod']);
    await terminal.see('ready> ');
    await sleep(3100);
    terminal.type('true');
    await terminal.see('aws:prod (expired) ready> ');
    const calls = aws.calls.length;
    for (let prompt = 0; prompt < 3; prompt++) await terminal.valueOf('SHELLSTACK');
    expect([terminal.text.match(/type awsenv renew/g).length, aws.calls.length]).toEqual([1, calls]);

    Object.assign(aws, { lifetime: undefined, after: {} });
    await box.ok('login');
    terminal.type('true');
    await terminal.see('aws:prod ready> ');
  });

  test('awsenv_renew asks what the hook cannot', async ({ box, aws }) => {
    aws.lifetime = 3;
    box.append('.aws/config', `mfa_serial = ${box.devKey.mfaSerial}\n`);
    const terminal = open(box, ['dev', '--mfa-code', aws.principals.nextCode(box.devKey)]);
    await terminal.see('ready> ');
    await sleep(3100);
    aws.lifetime = undefined;
    terminal.type('true');
    await terminal.answer('(expired) ready> ', 'awsenv_renew');
    await terminal.answer('MFA code for', aws.principals.nextCode(box.devKey));
    await terminal.see('aws:dev ready> ');
  });

  test.for(['AWS_PROFILE=other', 'AWS_ACCESS_KEY_ID=other'])(
    '%s at the prompt shows, and stops renewal',
    async (change, { box, aws }) => {
      aws.lifetime = 3;
      const terminal = open(box, ['prod']);
      await terminal.answer('ready> ', set(...change.split('=')));
      await terminal.see('aws:prod (overridden) ready> ');
      const calls = aws.callsTo('GetRoleCredentials').length;
      await sleep(3100);
      terminal.type('true');
      expect(await terminal.valueOf(change.split('=')[0])).toBe('other');
      expect(aws.callsTo('GetRoleCredentials')).toHaveLength(calls);
    },
  );

  test('an export of another label inside a launch shows', async ({ box }) => {
    const terminal = open(box, ['prod']);
    await terminal.answer('ready> ', exportDev);
    await terminal.see('aws:prod (overridden) ready> ');
  });

  test('Tab completes commands, options, labels and the command after --', async ({ box }) => {
    for (const label of ['Log Archive', 'team:$(touch pwned)']) {
      box.append('.aws/credentials', `[${label}]\n${keyLines(box.devKey)}`);
    }
    box.program('zzz-program', '#!/bin/sh\necho "ran in <$AWSENV_LABEL>"\n');
    const terminal = open(box, []);
    await terminal.see('ready> ');
    for (const [keys, printed] of [
      ['awsenv pro\t-- zzz-p\t\r', 'ran in <prod>'],
      ['awsenv Log\t--no-ses\tzzz-p\t\r', 'ran in <Log Archive>'],
      ['awsenv team:\tzzz-program\r', 'ran in <team:$(touch pwned)>'],
      ['awsenv expo\tpro\t-F dot\t\r', 'AWSENV_LABEL=prod'],
    ]) {
      // PowerShell adds no space after what it has completed.
      terminal.press(shell === 'pwsh' ? keys.replaceAll('\t', '\t ') : keys);
      await terminal.see(printed);
      await terminal.see('ready> ');
    }
    terminal.press(CTRL_C);
    expect(box.exists('pwned')).toBe(false);
  });

  test('init prints the file, which also loads under -eu', async ({ box }) => {
    const file = join(PROJECT, 'shell', `awsenv.${extension}`);
    expect(await box.ok(['init', initName])).toBe(box.read(file));
    const flags = { bash: ['--norc', '-euc'], zsh: ['-euc'], fish: ['-c'], pwsh: ['-Command'] }[shell];
    const script = `${SHELLS[shell].loadFile(file)}; awsenv_hook; awsenv_prompt`;
    const lineEnd = shell === 'pwsh' ? '\n' : '';
    writeRc(box, shell);
    expect(await box.awsenv(['prod', shell, ...flags, script])).toMatchObject({
      status: 0,
      stdout: `aws:prod${lineEnd}`,
      stderr: '',
    });
    expect(succeeded(await box.exec([shell, ...flags, script]))).toBe(lineEnd);
  });
});
