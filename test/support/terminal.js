import { stripVTControlCharacters } from 'node:util';
import pty from '@lydell/node-pty';
import { expect } from 'vitest';

export const CTRL_C = '\x03';
export const CTRL_Z = '\x1a';
/** PowerShell waits until its terminal has said where the cursor is, and fish 4 until it has said what it is. */
const REPLIES = { '\x1b[6n': '\x1b[1;1R', '\x1b[0c': '\x1b[?1;2c' };
/** What `stripVTControlCharacters` would leave parts of: titles and marks, queries, character sets and keyboard modes. */
// eslint-disable-next-line no-control-regex
const SEQUENCES = /\x1b[\]P][^\x07\x1b]*(\x07|\x1b\\)|\x1b\(B|\x1b\[[>=?][\d;]*[a-z]|\x1b[=>]/g;

/** A program on a pseudo-terminal. */
export class Terminal {
  raw = '';
  #readUpTo = 0;
  #hasEnded = false;

  constructor([program, ...words], env, cwd) {
    this.process = pty.spawn(program, words, { env, cwd, cols: 400, rows: 50 });
    this.process.onData((data) => {
      this.raw += data;
      for (const [question, reply] of Object.entries(REPLIES)) {
        if (this.raw.slice(1 - data.length - question.length).includes(question)) this.press(reply);
      }
    });
    this.ended = new Promise((resolve) => this.process.onExit(resolve)).finally(() => (this.#hasEnded = true));
  }

  get text() {
    return stripVTControlCharacters(this.raw.replace(SEQUENCES, '')).replaceAll('\r', '');
  }

  /** Waits for text that comes after whatever was waited for last, and gives the match. */
  async see(wanted) {
    const pattern = typeof wanted === 'string' ? new RegExp(wanted.replace(/[^\w\s]/g, '\\$&')) : wanted;
    await expect.poll(() => this.text.slice(this.#readUpTo), { timeout: 30_000, interval: 15 }).toMatch(pattern);
    const match = pattern.exec(this.text.slice(this.#readUpTo));
    this.#readUpTo += match.index + match[0].length;
    return match;
  }

  press(keys) {
    this.process.write(keys);
  }

  type(line) {
    this.press(`${line}\r`);
  }

  async answer(question, line) {
    await this.see(question);
    this.type(line);
  }

  /** A variable as a command of the shell sees it, told apart from the echo of the line. */
  async valueOf(variable) {
    const command = `printf "<%s:%s>\\n" value "$${variable}"`;
    // Through sh, since PowerShell spells a variable otherwise.
    this.type(variable === '?' ? command : `sh -c '${command}'`);
    return (await this.see(/<value:(.*)>/))[1];
  }

  async status() {
    const { exitCode, signal } = await this.ended;
    return signal ? 128 + signal : exitCode;
  }

  async close() {
    if (!this.#hasEnded) process.kill(-this.process.pid, 'SIGKILL');
    await this.ended;
  }
}
