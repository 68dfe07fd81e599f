// The npm package on Windows's own Node, under Wine.

import { rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { CLIENTS } from '../support/clients.js';
import { DEV, keyLines, OTHER, processJson, PROD, test, testWith } from '../support/sandbox.js';
import { GO_PROGRAMS, goClient } from '../support/sdk-clients.js';
import { withTeam } from '../support/team.js';
import { opensslEncrypt } from '../support/vaults.js';
import { AWSENV, seen, STATUS, statusOn, underWine, windowsPath, witness } from '../support/wine.js';

underWine((wine) => {
  /** A command that adds the account in which the JavaScript SDK finds itself to the file `accounts`. */
  function client(box) {
    const source = CLIENTS[0].once(box.aws.url).at(-1).replace('require("', 'require("Z:');
    box.write(
      'client.cjs',
      source.replace('console.log(r.Account)', "require('fs').appendFileSync('accounts', r.Account + ' ')"),
    );
    return 'node client.cjs';
  }

  test('cmd.exe shows the label as text, nests, and gives its status', async ({ box }) => {
    box.append('.aws/credentials', `[a$G&b]\n${keyLines(box.devKey)}`);
    const terminal = wine.batch(box, ['set SHELL=/usr/bin/gone', `${AWSENV} prod`, STATUS]);
    await terminal.answer(/aws:prod Z:.*home>/, 'awsenv "a$G&b"');
    await terminal.answer(/aws:prod aws:a\$G&b Z:.*home>/, 'exit');
    await terminal.answer(/aws:prod Z:.*home>/, 'exit 7');
    expect(await statusOn(terminal)).toBe(7);
    expect(box.allFiles().filter((file) => file.endsWith('.credentials'))).toEqual([]);
  });

  test("a team's folder is followed by a Windows path, and its guard holds", async ({ empty: box }) => {
    withTeam(box);
    const follow = `${AWSENV} sync --from src\\platform\\aws\\`;
    const { text } = await wine.run(box, follow, `${AWSENV} sync`, `${AWSENV} shop-prod-admin --no-input cmd /c rem`);
    expect(text).toMatch(/\+ shop-prod-admin.*is up to date.*shop-prod-admin needs confirmation/s);
  });

  test('the shell is SHELL where that exists, else PowerShell where that is installed', async ({ box }) => {
    for (const name of ['mine', 'pwsh']) box.write(`tools/${name}.cmd`, `@echo ${name} in %SHELLSTACK%\r\n`);
    const terminal = await wine.run(box, 'set SHELL=mine', `${AWSENV} prod`, 'set SHELL=gone', `${AWSENV} prod`);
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
      const terminal = await wine.run(box, 'node caller.cjs', STATUS);
      expect([await statusOn(terminal), seen(box).words]).toEqual([42, words]);
    },
  );

  test('variables are scrubbed whatever their case, and a missing command is 127', async ({ box }) => {
    const stale = ['set aws_profile=stale', 'set Aws_Access_Key_Id=stale', 'set aws_role_arn=stale'];
    const terminal = await wine.run(box, ...stale, `call awsenv prod ${witness(box)}`, `${AWSENV} prod gone`, STATUS);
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
    await wine.run(box, `set BROWSER=node browser.cjs`, `call awsenv prod ${witness(box)}`);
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
    await wine.run(box, `call awsenv helped ${witness(box)}`);
    expect(box.keyIn(seen(box).env)).toMatchObject({ account: OTHER, token: expect.any(String) });
  });

  test('a helper that will not end is ended', async ({ box }) => {
    box.write(
      'flood.cjs',
      "process.stdout.on('error', () => {}).write('x'.repeat(2 ** 21)); setInterval(() => {}, 1000); require('fs').writeFileSync('pid', `${process.pid}`)",
    );
    box.write('alive.cjs', "try { process.kill(+require('fs').readFileSync('pid'), 0) } catch { process.exit(9) }");
    box.append('.aws/config', '[profile hung]\ncredential_process = node flood.cjs\n');
    const terminal = await wine.run(box, `${AWSENV} hung node -v`, STATUS, 'node alive.cjs', STATUS);
    expect([await statusOn(terminal), await statusOn(terminal)]).toEqual([125, 9]);
  });

  test('use, use --undo, --refresh and --only serve the JavaScript SDK', async ({ box, aws }) => {
    box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
    const files = () => ['config', 'credentials'].map((name) => box.read(`.aws/${name}`));
    const before = files();
    const withoutEndpoint = box.write('job.bat', `@set AWS_CONTAINER_CREDENTIALS_FULL_URI=\r\n@${client(box)}\r\n`);
    const terminal = await wine.run(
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

  testWith(...GO_PROGRAMS)('and Go, which cannot run a line with quotes', async ({ box, aws }) => {
    const go = `${windowsPath(goClient('windows'))} >>keys`;
    const withoutPort = box.write('job.bat', `@set AWS_CONTAINER_CREDENTIALS_FULL_URI=\r\n@${go}\r\n`);
    const temporary = `set "TEMP=${windowsPath(dirname(box.write('my files/keep', '')))}"`;
    const terminal = await wine.run(
      box,
      'call awsenv use prod',
      go,
      temporary,
      `call awsenv dev --refresh ${windowsPath(withoutPort)}`,
      `call awsenv prod --only ${go}`,
      'call awsenv use --undo',
    );
    const accounts = box
      .read('keys')
      .match(/\w+/g)
      ?.map((id) => aws.principals.keys.get(id)?.account);
    expect(accounts, terminal.text).toEqual([PROD, DEV, PROD]);
    expect(box.read('.aws/config')).not.toContain('credential_process');
  });

  test('export -F cmd puts a batch file in the account', async ({ box }) => {
    await wine.run(
      box,
      'set AWS_PROFILE=stale',
      'call awsenv export prod -F cmd > keys.bat',
      'call keys.bat',
      witness(box),
    );
    const { env } = seen(box);
    expect([box.keyIn(env).account, env.AWS_PROFILE, env.AWS_REGION]).toEqual([PROD, undefined, 'us-west-2']);
  });

  /** Puts programs into the working folder that note their own name if they run. */
  function plant(box, ...names) {
    for (const name of names) box.write(name, `@echo ${name}>> "${windowsPath(box.path('planted'))}"\r\n`);
  }

  test.for([
    ['as it is', []],
    ['with no COMSPEC', ['set COMSPEC=']],
    ['with a bare SHELL', ['set SHELL=cmd']],
    ['with a PATH that names it', ['set "Path=%Path%;.;"']],
  ])('the shell never comes from the working folder, %s', async ([, lines], { box }) => {
    plant(box, 'cmd.bat', 'cmd.exe.bat', 'pwsh.cmd', 'powershell.bat');
    const terminal = wine.batch(box, [...lines, `${AWSENV} prod`, STATUS]);
    await terminal.answer('aws:prod Z:', 'exit 7');
    expect([await statusOn(terminal), box.exists('planted')]).toEqual([7, false]);
  });

  test('nor does a helper, gpg, aws-vault, a browser, or a shell that is typed as the command', async ({ box }) => {
    plant(box, 'helper.bat', 'gpg.bat', 'aws-vault.bat', 'viewer.bat', 'cmd.bat');
    box.write('tools/helper.cmd', `@echo ${processJson(box.devKey)}\r\n`);
    box.append('.aws/config', '[profile helped]\ncredential_process = helper\n');
    const terminal = await wine.run(
      box,
      `${AWSENV} helped -- cmd /c ${witness(box)}`,
      `${AWSENV} add new --gpg me`,
      `${AWSENV} import --from aws-vault`,
      'set BROWSER=viewer',
      `${AWSENV} console prod`,
    );
    expect([box.keyIn(seen(box).env).account, box.exists('planted')]).toEqual([DEV, false]);
    expect(terminal.text).toMatch(/gpg was not found.*aws-vault was not found/s);
  });

  // Wine's cmd.exe ignores the variable, so only its arrival can be seen.
  test('the cmd.exe of an mfa_process is told not to look in the working folder', async ({ box, aws }) => {
    const code = aws.principals.nextCode(box.devKey);
    const line = `node -p "process.env.NoDefaultCurrentDirectoryInExePath && '${code}'"`;
    box.append('.aws/config', `mfa_serial = ${box.devKey.mfaSerial}\nmfa_process = ${line}\n`);
    await wine.run(box, `${AWSENV} dev ${witness(box)}`);
    const { env } = seen(box);
    expect([box.keyIn(env).hasMfa, Object.keys(env).filter((name) => /^nodefault/i.test(name))]).toEqual([true, []]);
  });

  test('a typed command comes from the working folder first, unless cmd.exe is told not to look there', async ({
    box,
  }) => {
    for (const [folder, word] of [
      ['.', 'here'],
      ['tools', 'installed'],
    ]) {
      box.write(`${folder}/build.bat`, `@echo ${word} in %SHELLSTACK%\r\n`);
    }
    const terminal = await wine.run(
      box,
      `${AWSENV} prod build`,
      'set NoDefaultCurrentDirectoryInExePath=1',
      `${AWSENV} prod build`,
    );
    expect(terminal.text).toMatch(/here in aws:prod.*installed in aws:prod/s);
  });

  test('a program that refuses stat, as an alias of the Microsoft Store does, is found', async ({ box }) => {
    box.write('tools/pwsh.cmd', '@echo pwsh in %SHELLSTACK%\r\n');
    box.write(
      'store.cjs',
      `const fs = require('fs'), { statSync } = fs;
      fs.statSync = (file, ...rest) => {
        if (/pwsh\\.cmd$/.test(file)) throw Object.assign(new Error('refused'), { code: 'EACCES' });
        return statSync(file, ...rest);
      };`,
    );
    const terminal = wine.batch(box, ['set NODE_OPTIONS=--require ./store.cjs', `${AWSENV} prod`]);
    expect((await terminal.see(/pwsh in aws:prod|aws:prod Z:/))[0]).toBe('pwsh in aws:prod');
  });

  const SECRETS = 'AWS_SECRET_ACCESS_KEY;AWS_SECRET_KEY;AWS_SESSION_TOKEN;AWS_SECURITY_TOKEN';
  test.for([
    ['prod', '', SECRETS],
    ['each prod --', 'MINE', `MINE;${SECRETS}`],
    ['prod -- awsenv dev', 'MINE', `MINE;${SECRETS}`],
    ['prod -- awsenv dev --refresh', 'MINE', 'MINE'],
    ['prod', '*', '*'],
  ])('awsenv %s tells Git Bash to leave the secrets alone, beside %j', async ([words, own, expected], { box }) => {
    await wine.run(box, `set MSYS2_ENV_CONV_EXCL=${own}`, `${AWSENV} ${words} ${witness(box)}`);
    expect(seen(box).env.MSYS2_ENV_CONV_EXCL).toBe(expected);
  });

  test('so does an export for Git Bash, and add refuses a secret that it has rewritten', async ({ box }) => {
    const terminal = await wine.run(
      box,
      `${AWSENV} export prod > keys.sh`,
      `set AWS_ACCESS_KEY_ID=${box.devKey.id}`,
      'set AWS_SECRET_ACCESS_KEY=C:/msys64/abc',
      `${AWSENV} add new --env`,
    );
    expect((await box.sh('. ./keys.sh; printenv MSYS2_ENV_CONV_EXCL')).stdout).toBe(`${SECRETS}\n`);
    expect(terminal.text).toMatch(/Git Bash rewrites.*MSYS2_ENV_CONV_EXCL=AWS_SECRET_ACCESS_KEY/s);
  });

  test('when AWS is out of reach, the hint says that the system’s proxy is not used', async ({ box, aws }) => {
    const endpoint = `set AWS_ENDPOINT_URL=${aws.url.replace('http:', 'https:')}`;
    const terminal = await wine.run(box, endpoint, 'set HTTPS_PROXY=', `${AWSENV} dev node -v`);
    expect(terminal.text).toMatch(/cannot reach.*proxy in the system's settings. Name it in HTTPS_PROXY/s);
  });
});
