import type { Context } from '../context.js';
import { AnswerNeeded, Failure } from '../errors.js';
import { hideSecrets } from '../secrets.js';
import { asksInWindow, canUseTerminal, takeTurn } from './terminal.js';
import { printable } from './wording.js';

const TRIES = 3;

export interface Question {
  prompt: string;
  hidden?: boolean;
  /** Lines that a terminal shows before the prompt. A window has no room for them. */
  list?: string[];
  /** What was wrong with the last answer. */
  complaint?: string;
  /** Throws for an answer that means no. */
  check?: (answer: string) => void;
  /** What to say where no question can be asked. */
  otherwise: { need: string; wayOut: string };
}

export function ask(context: Context, question: Question): Promise<string> {
  const { prompt, hidden = false, list = [], complaint, check, otherwise } = question;
  return takeTurn(async () => {
    if (asksInWindow(context)) return (await import('./dialog.js')).askInWindow(context, question);
    if (!canUseTerminal(context)) {
      throw new AnswerNeeded(`${otherwise.need}, and no question can be asked here`, otherwise.wayOut);
    }
    const { readLine } = await import('./read-line.js');
    const shown = (text: string) => printable(hideSecrets(text));
    const above = [...list, ...(complaint?.split('\n') ?? [])].map(shown).join('\n');
    const answer = await readLine(context, { above, prompt: shown(prompt), hidden });
    if (answer === undefined) throw new Failure(`${otherwise.need}, and none was given`, otherwise.wayOut);
    check?.(answer);
    return answer;
  });
}

/** An answer that the user can put right at once. `askUntilValid` shows it, and asks again. */
export class BadAnswer extends Failure {}

/** Asks until `read` takes the answer, three times in all. Any error but a BadAnswer ends the questions at once. */
export async function askUntilValid<T>(
  context: Context,
  question: Question,
  read: (answer: string) => T | Promise<T>,
): Promise<T> {
  for (let tried = 1, { complaint } = question; ; tried++) {
    const answer = await ask(context, { ...question, complaint });
    try {
      return await read(answer);
    } catch (error) {
      if (!(error instanceof BadAnswer) || tried === TRIES) throw error;
      complaint = `${error.message.replace(/^./, (first) => first.toUpperCase())}.\n${error.hint ?? ''}`.trim();
    }
  }
}

/** Asks before something that cannot be taken back, unless `--yes` was given. */
export async function confirmAction(context: Context, action: string, yes: boolean): Promise<void> {
  if (yes) return;
  const otherwise = { need: `"${action}" needs an answer`, wayOut: 'Pass --yes to go ahead.' };
  await askUntilValid(context, { prompt: `${action}? [y/N] `, otherwise }, (answer) => {
    if (/^(no?)?$/i.test(answer.trim())) throw new Failure('cancelled: nothing was changed');
    if (!/^y(es)?$/i.test(answer.trim())) throw new BadAnswer('the answer must be y or n');
  });
}
