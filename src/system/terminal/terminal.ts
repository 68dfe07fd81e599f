import { closeSync, openSync } from 'node:fs';
import { attempt } from '../errors.js';
import { printable, printToStderr, stderrIsTerminal, writeAll } from './output.js';

let questionsForbidden = false;

export function forbidQuestions(): void {
  questionsForbidden = true;
}

/** Questions go to the terminal itself, since stdin and stdout belong to the command. */
export function openTerminal(): number | undefined {
  return questionsForbidden ? undefined : attempt(() => openSync('/dev/tty', 'r+'));
}

export function canAsk(): boolean {
  return !questionsForbidden && hasTerminal();
}

export function hasTerminal(): boolean {
  const terminal = attempt(() => openSync('/dev/tty', 'r+'));
  if (terminal !== undefined) closeSync(terminal);
  return terminal !== undefined;
}

/** For words that the user must see to go on. AWS clients swallow the stderr of a credential_process. */
export function instruct(...lines: string[]): void {
  const text = lines.map((line) => `${printable(line)}\n`).join('');
  printToStderr(text);
  const terminal = stderrIsTerminal() ? undefined : openTerminal();
  if (terminal === undefined) return;
  writeAll(terminal, text);
  closeSync(terminal);
}

let turn: Promise<unknown> = Promise.resolve();

/** Lets one question or helper at a time have the terminal, when several labels resolve at once. */
export function takeTurn<T>(work: () => Promise<T>): Promise<T> {
  const result = turn.then(work);
  turn = result.catch(() => undefined);
  return result;
}
