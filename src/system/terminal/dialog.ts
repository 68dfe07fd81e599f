// Questions in a window, for callers that have no terminal.

import { withoutQuestions, type Context } from '../context.js';
import { AnswerNeeded } from '../errors.js';
import { markedAt, setMark } from '../files/marks.js';
import { sessionVariables } from '../files/session.js';
import { runHelper } from '../processes/helper.js';
import { findProgram } from '../processes/programs.js';
import { hideSecrets } from '../secrets.js';
import { describeSpan, MINUTE } from '../time.js';
import {} from './output.js';
import type { Question } from './questions.js';
import { printable } from './wording.js';

const COOL_DOWN = MINUTE;
let openWindows = 0;

export function isWindowOpen(): boolean {
  return openWindows > 0;
}

/** Runs work that puts a window before the user. After a failure, the same window stays away for a minute. */
export async function showWindow<T>(context: Context, name: string, need: string, work: () => Promise<T>): Promise<T> {
  const left = markedAt(context, `dismissed ${name}`) + COOL_DOWN - Date.now();
  if (left > 0 && left <= COOL_DOWN) {
    throw new AnswerNeeded(
      `${need}, and its window was cancelled or left unanswered a moment ago`,
      `Try again in ${describeSpan(left)}, or answer in a terminal now.`,
    );
  }
  openWindows++;
  try {
    return await work();
  } catch (error) {
    setMark(context, `dismissed ${name}`);
    throw error;
  } finally {
    openWindows--;
  }
}

export function askInWindow(caller: Context, question: Question): Promise<string> {
  const { prompt, complaint, hidden = false, otherwise, check } = question;
  const context = withoutQuestions({ ...caller, variables: sessionVariables(caller) });
  const text = printable(hideSecrets(`${complaint ? `${complaint} ` : ''}${prompt}`.trim()));
  const command = dialogCommand(context, text, hidden);
  if (!command) throw new AnswerNeeded(`${otherwise.need}, and no window can be shown here`, NO_DIALOG_HINT);
  return showWindow(context, prompt, otherwise.need, async () => {
    const hint = 'It can be shown again in a minute. A terminal can ask now.';
    const helper = { title: `${otherwise.need}, but its window`, command, hint, captureErrors: true };
    const { succeeded, stdout } = await runHelper(context, helper);
    if (!succeeded) throw new AnswerNeeded(`${otherwise.need}, and its window was cancelled`, hint);
    const answer = stdout.toString().replace(/\r?\n$/, '');
    check?.(answer);
    return answer;
  });
}

export const NO_DIALOG_HINT = 'Install zenity or kdialog and set DISPLAY, or name a program in AWSENV_ASKPASS.';

export function canShowDialog(context: Context): boolean {
  return dialogCommand({ ...context, variables: sessionVariables(context) }, '', false) !== undefined;
}

/** Each program reads its own kind of markup in the text, which is escaped so that a label stays text. */
function dialogCommand(context: Context, text: string, hidden: boolean): string[] | undefined {
  const { AWSENV_ASKPASS, DISPLAY, WAYLAND_DISPLAY } = context.variables;
  if (AWSENV_ASKPASS) return findProgram(context, AWSENV_ASKPASS) ? [AWSENV_ASKPASS, text] : undefined;
  if (findProgram(context, 'osascript')) {
    const dialog = `display dialog (item 1 of argv) default answer "" with title "awsenv"${hidden ? ' with hidden answer' : ''}`;
    return ['osascript', '-e', 'on run argv', '-e', `text returned of (${dialog})`, '-e', 'end run', '--', text];
  }
  if (!DISPLAY && !WAYLAND_DISPLAY) return undefined;
  if (findProgram(context, 'zenity')) {
    const escaped = text.replace(/[_\\]/g, '$&$&');
    return ['zenity', '--entry', '--title=awsenv', `--text=${escaped}`, ...(hidden ? ['--hide-text'] : [])];
  }
  if (!findProgram(context, 'kdialog')) return undefined;
  const html = text.replace(/[<>&\\]/g, (character) => `&#${character.charCodeAt(0)};`);
  return ['kdialog', '--title', 'awsenv', hidden ? '--password' : '--inputbox', `<qt>${html}</qt>`];
}
