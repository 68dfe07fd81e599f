import type { ExitStatus } from '../../launch/child/exit-status.js';
import { renderAnswer, type Answer, type RunningShell } from '../../launch/shell/answers.js';
import type { Context } from '../../system/context.js';
import { print } from '../../system/terminal/output.js';

/** Tells the snippet to run the line as it was typed. */
const NOT_FOR_THE_SHELL = 3;

/**
 * `awsenv --shell KIND PID ACTION WORD…`: all that a snippet asks. It applies what is printed, even on failure.
 *
 *   line MOMENT WORD…   a line that may be `switch` or `renew`
 *   settle MOMENT       after start-up files have run
 *   edited              the private config is newer than its stamp
 *   renew TRY           the hook's first or a later try, or `ask` for awsenv_renew
 */
export async function run(context: Context, [kind = '', pid, ...words]: string[]): Promise<ExitStatus> {
  const answer = await answerTo(context, { kind, pid: Number(pid) }, words);
  if (!answer) return { status: NOT_FOR_THE_SHELL };
  print(renderAnswer(kind, answer));
  return { status: answer.change ? 0 : 1 };
}

async function answerTo(context: Context, shell: RunningShell, words: string[]): Promise<Answer | undefined> {
  const [action, detail = '', ...line] = words;
  if (action === 'line') return (await import('./shell-line.js')).answerLine(context, shell, detail, line);
  if (action === 'settle') return (await import('../../launch/shell/settle.js')).settle(context, shell, detail);
  if (action === 'edited') {
    const { noticeEditedConfig, watchConfig } = await import('../../launch/shell/watched-config.js');
    await noticeEditedConfig(context);
    return { change: { set: {}, unset: [] }, kept: await watchConfig(context, shell.pid, context.rawEnv) };
  }
  const { renewByItself, renewNow } = await import('./renew-shell.js');
  return detail === 'ask' ? renewNow(context) : renewByItself(context, detail === '1');
}
