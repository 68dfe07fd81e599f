// The npm package on Windows's own Node, under Wine.

import { rmSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { CLIENTS } from '../support/clients.js';
import { DEV, isInstalled, keyLines, OTHER, processJson, PROD, test } from '../support/sandbox.js';
import { opensslEncrypt } from '../support/vaults.js';
import { AWSENV, Wine, WINE_NEEDS, windowsPath } from '../support/wine.js';

const STATUS = 'echo status=%ERRORLEVEL%;';
const statusOn = async (terminal) => Number((await terminal.see(/status=(\d+);/))[1]);

describe.runIf(WINE_NEEDS.every(isInstalled))('under Wine', { timeout: 180_000 }, () => {
  let wine;
  beforeAll(() => (wine = new Wine()).start(), 300_000);
  afterAll(() => wine.stop());

  /** Runs the lines to their end, and gives the terminal. */
  async function run(box, ...lines) {
    const terminal = wine.batch(box, lines);
    await terminal.ended;
    return terminal;
  }

  /** A command that adds the account in which the JavaScript SDK finds itself to the file `accounts`. */
  function client(box) {
    const source = CLIENTS[0].once(box.aws.url).at(-1).replace('require("', 'require("Z:');
    box.write(
      'client.cjs',
      source.replace('console.log(r.Account)', "require('fs').appendFileSync('accounts', r.Account + ' ')"),
    );
    return 'node client.cjs';
  }

  /** A command that saves its arguments and variables in the file `seen`. */
  function witness(box) {
    const save =
      "require('fs').writeFileSync('seen', JSON.stringify({ words: process.argv.slice(2), env: process.env }))";
    box.write('witness.cjs', `${save}; process.exit(42)`);
    return 'node witness.cjs';
  }
  const seen = (box) => JSON.parse(box.read('seen'));

  test('cmd.exe shows the label as text, nests, and gives its status', async ({ box }) => {
    box.append('.aws/credentials', `[a$G&b]\n${keyLines(box.devKey)}`);
    const terminal = wine.batch(box, ['set SHELL=/usr/bin/gone', `${AWSENV} prod`, STATUS]);
    await terminal.answer(/aws:prod Z:.*home>/, 'awsenv "a$G&b"');
    await terminal.answer(/aws:prod aws:a\$G&b Z:.*home>/, 'exit');
    await terminal.answer(/aws:prod Z:.*home>/, 'exit 7');
    expect(await statusOn(terminal)).toBe(7);
    expect(box.allFiles().filter((file) => file.endsWith('.credentials'))).toEqual([]);
  });

  test('the shell is SHELL where that exists, else PowerShell where that is installed', async ({ box }) => {
    for (const name of ['mine', 'pwsh']) box.write(`tools/${name}.cmd`, `@echo ${name} in %SHELLSTACK%\r\n`);
    const terminal = await run(box, 'set SHELL=mine', `${AWSENV} prod`, 'set SHELL=gone', `${AWSENV} prod`);
    expect(terminal.text).toMatch(/mine in aws:prod.*pwsh in aws:prod/s);
  });

  test.for(['node', 'tool', 'old.bat'])(
    '%s gets its arguments unchanged, and gives its status',
    async (program, { box }) => {
      const words = ['a b', '', 'x&y', 'say "hi"', 'C:\\end\\', 'é', '^', '*'];
      for (const name of ['tool.cmd', 'old.bat']) box.write(`tools/${name}`, `@${witness(box)} %*\r\n`);
      const command = [...(program === 'node' ? ['node', 'witness.cjs'] : [program]), ...words];
      // From Node, so that no batch file has a say in the words.
      const line = `[require('path').join(process.execPath, '../node_modules/awsenv/dist/awsenv.cjs'), 'prod', '--', ...${JSON.stringify(command)}]`;
      box.write(
        'caller.cjs',
        `process.exit(require('child_process').spawnSync(process.execPath, ${line}, { stdio: 'inherit' }).status)`,
      );
      const terminal = await run(box, 'node caller.cjs', STATUS);
      expect([await statusOn(terminal), seen(box).words]).toEqual([42, words]);
    },
  );

  test('variables are scrubbed whatever their case, and a missing command is 127', async ({ box }) => {
    const stale = ['set aws_profile=stale', 'set Aws_Access_Key_Id=stale', 'set aws_role_arn=stale'];
    const terminal = await run(box, ...stale, `call awsenv prod ${witness(box)}`, `${AWSENV} prod gone`, STATUS);
    const { env } = seen(box);
    expect([Object.values(env).includes('stale'), box.keyIn(env).account]).toEqual([false, PROD]);
    expect(await statusOn(terminal)).toBe(127);
  });

  test('a confirmation, an MFA code and a hidden password are asked', async ({ box, aws }) => {
    const key = aws.principals.addUser(OTHER);
    const text = `aws_qa () { export AWS_ACCESS_KEY_ID=${key.id} AWS_SECRET_ACCESS_KEY=${key.secret}; }`;
    await opensslEncrypt(box, '.bash_aws_profiles.enc', text, 'sesame', ['-pbkdf2']);
    box.append('.aws/config', `[profile qa]\nmfa_serial = ${key.mfaSerial}\nawsenv_confirm = true\n`);
    const terminal = wine.batch(box, [`${AWSENV} qa ${witness(box)}`, STATUS]);
    await terminal.answer('Password for', 'sesame');
    await terminal.answer('Type qa', 'qa');
    await terminal.answer('MFA code for', aws.principals.nextCode(key));
    expect([await statusOn(terminal), box.keyIn(seen(box).env).account]).toEqual([42, OTHER]);
    expect(terminal.text).not.toContain('sesame');
  });

  test('the picker leads to a shell', async ({ box }) => {
    const terminal = wine.batch(box, [`${AWSENV} pick`, STATUS]);
    await terminal.see(PROD);
    terminal.press('pro');
    await terminal.answer(/Label.*pro/, '');
    await terminal.answer('aws:prod Z:', 'exit 3');
    expect(await statusOn(terminal)).toBe(3);
  });

  test('a launch signs in through the browser', async ({ box, aws }) => {
    rmSync(box.tokenFile());
    // fetch sets a socket option that Wine lacks.
    const visit =
      "require('http').get(url, ({ headers }) => (headers.location ? visit(headers.location) : process.exit()))";
    box.write('browser.cjs', `const visit = (url) => ${visit}; visit(process.argv[2]);`);
    await run(box, `set BROWSER=node browser.cjs`, `call awsenv prod ${witness(box)}`);
    expect([box.keyIn(seen(box).env).account, aws.callsTo('Authorize').length]).toEqual([PROD, 1]);
  });

  test('a helper keeps its backslashes, and mfa_process runs in cmd.exe', async ({ box, aws }) => {
    const key = aws.principals.addUser(OTHER);
    const script = box.write(
      "it's here/helper.cjs",
      `if (process.argv[2] === 'a\\\\b') console.log('${processJson(key)}')`,
    );
    const mfa = `mfa_serial = ${key.mfaSerial}\nmfa_process = echo ${aws.principals.nextCode(key)}\n`;
    box.append('.aws/config', `[profile helped]\ncredential_process = node "${windowsPath(script)}" a\\b\n${mfa}`);
    await run(box, `call awsenv helped ${witness(box)}`);
    expect(box.keyIn(seen(box).env)).toMatchObject({ account: OTHER, token: expect.any(String) });
  });

  test('a helper that will not end is ended', async ({ box }) => {
    box.write(
      'flood.cjs',
      "process.stdout.on('error', () => {}).write('x'.repeat(2 ** 21)); setInterval(() => {}, 1000); require('fs').writeFileSync('pid', `${process.pid}`)",
    );
    box.write('alive.cjs', "try { process.kill(+require('fs').readFileSync('pid'), 0) } catch { process.exit(9) }");
    box.append('.aws/config', '[profile hung]\ncredential_process = node flood.cjs\n');
    const terminal = await run(box, `${AWSENV} hung node -v`, STATUS, 'node alive.cjs', STATUS);
    expect([await statusOn(terminal), await statusOn(terminal)]).toEqual([125, 9]);
  });

  test('use, use --undo, --refresh and --only serve the JavaScript SDK', async ({ box, aws }) => {
    box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
    const files = () => ['config', 'credentials'].map((name) => box.read(`.aws/${name}`));
    const before = files();
    const withoutEndpoint = box.write('job.bat', `@set AWS_CONTAINER_CREDENTIALS_FULL_URI=\r\n@${client(box)}\r\n`);
    const terminal = await run(
      box,
      // This SDK puts HOME first.
      'set HOME=',
      'call awsenv use prod',
      client(box),
      'call awsenv use --undo',
      client(box),
      `call awsenv dev --refresh ${windowsPath(withoutEndpoint)}`,
      `call awsenv prod --only ${client(box)}`,
    );
    expect([box.read('accounts'), files()], terminal.text).toEqual([`${PROD} ${OTHER} ${DEV} ${PROD} `, before]);
  });

  test('export -F cmd puts a batch file in the account', async ({ box }) => {
    await run(box, 'set AWS_PROFILE=stale', 'call awsenv export prod -F cmd > keys.bat', 'call keys.bat', witness(box));
    const { env } = seen(box);
    expect([box.keyIn(env).account, env.AWS_PROFILE, env.AWS_REGION]).toEqual([PROD, undefined, 'us-west-2']);
  });
});
