import { closeSync, openSync } from 'node:fs';
import type { Context } from '../context.js';
import { attempt } from '../errors.js';
import { IS_WINDOWS } from '../platform.js';
import { oneAtATime } from '../turns.js';
import { printToStderr } from './output.js';
import { isTerminal, WINDOWS_CONSOLE, writeAll } from './streams.js';
import { printable } from './wording.js';

type Side = 'keyboard' | 'screen';

/** Questions go to the terminal itself, since stdin and stdout belong to the command. */
export function openTerminal({ promptMode }: Context, side: Side): number | undefined {
  return promptMode.terminal ? open(side) : undefined;
}

function open(side: Side): number | undefined {
  // A program that Windows starts with no window still has a console, which nobody can see.
  if (IS_WINDOWS && ![0, 1, 2].some(isTerminal)) return undefined;
  return attempt(() => openSync(IS_WINDOWS ? WINDOWS_CONSOLE[side] : '/dev/tty', 'r+'));
}

export function canUseTerminal({ promptMode }: Context): boolean {
  return promptMode.terminal && hasTerminal();
}

export function asksInWindow(context: Context): boolean {
  const { dialog } = context.promptMode;
  return dialog === 'always' || (dialog === 'fallback' && !canUseTerminal(context));
}

export function canAsk(context: Context): boolean {
  return asksInWindow(context) || canUseTerminal(context);
}

export function hasTerminal(): boolean {
  const terminal = open('keyboard');
  if (terminal !== undefined) closeSync(terminal);
  return terminal !== undefined;
}

/** Shows what the user must see to go on, also on the terminal, since AWS clients swallow a helper's stderr. */
export function instruct(context: Context, ...lines: string[]): void {
  const text = lines.map((line) => `${printable(line)}\n`).join('');
  printToStderr(text);
  const terminal = isTerminal(2) ? undefined : openTerminal(context, 'screen');
  if (terminal === undefined) return;
  writeAll(terminal, text);
  closeSync(terminal);
}

/** Lets one question or helper at a time have the terminal, when several labels resolve at once. */
export const takeTurn = oneAtATime();
