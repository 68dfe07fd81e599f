// What differs between the shells, so that one suite runs under all four.

import { toolPath } from '../support/sandbox.js';

export const MISE = toolPath('mise/bin/mise');

const POSIX = {
  prompt: (text) => `PS1="${text}"`,
  variable: (name) => `$${name}`,
  set: (name, value) => `export ${name}='${value}'`,
  unset: (name) => `unset ${name}`,
  append: (name, text) => `export ${name}="$${name}${text}"`,
  activate: 'source ~/venv/bin/activate',
  exportDev: 'eval "$(awsenv export dev)"',
  loadFile: (file) => `source '${file}'`,
  runScript: [],
  clearAws: 'unset $(env | grep ^AWS | cut -d= -f1)',
};

export const SHELLS = {
  bash: {
    ...POSIX,
    rc: '.bashrc',
    load: 'eval "$(awsenv init bash)"',
    theme: `theme() { PS1="theme $?> "; }; PROMPT_COMMAND='theme;'`,
    ownPrompt: `PS1='[$(awsenv_prompt)] own> '`,
    strict: 'set -u',
    direnv: 'eval "$(direnv hook bash)"',
    mise: `eval "$(${MISE} activate bash)"`,
    // After the others, as a line at the end of a start-up file would be.
    onPrompt: (program) => `hook() { eval "$(${program} sh)"; }; PROMPT_COMMAND[BASH_VERSINFO > 4 ? 9 : 0]+=$'\\nhook'`,
    trace: 'set -xv',
  },
  zsh: {
    ...POSIX,
    rc: '.zshrc',
    completion: 'autoload -Uz compinit && compinit -u -D',
    load: 'eval "$(awsenv init zsh)"',
    theme: `setopt promptsubst; precmd() { PS1="theme $?> " }`,
    ownPrompt: `setopt promptsubst; PS1='[$(awsenv_prompt)] own> '`,
    strict: 'setopt nounset promptsubst',
    direnv: 'eval "$(direnv hook zsh)"',
    mise: `eval "$(${MISE} activate zsh)"`,
    onPrompt: (program) => `hook() { eval "$(${program} sh)" }; precmd_functions+=(hook)`,
    trace: 'set -xv',
  },
  fish: {
    ...POSIX,
    rc: '.config/fish/config.fish',
    preamble: 'set fish_greeting',
    load: 'awsenv init fish | source',
    prompt: (text) => `function fish_prompt; printf %s "${text}"; end`,
    exportDev: 'awsenv export dev -F fish | source',
    theme: `function fish_prompt; printf 'theme %s> ' $status; end`,
    ownPrompt: `function fish_prompt; printf '[%s] own> ' (awsenv_prompt); end`,
    strict: '',
    unset: (name) => `set -e ${name}`,
    activate: 'source ~/venv/bin/activate.fish',
    direnv: 'direnv hook fish | source',
    mise: `${MISE} activate fish | source`,
    onPrompt: (program) => `function hook --on-event fish_prompt; ${program} fish | source; end`,
    clearAws: 'for name in (env | grep ^AWS | cut -d= -f1); set -e $name; end',
    trace: 'set fish_trace 1',
  },
  pwsh: {
    needs: toolPath('pwsh/bin/pwsh'),
    initName: 'powershell',
    extension: 'ps1',
    rc: '.config/powershell/Microsoft.PowerShell_profile.ps1',
    // A suggestion from the history would look like output, and Enter arrives as a line feed when it is typed ahead.
    preamble: `if (Get-Module PSReadLine) {
      Set-PSReadLineOption -PredictionSource None
      Set-PSReadLineKeyHandler Ctrl+j, Ctrl+Enter AcceptLine
    }`,
    load: 'awsenv init powershell | Out-String | Invoke-Expression',
    prompt: (text) => `function prompt { "${text}" }`,
    variable: (name) => `$env:${name}`,
    set: (name, value) => `$env:${name} = '${value}'`,
    unset: (name) => `Remove-Item Env:${name}`,
    append: (name, text) => `$env:${name} += '${text}'`,
    activate: '. ~/venv/bin/Activate.ps1',
    // direnv has a hook for PowerShell only from 2.33 on.
    mise: `${MISE} activate pwsh | Out-String | Invoke-Expression`,
    onPrompt: (program) =>
      `$global:inner = $function:prompt; function prompt { ${program} pwsh | Invoke-Expression; & $global:inner }`,
    clearAws: 'Remove-Item Env:AWS*',
    trace: 'Set-PSDebug -Trace 2',
    exportDev: 'awsenv export dev -F powershell | Invoke-Expression',
    loadFile: (file) => `. '${file}'`,
    runScript: ['-File'],
    theme: 'function prompt { "theme $(if ($?) { 0 } else { $LASTEXITCODE })> " }',
    ownPrompt: 'function prompt { "[$(awsenv_prompt)] own> " }',
    strict: "Set-StrictMode -Version Latest; $ErrorActionPreference = 'Stop'",
  },
};

export const programOf = (shell) => SHELLS[shell].needs ?? shell;

/** Gives the shell a start-up file with the prompt `ready> ` and then these lines, and no `init` line of its own. */
export function writeRc(box, shell, lines = [], { completion = SHELLS[shell].completion } = {}) {
  const { rc, preamble, prompt, needs } = SHELLS[shell];
  box.writeShellFiles();
  box.write(rc, [preamble, completion, prompt('ready> '), ...lines, ''].join('\n'));
  if (!needs) return;
  const settings = `POWERSHELL_TELEMETRY_OPTOUT=1 POWERSHELL_UPDATECHECK=Off DOTNET_ROOT=${toolPath('pwsh/lib/dotnet')}`;
  box.program(shell, `#!/bin/sh\n${settings} exec ${needs} "$@"\n`);
}

/** Runs these lines as a script that has loaded the snippet. `prefix` is what starts the shell, such as a launch. */
export function runScript(box, shell, lines, { prefix = [], ...options } = {}) {
  const { load, strict, runScript: flags, extension = shell } = SHELLS[shell];
  writeRc(box, shell);
  const script = box.write(`script.${extension}`, [strict, load, ...lines, ''].join('\n'));
  return box.exec([...prefix, shell, ...flags, script], options);
}
