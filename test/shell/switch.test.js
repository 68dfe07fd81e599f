import { basename } from 'node:path';
import { describe, expect } from 'vitest';
import { CLIENTS } from '../support/clients.js';
import {
  DEV,
  keyLines,
  parseVariables,
  PROD,
  succeeded,
  test as anywhere,
  testWith,
  until,
} from '../support/sandbox.js';
import { programOf, runScript, SHELLS, writeRc } from './shells.js';

/** Installs `note NAME`, which records what a command would see at that moment, and gives the reader of such notes. */
function takeNotes(box) {
  const script = `#!/bin/sh
env -0 > ~/$1.env
ls '${box.runtime}/live' > ~/$1.files 2>/dev/null
cat "$AWS_CREDENTIAL_FILE" > ~/$1.legacy 2>/dev/null
echo "noted <$1>"
`;
  box.program('note', script);
  return (name) => {
    const env = parseVariables(box.read(`${name}.env`));
    delete env._;
    const files = box.read(`${name}.files`).split('\n');
    return { env, legacy: box.read(`${name}.legacy`), files: files.filter((file) => file.endsWith('.credentials')) };
  };
}

const awsVariables = (env) => Object.keys(env).filter((name) => /^AWS/.test(name) && name !== 'AWSENV_SEGMENT');

describe.each(Object.keys(SHELLS))('%s', (shell) => {
  const { set, load, exportDev } = SHELLS[shell];
  const test = testWith(programOf(shell));

  test('each switch gives what a launch gives, and --off the variables as they were', async ({ box }) => {
    const read = takeNotes(box);
    box.append('.aws/config', 'awsenv_color = red\nmax_attempts = 7\ns3 =\n  addressing_style = path\n');
    const own = { AWS_PROFILE: 'work', AWS_SECRET_ACCESS_KEY: 'my-own', AWS_REGION: 'ap-south-1', SHELLSTACK: 'vim' };
    const lines = [
      'note start',
      'awsenv switch dev',
      'note dev',
      'awsenv --quiet switch prod',
      'note prod',
      'awsenv switch --off',
    ];
    succeeded(await runScript(box, shell, [...lines, 'note off', 'awsenv switch -', 'note back'], { env: own }));

    for (const [name, label, account] of [
      ['dev', 'dev', DEV],
      ['prod', 'prod', PROD],
      ['back', 'prod', PROD],
    ]) {
      const { env, files, legacy } = read(name);
      const launched = await box.environmentOf(label, { env: own });
      expect(awsVariables(env).sort()).toEqual(awsVariables(launched).sort());
      expect([env.SHELLSTACK, env.AWS_REGION]).toEqual([`vim aws:${label}`, launched.AWS_REGION]);
      expect([box.keyIn(env).account, files]).toEqual([account, [basename(env.AWS_CREDENTIAL_FILE)]]);
      expect(legacy).toContain(env.AWS_SECRET_ACCESS_KEY);
      expect(JSON.stringify(env)).not.toMatch(/my-own|MEMORY|_awsenv/);
    }
    expect(read('off')).toEqual(read('start'));
    expect(box.liveFiles()).toEqual([]);
  });

  test('a switch that fails changes nothing, and stops the line', async ({ box }) => {
    const read = takeNotes(box);
    box.append('.aws/config', 'awsenv_confirm = true\n');
    const failing = ['switch -', 'switch nowhere', 'switch dev', 'switch prod --exec', 'switch prod --off', 'switch'];
    const lines = failing.map((words) => `awsenv ${words} && echo went-on`);
    const result = await runScript(box, shell, ['awsenv switch prod', 'note before', ...lines, 'note after']);
    expect(result.stdout).not.toContain('went-on');
    expect(result.stderr).toMatch(/no previous label.*nowhere.*needs confirmation.*--exec.*takes no label.*be chosen/s);
    expect(read('after')).toEqual(read('before'));
  });

  test('- goes back with the options of the time, also to a launch or an export', async ({ box }) => {
    const read = takeNotes(box);
    const lines = ['awsenv switch prod --refresh', 'awsenv switch -', 'note a', 'awsenv switch -', 'note b', exportDev];
    const prefix = ['awsenv', 'dev', '--no-session', '--region', 'sa-east-1', '--'];
    succeeded(await runScript(box, shell, [...lines, 'awsenv switch prod', 'awsenv switch -', 'note c'], { prefix }));
    expect(read('a').env).toMatchObject({ AWS_ACCESS_KEY_ID: box.devKey.id, AWS_REGION: 'sa-east-1' });
    expect(read('a').env).not.toHaveProperty('AWS_CONFIG_FILE');
    expect(read('b').env).toMatchObject({ SHELLSTACK: 'aws:prod', AWS_PROFILE: expect.any(String) });
    expect(read('b').env).not.toHaveProperty('AWS_ACCESS_KEY_ID');
    expect([box.keyIn(read('c').env).account, read('c').env.SHELLSTACK]).toEqual([DEV, 'aws:dev']);
  });

  test("a child shell's switch leaves its parent's files", async ({ box }) => {
    const read = takeNotes(box);
    const child = box.write('child', `${SHELLS.bash.load}\nawsenv switch prod\nnote child\nawsenv switch --off\n`);
    const subshells = ['bash', 'zsh'].includes(shell) ? ['(awsenv switch prod; exit)', '(exit)'] : [];
    succeeded(await runScript(box, shell, ['awsenv switch dev', 'note a', `bash ${child}`, ...subshells, 'note b']));
    expect([read('child').env.SHELLSTACK, read('child').files.length]).toEqual(['aws:prod', 2]);
    expect(read('b')).toEqual(read('a'));
  });

  test('any other line reaches awsenv untouched, and so does a label named switch or renew', async ({ box }) => {
    box.append('.aws/credentials', `[renew]\n${keyLines(box.devKey)}`);
    box.write('.awsenv', 'label = dev\n');
    box.program('words', '#!/bin/sh\nprintf "<%s>" "$AWSENV_LABEL" "$@"; echo\n');
    const lines = [
      `awsenv -- words -v '' 'a "b"' '*' -- switch 'awsenv switch'`,
      'echo piped | awsenv dev -- cat',
      "awsenv dev -- sh -c 'exit 3' || echo failed",
      'awsenv renew -- words -v',
      'awsenv switch renew',
      'words',
      'awsenv switch --help',
    ];
    expect(succeeded(await runScript(box, shell, lines))).toMatch(
      /^<dev><-v><><a "b"><\*><--><switch><awsenv switch>\npiped\nfailed\n<renew><-v>\n<renew>\n.*--off/s,
    );
  });

  test("a switch brings the label's own variables, and takes the previous one's away", async ({ box }) => {
    const read = takeNotes(box);
    box.append('.aws/config', "awsenv_legacy = false\nawsenv_env =\n  KUBECONFIG = it's {label}\n  TF_WORKSPACE = a\n");
    const lines = ['awsenv switch dev', 'awsenv renew', 'note dev', 'awsenv switch prod', 'note prod'];
    succeeded(await runScript(box, shell, lines, { env: { KUBECONFIG: 'mine' } }));
    const [dev, prod] = [read('dev'), read('prod')];
    expect([dev.env.KUBECONFIG, dev.env.TF_WORKSPACE, dev.files]).toEqual(["it's dev", 'a', []]);
    expect(Object.keys(dev.env).join()).not.toMatch(/SECURITY_TOKEN|AWS_SECRET_KEY|CREDENTIAL_FILE/);
    expect([prod.env.KUBECONFIG, prod.env.TF_WORKSPACE]).toEqual(['mine', undefined]);
  });

  test('a label is text, never code', async ({ box }) => {
    const read = takeNotes(box);
    const label = `é $(touch pwned) \`touch pwned\` "%41" * ‘$x’`;
    box.append('.aws/credentials', `[${label}]\n${keyLines(box.devKey)}`);
    const lines = ['awsenv switch prod', 'note a', 'awsenv switch -', 'note b'];
    succeeded(await runScript(box, shell, lines, { prefix: ['awsenv', label, '--'] }));
    expect([read('a').env.SHELLSTACK, read('b').env.SHELLSTACK]).toEqual(['aws:prod', `aws:${label}`]);
    expect(box.exists('pwned')).toBe(false);
  });

  test('renew gets new keys for a switched shell, and says why where it cannot', async ({ box }) => {
    const read = takeNotes(box);
    const refused = 'awsenv renew && echo went-on';
    const { stdout, stderr } = await runScript(box, shell, [
      ...[refused, 'awsenv switch prod', 'note a', 'awsenv lock', 'awsenv renew', 'note b'],
      ...[set('AWS_PROFILE', 'other'), refused, 'awsenv_renew && echo went-on'],
    ]);
    expect(stdout).not.toContain('went-on');
    expect(stderr).toMatch(/switch LABEL.*have been changed.*have been changed/s);
    expect(box.keyIn(read('b').env)).not.toBe(box.keyIn(read('a').env));
    expect(read('b').legacy).toContain(box.keyIn(read('b').env).secret);
  });

  test('renew keeps a long-term key, and under --refresh fills the cache and sets no key', async ({ box, aws }) => {
    const read = takeNotes(box);
    const lines = [
      ...['awsenv switch dev --no-session', 'awsenv renew && note plain'],
      ...['awsenv switch prod --refresh', 'note before', 'awsenv lock', 'awsenv renew && awsenv_renew && note after'],
    ];
    succeeded(await runScript(box, shell, lines));
    expect(box.keyIn(read('plain').env)).toBe(box.devKey);
    expect(read('after').env).toEqual(read('before').env);
    expect(read('after').legacy).not.toBe(read('before').legacy);
    expect(aws.callsTo('GetRoleCredentials')).toHaveLength(2);
  });

  test('in a launched shell the prompt follows, the launcher’s file goes, and one exit is enough', async ({ box }) => {
    const read = takeNotes(box);
    writeRc(box, shell);
    const terminal = box.terminal(['awsenv', 'prod'], { env: { SHELL: shell, AWS_PROFILE: 'work' } });
    await terminal.answer('aws:prod ready> ', 'awsenv switch');
    await terminal.see('Label');
    terminal.press('dev');
    await terminal.answer(/Label dev\n.*dev .*\n\n/, '');
    await terminal.answer('aws:dev ready> ', 'note dev');
    await terminal.see('noted <dev>');
    await terminal.answer('aws:dev ready> ', 'awsenv switch --off; note off');
    await terminal.see('noted <off>');
    expect((await terminal.see(/(.*)ready> /))[1]).not.toContain('aws:');
    terminal.type('awsenv switch -');
    await terminal.answer('aws:dev ready> ', 'exit');
    await terminal.status();
    expect(read('dev').files).toEqual([basename(read('dev').env.AWS_CREDENTIAL_FILE)]);
    expect([read('off').files, read('off').env.AWS_PROFILE]).toEqual([[], 'work']);
    expect(terminal.text).not.toContain('aws:prod aws:');
    expect(box.liveFiles().filter((file) => file.endsWith('.credentials'))).toEqual([]);
  });

  test('without the snippet, switch and renew fail and name the line', async ({ box }) => {
    for (const words of ['switch prod', 'renew']) {
      expect(await box.awsenv(words)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining(load) });
    }
  });
});

anywhere('a nested shell replaces only its own entry, and names no account after --off', async ({ box }) => {
  const lines = ['awsenv switch dev', 'echo $SHELLSTACK', 'awsenv switch --off', 'echo "$SHELLSTACK,$(awsenv_prompt)"'];
  const options = { prefix: 'awsenv dev -- awsenv prod --'.split(' '), env: { SHELLSTACK: 'vim' } };
  expect(succeeded(await runScript(box, 'bash', lines, options))).toBe('vim aws:dev aws:dev\nvim,\n');
});

anywhere("bash's own EXIT trap runs once, with the status, and not in a subshell", async ({ box }) => {
  const lines = [`set -e; trap 'echo "it'\\''s $?"' EXIT`, 'awsenv switch dev', 'awsenv switch prod'];
  const result = await runScript(box, 'bash', [...lines, '(awsenv switch dev)', 'exit 3']);
  expect([result.status, result.stdout, box.liveFiles()]).toEqual([3, "it's 3\n", []]);
});

anywhere("the user's own keys serve a later switch, and reach no helper as the shell's memory", async ({ box }) => {
  const arn = box.aws.principals.addRole(PROD, 'ci');
  box.append('.aws/config', `[profile ci]\nrole_arn = ${arn}\ncredential_source = Environment\n`);
  box.append(
    '.aws/config',
    `[profile helped]\ncredential_process = sh -c 'env > ~/seen; awsenv export prod -F process'\n`,
  );
  const env = { AWS_ACCESS_KEY_ID: box.devKey.id, AWS_SECRET_ACCESS_KEY: box.devKey.secret };
  const lines = ['set -e', 'awsenv switch dev', 'awsenv switch helped', 'awsenv switch ci', 'echo $AWSENV_LABEL'];
  expect(succeeded(await runScript(box, 'bash', lines, { env }))).toBe('ci\n');
  expect(box.read('seen')).not.toContain('MEMORY');
});

anywhere(
  "a subshell of a launched shell leaves the launcher's file, and a hang-up removes a switch's",
  async ({ box }) => {
    writeRc(box, 'bash');
    const terminal = box.terminal(['awsenv', 'prod'], { env: { SHELL: 'bash' } });
    await terminal.answer('ready> ', '(awsenv switch dev); test -e $AWS_CREDENTIAL_FILE; echo status $?');
    await terminal.see('status 0');
    await terminal.answer('ready> ', 'awsenv switch dev');
    await terminal.answer('aws:dev ready> ', 'kill -HUP $$');
    await terminal.status();
    expect(box.liveFiles().filter((file) => file.endsWith('.credentials'))).toEqual([]);
  },
);

for (const { name, needs, once } of CLIENTS.slice(0, 1)) {
  testWith(...needs)(
    `${name} is served after a switch with --refresh or to a label with awsenv_refresh`,
    async ({ box, aws }) => {
      box.append('.aws/config', 'awsenv_refresh = true\n');
      const lines = [
        'awsenv switch prod --refresh',
        '"$@"',
        'awsenv switch dev',
        '"$@"',
        'echo ${AWS_ACCESS_KEY_ID-none}',
      ];
      const script = [SHELLS.bash.load, ...lines].join('\n');
      expect(succeeded(await box.exec(['bash', '-ec', script, '-', ...once(aws.url)]))).toBe(`${PROD}\n${DEV}\nnone\n`);
    },
  );
}

testWith('fish')('fish still runs awsenv in the background, at its prompt and in a script', async ({ box }) => {
  const line = "awsenv dev -- sh -c 'until test -e go; do sleep 0.1; done; rm go' &; touch go; wait";
  writeRc(box, 'fish', [SHELLS.fish.load]);
  succeeded(await box.exec(['fish', '-c', line]));
  const terminal = box.terminal(['fish']);
  await terminal.answer('ready> ', `${line}; touch ended`);
  await until(() => box.exists('ended'));
  terminal.type('awsenv switch prod');
  await terminal.see('aws:prod ready> ');
});

testWith('fish')('a switch empties a universal AWS_PROFILE of fish, and --off brings it back', async ({ box }) => {
  const lines = ['set -Ux AWS_PROFILE work', 'awsenv switch prod', 'printenv AWS_PROFILE', 'awsenv switch --off'];
  const { stdout, stderr } = await runScript(box, 'fish', [...lines, 'printenv AWS_PROFILE']);
  expect([stdout, stderr]).toEqual(['\nwork\n', expect.stringContaining('set -eU AWS_PROFILE')]);
});

testWith(programOf('pwsh'))(
  "PowerShell's functions still see $?, and another lookup hook still runs",
  async ({ box }) => {
    const hook =
      "$ExecutionContext.InvokeCommand.PreCommandLookupAction = { if ($args[0] -eq 'first') { Write-Host other } }";
    const lines = [
      hook,
      SHELLS.pwsh.load,
      'function first {}; first',
      'function last { "$? $LASTEXITCODE" }',
      'awsenv switch nowhere; last',
    ];
    const { stdout } = await runScript(box, 'pwsh', [...lines, 'awsenv switch prod; last']);
    expect(stdout).toBe('other\nFalse 1\nTrue 0\n');
  },
);

anywhere('wrong usage has the status of a launch where the word is a label, or pick has a command', async ({ box }) => {
  box.append('.aws/credentials', `[switch]\n${keyLines(box.devKey)}`);
  expect(await box.accountOf('switch')).toBe(DEV);
  await box.refusal(['switch', '--off']);
  await box.refusal(['pick', 'prod', '--bogus']);
});
