import { closeSync } from 'node:fs';
import type { Context } from '../context.js';
import { AnswerNeeded, Failure } from '../errors.js';
import {} from '../processes/owners.js';
import { dieBySignal } from '../processes/signals.js';
import { hideSecrets } from '../secrets.js';
import { KEY, openKeyboard, readLine } from './keyboard.js';
import {} from './output.js';
import { writeAll } from './streams.js';
import { asksInWindow, openTerminal, takeTurn } from './terminal.js';
import { printable } from './wording.js';

export interface Question {
  prompt: string;
  hidden?: boolean;
  /** What was wrong with the last answer. */
  complaint?: string;
  /** Throws for an answer that means no. */
  check?: (answer: string) => void;
  /** What to say where no question can be asked. */
  otherwise: { need: string; wayOut: string };
}

export function ask(context: Context, question: Question): Promise<string> {
  const { prompt, hidden = false, complaint, check, otherwise } = question;
  return takeTurn(async () => {
    if (asksInWindow(context)) return (await import('./dialog.js')).askInWindow(context, question);
    const screen = openTerminal(context, 'screen');
    if (screen === undefined) {
      throw new AnswerNeeded(`${otherwise.need}, and no question can be asked here`, otherwise.wayOut);
    }
    const keyboard = openKeyboard(context, hidden);
    const show = (text: string | Buffer) => writeAll(screen, text);
    show(`${complaint ? `${complaint}\n` : ''}${printable(hideSecrets(prompt))}`);
    const answer = await readLine(keyboard, keyboard.isRaw && !hidden ? show : undefined);
    keyboard.close();
    if (keyboard.isRaw || typeof answer !== 'string') show('\n');
    closeSync(screen);
    if (answer === KEY.interrupt) dieBySignal('SIGINT');
    if (typeof answer !== 'string') throw new Failure(`${otherwise.need}, and none was given`, otherwise.wayOut);
    check?.(answer);
    return answer;
  });
}

/** Asks before something that cannot be taken back, unless `--yes` was given. */
export async function confirmAction(context: Context, action: string, yes: boolean): Promise<void> {
  if (yes) return;
  const answer = await ask(context, {
    prompt: `${action}? [y/N] `,
    otherwise: { need: `"${action}" needs an answer`, wayOut: 'Pass --yes to go ahead.' },
  });
  if (!/^y(es)?$/i.test(answer.trim())) throw new Failure('cancelled: nothing was changed');
}
