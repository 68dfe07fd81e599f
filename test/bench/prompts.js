// A shell at its prompt, on a terminal, for the costs that its snippet adds.

import { EventEmitter, once } from 'node:events';
import pty from '@lydell/node-pty';

const PROMPT = 'ready> ';

export class Prompt extends EventEmitter {
  #shown = '';

  /** `lines` are typed once, to bring the shell into the state that is measured. */
  static async open(scratch, shell, lines = []) {
    const prompt = new Prompt();
    prompt.child = pty.spawn(shell, [], { env: scratch.env, cwd: scratch.home, cols: 400, rows: 40 });
    prompt.child.onData((data) => prompt.#take(data));
    await prompt.#waitFor(PROMPT);
    for (const line of lines) await prompt.time(line);
    return prompt;
  }

  #take(data) {
    this.#shown = this.#shown.slice(-4000) + data;
    this.emit('data');
  }

  async #waitFor(text) {
    const signal = AbortSignal.timeout(60_000);
    while (!this.#shown.includes(text)) await once(this, 'data', { signal });
    this.#shown = this.#shown.slice(this.#shown.indexOf(text) + text.length);
  }

  /** Milliseconds from Enter to the next prompt. The mark tells that from a prompt that is only drawn again. */
  async time(line) {
    const started = performance.now();
    this.child.write(`${line}; echo en''ded\r`);
    await this.#waitFor('ended');
    await this.#waitFor(PROMPT);
    return performance.now() - started;
  }

  close() {
    this.child.kill('SIGHUP');
  }
}
