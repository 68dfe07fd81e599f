import type { ExitStatus } from '../../launch/child/exit-status.js';
import { NO_CHANGE, renderAnswer, type Answer, type RunningShell } from '../../launch/shell/answers.js';
import type { LastLeft } from '../../launch/shell/label-copy.js';
import type { ShellKind } from '../../system/command-line/command-words.js';
import { withValues, type Context } from '../../system/context.js';
import { decodeWord } from '../../system/files/text.js';
import { print } from '../../system/terminal/output.js';

/** Tells the snippet to run the line as it was typed. */
const NOT_FOR_THE_SHELL = 3;

/** What a snippet sets for this call alone. No helper may inherit them, since they can hold keys. */
const REPORTED = ['AWSENV_LEFT', 'AWSENV_AWS'];

/**
 * `awsenv --shell KIND PID ACTION WORD…`: all that a snippet asks. It applies what is printed, even on failure.
 *
 *   line MOMENT WORD…   a line that may be `switch` or `renew`
 *   settle MOMENT       after start-up files have run
 *   check FOLDER        something has changed since the last prompt, which was in FOLDER
 *   edited              the private config is newer than its stamp
 *   renew TRY           the hook's first or a later try, or `ask` for awsenv_renew
 */
export async function run(caller: Context, [kind, pid, ...words]: string[]): Promise<ExitStatus> {
  const { AWSENV_LEFT, AWSENV_AWS: aws = '' } = caller.rawEnv;
  const [rawEnv, userEnv] = [withValues(caller.rawEnv, REPORTED, {}), withValues(caller.userEnv, REPORTED, {})];
  const context = { ...caller, rawEnv, userEnv };
  const shell = { kind: kind as ShellKind, pid: Number(pid) };
  const left = decodeWord(AWSENV_LEFT) as LastLeft | undefined;

  let answer = await answerTo(context, shell, words, left);
  if (!answer) return { status: NOT_FOR_THE_SHELL };
  // The snippets of earlier releases watch nothing.
  if (AWSENV_LEFT) {
    answer = await (await import('../../launch/shell/watch.js')).withWatch(context, shell, { left, aws }, answer);
  }
  print(renderAnswer(shell.kind, answer));
  return { status: answer.change ? 0 : 1 };
}

async function answerTo(
  context: Context,
  shell: RunningShell,
  [action, detail = '', ...line]: string[],
  left: LastLeft | undefined,
): Promise<Answer | undefined> {
  if (action === 'line') {
    return (await import('./shell-line.js')).answerLine(context, shell, { moment: detail, left }, line);
  }
  if (action === 'settle') return (await import('../../launch/shell/settle.js')).settle(context, shell, detail, left);
  if (action === 'check') return (await import('../../launch/shell/check.js')).check(context, left, detail);
  if (action === 'edited') {
    const { noticeEditedConfig, watchConfig } = await import('../../launch/shell/watched-config.js');
    await noticeEditedConfig(context);
    return { ...NO_CHANGE, kept: await watchConfig(context, shell.pid, context.rawEnv) };
  }
  const { renewByItself, renewNow } = await import('./renew-shell.js');
  return detail === 'ask' ? renewNow(context) : renewByItself(context, detail === '1');
}
