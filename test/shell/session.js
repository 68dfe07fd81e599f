// A real shell on a terminal, driven line by line.

import { keyLines, parseVariables } from '../support/sandbox.js';
import { SHELLS, writeRc } from './shells.js';

/** The prompt shows the number of the line, so that a redrawn one is not taken for the next. */
const NUMBERED_PROMPT = {
  bash: `PS1='[$(cat $TURN)]> '`,
  zsh: `setopt promptsubst; PS1='[$(<$TURN)]> '`,
  fish: `function fish_prompt; read -l turn <$TURN; printf '[%s]> ' $turn; end`,
  pwsh: 'function prompt { "[$(Get-Content $env:TURN)]> " }',
};

export const KUBE = { prod: '/kube/prod', dev: '/kube/dev' };

/** Gives prod and dev a cluster each, and prod a variable that dev lacks. */
export function giveClusters(box) {
  const block = (lines) => `$&awsenv_env =\n${lines}`;
  box.edit('.aws/config', 'region = us-west-2\n', block(`  KUBECONFIG = ${KUBE.prod}\n  TF_WORKSPACE = live\n`));
  box.edit('.aws/config', 'region = eu-west-1\n', block(`  KUBECONFIG = ${KUBE.dev}\n`));
}

export function writeSessionRc(box, shell, lines = [SHELLS[shell].load]) {
  writeRc(box, shell, [NUMBERED_PROMPT[shell], ...lines]);
  box.program('probe', '#!/bin/sh\nexec env -0 > "$TURN.env"\n');
}

/** A session with these start-up lines. Besides prod and dev it has the label `bare`, which sets nothing of its own. */
export function openWithClusters(box, shell, lines, options) {
  giveClusters(box);
  box.append('.aws/credentials', `[bare]\n${keyLines(box.devKey)}`);
  writeSessionRc(box, shell, lines);
  return Session.open(box, shell, options);
}

export async function allowFolder(box, lines) {
  box.write('project/.envrc', `${lines.join('\n')}\n`);
  await box.exec(['direnv', 'allow', 'project']);
}

let sessions = 0;

export class Session {
  #turn = 0;

  static async open(box, shell, { command = [shell], env } = {}) {
    const session = new Session();
    const file = box.write(`turn-${++sessions}`, '0');
    Object.assign(session, {
      box,
      file,
      terminal: box.terminal(command, { env: { SHELL: shell, ...env, TURN: file } }),
    });
    await session.#prompt();
    return session;
  }

  async #prompt() {
    const [, text] = await this.terminal.see(new RegExp(`(.*)\\[${this.#turn}\\]> `));
    // zsh fills the line before a prompt with spaces, and PowerShell leaves a trace of its keypad mode.
    this.segment = /aws:.*/.exec(text)?.[0].replace('(venv) ', '').trim() ?? '';
  }

  /** Types each line, and waits for the prompt after it. */
  async type(...lines) {
    for (const line of lines) {
      this.box.write(this.file, String(++this.#turn));
      this.terminal.type(line);
      await this.#prompt();
    }
  }

  /** The variables that a command gets after these lines. */
  async after(...lines) {
    await this.type(...lines, 'probe');
    return parseVariables(this.box.read(`${this.file}.env`));
  }
}
