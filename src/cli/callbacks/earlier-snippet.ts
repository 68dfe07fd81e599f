// What the snippet of 0.2.0 calls, in shells that stay open over an upgrade.

import type { ExitStatus } from '../../launch/child/exit-status.js';
import { renderAnswer } from '../../launch/shell/answers.js';
import type { ShellKind } from '../../system/command-line/command-words.js';
import type { Context } from '../../system/context.js';
import { print } from '../../system/terminal/output.js';
import { renewByItself, renewNow } from './renew-shell.js';
import { answerLine } from './shell-line.js';

/** `awsenv --renew SHELL ask|tell|silent`. A failed try of the hook prints only the path of its wait file. */
export async function renew(context: Context, [kind, mode]: string[]): Promise<ExitStatus> {
  const { change, kept } = mode === 'ask' ? await renewNow(context) : await renewByItself(context, mode === 'tell');
  print(change ? renderAnswer(kind as ShellKind, { change }) : (kept?.wait_file ?? ''));
  return { status: change ? 0 : 1 };
}

/** `awsenv --in-shell SHELL PID WORD…`. It prints nothing for a line that is neither `switch` nor `renew`. */
export async function runLine(context: Context, [kind, pid, ...line]: string[]): Promise<void> {
  const shell = { kind: kind as ShellKind, pid: Number(pid) };
  const answer = await answerLine(context, shell, { moment: '' }, line);
  if (answer) print(renderAnswer(shell.kind, answer));
}
