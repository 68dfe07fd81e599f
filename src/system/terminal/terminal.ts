import { closeSync, openSync } from 'node:fs';
import type { Context } from '../context.js';
import { attempt } from '../errors.js';
import { printable, printToStderr, stderrIsTerminal, writeAll } from './output.js';

/** Questions go to the terminal itself, since stdin and stdout belong to the command. */
export function openTerminal({ asking }: Context): number | undefined {
  return asking.terminal ? attempt(() => openSync('/dev/tty', 'r+')) : undefined;
}

export function canUseTerminal({ asking }: Context): boolean {
  return asking.terminal && hasTerminal();
}

export function asksInWindow(context: Context): boolean {
  const { dialog } = context.asking;
  return dialog === 'always' || (dialog === 'fallback' && !canUseTerminal(context));
}

export function canAsk(context: Context): boolean {
  return asksInWindow(context) || canUseTerminal(context);
}

export function hasTerminal(): boolean {
  const terminal = attempt(() => openSync('/dev/tty', 'r+'));
  if (terminal !== undefined) closeSync(terminal);
  return terminal !== undefined;
}

/** For words that the user must see to go on. AWS clients swallow the stderr of a credential_process. */
export function instruct(context: Context, ...lines: string[]): void {
  const text = lines.map((line) => `${printable(line)}\n`).join('');
  printToStderr(text);
  const terminal = stderrIsTerminal() ? undefined : openTerminal(context);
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
