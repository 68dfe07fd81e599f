import { describe, expect } from 'vitest';
import { asMacOS, testWithPreload } from '../support/conditions.js';
import { blocksOf } from '../support/manual.js';
import { PROD, test as anywhere, testWith, toolPath } from '../support/sandbox.js';
import { programOf, SHELLS, writeRc } from './shells.js';

const STARSHIP = toolPath('prompts/bin/starship');
const NUSHELL = toolPath('prompts/bin/nu');

function launch(box, shell, lines, env) {
  writeRc(box, shell, lines);
  return box.terminal(['awsenv', 'prod'], { env: { SHELL: shell, ...env } });
}

describe.each(Object.keys(SHELLS))('with no init line, %s', (shell) => {
  const { prompt, variable, set, load, direnv, initName = shell } = SHELLS[shell];
  const test = testWith(programOf(shell));

  test('shows the label, runs the rc file once, leaves no variable behind and gives its status', async ({ box }) => {
    const terminal = launch(box, shell, ["sh -c 'echo ran >> ~/runs'"]);
    await terminal.answer('aws:prod ready> ', 'env > ~/variables; exit 7');
    expect(await terminal.status()).toBe(7);
    expect(box.read('runs')).toBe('ran\n');
    expect(box.read('variables')).not.toMatch(/AWSENV_(KEEP|START|LEFT|AWS)|SHELLSTACK_START|_awsenv_|ZDOTDIR/);
    expect(terminal.text).not.toContain('awsenv:');
  });

  test('starts bare with AWSENV_HOOK=off, or with no terminal', async ({ box }) => {
    const terminal = launch(box, shell, [], { AWSENV_HOOK: 'off' });
    await terminal.see('ready> ');
    expect(terminal.text).not.toContain('aws:');
    if (shell === 'pwsh') return;
    const piped = await box.sh("echo 'echo $SHELLSTACK; awsenv_prompt' | awsenv prod", { env: { SHELL: shell } });
    expect([piped.stdout, piped.stderr]).toEqual(['aws:prod\n', expect.stringMatching(/not found|Unknown command/)]);
  });

  test('with AWSENV_HOOK=off, doctor misses the snippet until the shell has loaded it', async ({ box }) => {
    const terminal = launch(box, shell, [], { AWSENV_HOOK: 'off' });
    await terminal.answer('ready> ', 'awsenv doctor');
    // doctor reads no start-up file of PowerShell's.
    await terminal.see(shell === 'pwsh' ? 'No problems' : 'the shell snippet is not in');
    await terminal.answer('ready> ', SHELLS[shell].load);
    await terminal.answer('aws:prod ready> ', 'awsenv doctor');
    await terminal.see('No problems');
  });

  test('the label wins over the rc file, and a later export is an override', async ({ box }) => {
    const terminal = launch(box, shell, [
      set('AWS_PROFILE', 'work'),
      set('AWS_REGION', 'ap-south-1'),
      set('AWS_PAGER', 'less'),
    ]);
    await terminal.see(/the label wins here over your start-up files, which set.* AWS_PROFILE.* AWS_REGION/);
    await terminal.see('aws:prod ready> ');
    expect(await terminal.valueOf('AWS_PROFILE,$AWS_REGION,$AWS_PAGER')).toBe(',us-west-2,less');
    terminal.type(set('AWS_PROFILE', 'work'));
    await terminal.see('aws:prod (overridden) ready> ');
  });

  test.for([
    ['SHELLSTACK', '[aws:prod]> '],
    ['AWS_KEY_NAME', '[prod]> '],
  ])('a prompt that has %s shows the label once, and still the state', async ([name, shown], { box }) => {
    const terminal = launch(box, shell, [prompt(`[${variable(name)}]> `)]);
    await terminal.answer(shown, set('AWS_PROFILE', 'work'));
    await terminal.see(`(overridden) ${shown}`);
    expect(terminal.text).not.toMatch(/aws:prod [[(]/);
  });

  test('the segment follows the newlines that a prompt starts with', async ({ box }) => {
    await launch(box, shell, [prompt('\n \ntwo> ')]).see(/\n *\naws:prod two> /);
  });

  testWith(programOf(shell), STARSHIP)(
    "the segment follows starship's blank line, which still shows the status",
    async ({ box }) => {
      box.write(
        '.config/starship.toml',
        `format = '$status theme> '\n[status]\ndisabled = false\nformat = '$status'\n`,
      );
      const init = `${STARSHIP} init ${initName} --print-full-init`;
      const terminal = launch(box, shell, [load.replace(/awsenv init \w+/, init)]);
      await terminal.answer(/\naws:prod +theme> /, "sh -c 'exit 3'");
      await terminal.answer(/\naws:prod 3 theme> /, 'awsenv switch dev');
      await terminal.answer(/\naws:dev +theme> /, 'awsenv switch --off');
      await terminal.see(/\n theme> /);
    },
  );

  test('renews, also when the awsenv that started it is gone', async ({ box, aws }) => {
    const terminal = launch(box, shell, []);
    await terminal.see('ready> ');
    const first = await terminal.valueOf('AWS_ACCESS_KEY_ID');
    await box.ok('lock');
    terminal.type(`${set('AWSENV_SCRIPT', '/gone')}; awsenv_renew`);
    const second = await terminal.valueOf('AWS_ACCESS_KEY_ID');
    expect([second === first, aws.principals.keys.get(second).account]).toEqual([false, PROD]);
  });

  if (!direnv) return;
  testWith(shell, 'direnv')('leaving a direnv folder does not take the launch along', async ({ box, aws }) => {
    box.write('project/.envrc', 'eval "$(awsenv export dev)"\nexport PROJECT=1\n');
    await box.exec(['direnv', 'allow', 'project']);
    writeRc(box, shell, [direnv]);
    const terminal = box.terminal([shell], { env: { SHELL: shell }, cwd: box.path('project') });
    await terminal.answer('ready> ', 'awsenv prod');
    await terminal.answer('aws:prod ready> ', 'cd ..');
    await terminal.see('direnv: unloading');
    await terminal.see('aws:prod ready> ');
    const [id, project] = (await terminal.valueOf('AWS_ACCESS_KEY_ID,$PROJECT')).split(',');
    expect([aws.principals.keys.get(id).account, project]).toEqual([PROD, '']);
  });
});

testWith('zsh')("zsh keeps the user's ZDOTDIR, the order of its files and its history", async ({ box }) => {
  box.write('z/.zshenv', 'echo env >> ~/runs\n');
  box.write('z/.zshrc', 'echo rc >> ~/runs; PS1="ready> " HISTFILE=$ZDOTDIR/history SAVEHIST=9 HISTSIZE=9\n');
  const terminal = box.terminal(['awsenv', 'prod'], { env: { SHELL: 'zsh', ZDOTDIR: box.path('z') } });
  await terminal.answer('aws:prod ready> ', 'printenv ZDOTDIR >> ~/runs; exit');
  await terminal.status();
  expect(box.read('runs')).toBe(`env\nrc\n${box.path('z')}\n`);
  expect(box.read('z/history')).toContain('printenv ZDOTDIR');
});

testWith('zsh')('a zsh theme that draws first already has AWSENV_SEGMENT', async ({ box }) => {
  const theme = 'theme() { PS1="<$AWSENV_SEGMENT> " }; precmd_functions+=(theme)';
  const terminal = launch(box, 'zsh', [theme], { AWSENV_PROMPT: 'off' });
  expect((await terminal.see(/<(.*)> /))[1]).toBe('aws:prod');
});

testWith('zsh')('a theme with the interface of powerlevel10k gets the segment as an element', async ({ box }) => {
  const terminal = launch(box, 'zsh', [
    'p10k() { [[ $1 != segment ]] || PS1+="<${@[-1]}>" }; POWERLEVEL9K_LEFT_PROMPT_ELEMENTS=(dir)',
    'prompt_dir() { PS1+=" dir> " }; draw() { PS1=; for e in $POWERLEVEL9K_LEFT_PROMPT_ELEMENTS; prompt_$e }',
    'precmd_functions+=(draw)',
  ]);
  await terminal.answer('<aws:prod> dir> ', 'export AWS_PROFILE=work');
  await terminal.see('<aws:prod (overridden)> dir> ');
  expect(terminal.text).not.toMatch(/aws:prod.*aws:prod/);
});

anywhere("bash's first prompt has the status of the rc file, and a coloured newline stays first", async ({ box }) => {
  await launch(box, 'bash', [String.raw`PS1='\[\e[1m\]\n$?> '`, '(exit 4)']).see('\naws:prod 4> ');
});

anywhere('a theme that shows a folder with the name of the label still gets the segment', async ({ box }) => {
  await launch(box, 'bash', [`PROMPT_COMMAND='PS1="in prod > "'`]).see('aws:prod in prod > ');
});

anywhere('bash completes file names without compopt', async ({ box }) => {
  box.write('some keys.csv', '');
  const terminal = launch(box, 'bash', ['enable -n compopt']);
  await terminal.see('ready> ');
  terminal.press('awsenv import some\t');
  await terminal.see(String.raw`some\ keys.csv`);
});

testWith('fish')("fish keeps the segment through a venv's activate and deactivate", async ({ box }) => {
  await box.exec(['python3', '-m', 'venv', '--without-pip', 'venv']);
  const terminal = launch(box, 'fish', []);
  await terminal.answer('aws:prod ready> ', 'source venv/bin/activate.fish');
  await terminal.answer('aws:prod (venv) ready> ', 'deactivate; echo le""ft');
  await terminal.see('left\n');
  await terminal.see('aws:prod ready> ');
});

testWith('fish')(
  'a universal AWS_PROFILE of fish is emptied in the launch, with the way out, and kept',
  async ({ box }) => {
    box.writeShellFiles();
    await box.exec(['fish', '-c', 'set -Ux AWS_PROFILE work']);
    const terminal = launch(box, 'fish', []);
    await terminal.see('set -eU AWS_PROFILE');
    await terminal.answer('aws:prod ready> ', 'env > ~/variables; exit');
    await terminal.status();
    expect(box.read('variables')).toContain('AWS_PROFILE=\n');
    expect((await box.exec(['fish', '-c', 'echo $AWS_PROFILE'])).stdout).toBe('work\n');

    await box.exec(['fish', '-c', 'set -eU AWS_PROFILE']);
    const mended = launch(box, 'fish', []);
    await mended.see('aws:prod ready> ');
    expect(mended.text).not.toContain('awsenv:');
  },
);

anywhere.for([
  [String.raw`PS1='\e[1m\r\n> '`, '\naws:prod > '],
  [String.raw`NEWLINE=$'\n' PS1='$NEWLINE> '`, '\naws:prod > '],
  [String.raw`PS1='$(printf "\n\n%s" "$? * & \$HOME") \s> '; (exit 4)`, '\n\naws:prod 4 * & '],
])('bash puts the segment in front of the first text of %s', async ([line, shown], { box }) => {
  await launch(box, 'bash', [line]).see(shown);
});

testWith(NUSHELL, STARSHIP)("the manual's starship recipe shows the account in nushell", async ({ box }) => {
  box.write('.config/starship.toml', blocksOf('starship')[0]);
  box.write('.config/nushell/config.nu', `$env.PROMPT_COMMAND = {|| ^${STARSHIP} prompt }\n`);
  await box.terminal(['awsenv', 'prod'], { env: { SHELL: NUSHELL } }).see('aws:prod ');
});

anywhere('another shell is told that it does not renew, unless --refresh makes that needless', async ({ box }) => {
  for (const options of [[], ['--refresh']]) {
    const terminal = box.terminal(['awsenv', 'prod', ...options], { env: { SHELL: '/bin/sh' } });
    await terminal.see('this shell is in prod');
    expect(await terminal.valueOf('AWSENV_SEGMENT')).toBe('aws:prod');
    expect(/does not renew.*--refresh/.test(terminal.text)).toBe(options.length === 0);
  }
});

anywhere('the label of a shell comes first in the picker, and a mistyped one is not remembered', async ({ box }) => {
  for (const label of ['prod', 'prdo']) await box.awsenv(label, { env: { SHELL: '/usr/bin/true' } });
  await box.ok('dev -- true');
  expect(JSON.parse(box.read('.local/state/awsenv/recent-labels.json')).labels).toEqual(['prod']);
});

anywhere('another shell gets one line', async ({ box }) => {
  const terminal = box.terminal(['awsenv', 'prod'], { env: { SHELL: '/bin/sh' } });
  await terminal.answer('awsenv: this shell is in prod; type exit to leave it\n', 'exit 3');
  expect(await terminal.status()).toBe(3);
});

anywhere('a bash that starts in posix mode reads the file that ENV names, and gets the snippet', async ({ box }) => {
  const ENV = box.write('posix-rc', `PS1='$(printf "\\nposix> ")'; export AWS_PROFILE=work\n`);
  const terminal = box.terminal(['awsenv', 'prod'], { env: { SHELL: 'bash', POSIXLY_CORRECT: '1', ENV } });
  await terminal.see(/aws:prod \s*posix> /);
  expect(await terminal.valueOf('AWS_PROFILE,$ENV')).toBe(`,${ENV}`);
});

testWithPreload('on macOS, bash reads its login file where there is no .bashrc', async ({ box }) => {
  const env = { SHELL: 'bash', ...asMacOS(box) };
  for (const file of ['.profile', '.bash_profile', '.bashrc']) {
    box.write(file, `PS1='${file}> '; export AWS_PROFILE=work\n`);
    await box.terminal(['awsenv', 'prod'], { env }).see(`aws:prod ${file}> `);
  }
});

describe('where a start-up file has the last word', () => {
  async function warningsOf(box, shell, env) {
    const terminal = box.terminal(['awsenv', 'dev', '--refresh'], { env: { SHELL: shell, ...env } });
    await terminal.see('ready> ');
    return {
      terminal,
      warnings: terminal.text.match(/warning: .*/g)?.map((line) => line.replace(box.home, '~')) ?? [],
    };
  }

  testWith('zsh')('as when it ends in exec of another shell, a launch warns', async ({ box }) => {
    writeRc(box, 'zsh');
    box.write('.exports', 'export AWS_PROFILE=prod\n');
    box.write('.bashrc', '# exec fish\nexec 3>&2\n. "$HOME/.exports"\n[ -t 0 ] && exec zsh\n');
    expect((await warningsOf(box, 'bash')).warnings).toEqual([
      'warning: ~/.exports sets AWS_PROFILE, and in zsh nothing puts dev back on top',
    ]);

    writeRc(box, 'zsh', [SHELLS.zsh.load]);
    box.write('.bashrc', 'export AWS_PROFILE=prod\nexec zsh\n');
    const { terminal, warnings } = await warningsOf(box, 'bash');
    expect([warnings, await terminal.valueOf('AWS_PROFILE')]).toEqual([[], expect.stringMatching(/^awsenv-refresh/)]);
  });

  for (const [shell, file, prompt, line, env] of [
    ['dash', '.shinit', "PS1='ready> '", 'AWS_PROFILE=prod; export AWS_PROFILE', { ENV: '$HOME/.shinit' }],
    ['tcsh', '.cshrc', "set prompt='ready> '", 'setenv AWS_PROFILE prod'],
    ['bash', '.bashrc', "PS1='ready> '", 'export AWS_PROFILE=prod', { AWSENV_HOOK: 'off' }],
  ]) {
    testWith(shell)(`as in ${shell} with no snippet, a launch warns`, async ({ box }) => {
      box.write(file, `${prompt}\n# ${line}\n`);
      expect((await warningsOf(box, shell, env)).warnings).toEqual([]);
      expect((await warningsOf(box, shell, { ...env, AWS_PROFILE: 'prod' })).warnings).toEqual([
        `warning: if the start-up files of ${shell} set AWS_PROFILE again, its programs may leave the label`,
      ]);
      box.append(file, `${line}\n`);
      expect((await warningsOf(box, shell, env)).warnings).toEqual([
        `warning: ~/${file} sets AWS_PROFILE, and in ${shell} nothing puts dev back on top`,
      ]);
    });
  }
});

anywhere.for([
  ['exec launcher exec work -- aws "$@"', true],
  ['exec /usr/bin/aws --profile work "$@"', true],
  ['exec launcher prod /usr/bin/aws "$@"', true],
  ['exec version-manager exec "aws" "$@" 2>/dev/null', false],
])('a script named aws with `%s` is named at the start and by doctor: %s', async ([line, isNamed], { box }) => {
  box.program('aws', `#!/bin/sh\n# Not for --profile\n${line}\n`);
  const terminal = launch(box, 'bash', []);
  await terminal.see('ready> ');
  const { status, stdout } = await box.awsenv('doctor');
  const named = [terminal.text, stdout].map((text) => /the script \S+aws may take the AWS CLI/.test(text));
  expect([...named, status]).toEqual([isNamed, isNamed, Number(isNamed)]);
});

const THEMES = [
  ['liquidprompt', 'bash', '/usr/share/liquidprompt/liquidprompt', (file) => `source ${file}`],
  ['liquidprompt', 'zsh', '/usr/share/liquidprompt/liquidprompt', (file) => `source ${file}`],
  [
    'pure',
    'zsh',
    toolPath('node_modules/pure-prompt'),
    (folder) => `source ${folder}/async.zsh; source ${folder}/pure.zsh`,
  ],
];
for (const [theme, shell, path, load] of THEMES) {
  testWith(shell, path)(`${theme} in ${shell} shows the segment once at each prompt`, async ({ box }) => {
    const terminal = launch(box, shell, [load(path)]);
    for (const word of ['one', 'two']) {
      await terminal.answer('aws:prod ', `echo ${word}""!`);
      await terminal.see(`${word}!\n`);
    }
    await terminal.see('aws:prod ');
    expect(terminal.text).not.toMatch(/aws:prod.*aws:prod|ready>/);
  });
}
