import { describe, expect } from 'vitest';
import { PROD, test as anywhere, testWith, toolPath } from '../support/sandbox.js';

const SHELLS = {
  bash: { rc: '.bashrc', prompt: (text) => `PS1=${text}` },
  zsh: { rc: '.zshrc', prompt: (text) => `setopt promptsubst; PS1=${text}` },
  fish: {
    rc: '.config/fish/config.fish',
    prompt: (text) => `function fish_prompt; printf %s ${text}; end`,
  },
};

/** An rc file with these lines, and no `init` line. */
function writeRc(box, shell, lines) {
  box.writeShellFiles();
  const { rc, prompt } = SHELLS[shell];
  box.write(rc, [shell === 'fish' ? 'set fish_greeting' : '', prompt("'ready> '"), ...lines, ''].join('\n'));
}

function launch(box, shell, lines, env) {
  writeRc(box, shell, lines);
  return box.terminal(['awsenv', 'prod'], { env: { SHELL: shell, ...env } });
}

describe.each(Object.keys(SHELLS))('with no init line, %s', (shell) => {
  const { prompt } = SHELLS[shell];
  const test = testWith(shell);

  test('shows the label, runs the rc file once, leaves no variable behind and gives its status', async ({ box }) => {
    const terminal = launch(box, shell, ['echo ran >> ~/runs']);
    await terminal.answer('aws:prod ready> ', 'env > ~/variables; exit 7');
    expect(await terminal.status()).toBe(7);
    expect(box.read('runs')).toBe('ran\n');
    expect(box.read('variables')).not.toMatch(/AWSENV_KEEP|ZDOTDIR/);
    expect(terminal.text).not.toContain('awsenv:');
  });

  test('starts bare with AWSENV_HOOK=off, or with no terminal', async ({ box }) => {
    const terminal = launch(box, shell, [], { AWSENV_HOOK: 'off' });
    await terminal.see('ready> ');
    expect(terminal.text).not.toContain('aws:');
    const piped = await box.sh("echo 'echo $SHELLSTACK; awsenv_prompt' | awsenv prod", { env: { SHELL: shell } });
    expect([piped.stdout, piped.stderr]).toEqual(['aws:prod\n', expect.stringMatching(/not found|Unknown command/)]);
  });

  test('the label wins over the rc file, and a later export is an override', async ({ box }) => {
    const terminal = launch(box, shell, ['export AWS_PROFILE=work AWS_REGION=ap-south-1 AWS_PAGER=less']);
    await terminal.see(/the label wins here over your start-up files, which set.* AWS_PROFILE.* AWS_REGION/);
    await terminal.see('aws:prod ready> ');
    expect(await terminal.valueOf('AWS_PROFILE,$AWS_REGION,$AWS_PAGER')).toBe(',us-west-2,less');
    terminal.type('export AWS_PROFILE=work');
    await terminal.see('aws:prod (overridden) ready> ');
  });

  test.for([
    ['$SHELLSTACK', '[aws:prod]> '],
    ['$AWS_KEY_NAME', '[prod]> '],
  ])('a prompt that has %s shows the label once, and still the state', async ([variable, shown], { box }) => {
    const terminal = launch(box, shell, [prompt(`"[${variable}]> "`)]);
    await terminal.answer(shown, 'export AWS_PROFILE=work');
    await terminal.see(`(overridden) ${shown}`);
    expect(terminal.text).not.toMatch(/aws:prod [[(]/);
  });

  test('the segment follows the newlines that a prompt starts with', async ({ box }) => {
    await launch(box, shell, [prompt("'\n\ntwo> '")]).see(/\n\naws:prod two> /);
  });

  test('renews, also when the awsenv that started it is gone', async ({ box, aws }) => {
    const terminal = launch(box, shell, []);
    await terminal.see('ready> ');
    const first = await terminal.valueOf('AWS_ACCESS_KEY_ID');
    await box.ok('lock');
    terminal.type('export AWSENV_SCRIPT=/gone; awsenv_renew');
    const second = await terminal.valueOf('AWS_ACCESS_KEY_ID');
    expect([second === first, aws.principals.keys.get(second).account]).toEqual([false, PROD]);
  });

  testWith(shell, 'direnv')('leaving a direnv folder does not take the launch along', async ({ box, aws }) => {
    box.write('project/.envrc', 'eval "$(awsenv export dev)"\nexport PROJECT=1\n');
    await box.exec(['direnv', 'allow', 'project']);
    writeRc(box, shell, [shell === 'fish' ? 'direnv hook fish | source' : `eval "$(direnv hook ${shell})"`]);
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
  },
);

anywhere('another shell gets one line', async ({ box }) => {
  const terminal = box.terminal(['awsenv', 'prod'], { env: { SHELL: '/bin/sh' } });
  await terminal.answer('awsenv: this shell is in prod; type exit to leave it\n', 'exit 3');
  expect(await terminal.status()).toBe(3);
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
