import { execa } from 'execa';
import { quote } from 'shlex';
import type { Plan } from '../../credentials/types.js';
import { launchLine } from '../../system/command-line/command-words.js';
import { printToStderr, say } from '../../system/terminal/output.js';
import { printable } from '../../system/terminal/wording.js';
import { SECOND } from '../../system/time.js';

const TAKES_VALUE = /^-[2CDlNquvV]*[cfLST]$/;
const STARTS_PROGRAM = /^(new|split|respawn|run|popup|display-popup)/;

/** A tmux server gives what it starts its own environment, and not that of the command which asks for it. */
export async function warnOfTmuxServer(plan: Plan, [program = '', ...words]: string[]): Promise<void> {
  let start = 0;
  while (words[start]?.startsWith('-')) start += TAKES_VALUE.test(words[start] ?? '') ? 2 : 1;
  const [options, commands] = [words.slice(0, start), words.slice(start)];
  const isStarting = commands.some(
    (word, index) => STARTS_PROGRAM.test(word) && (index === 0 || commands[index - 1]?.endsWith(';')),
  );
  if (commands.length > 0 ? !isStarting : options.includes('-V')) return;

  const socket = options.flatMap((word, index) =>
    /^-[LS]./.test(word) ? word : /^-\w*[LS]$/.test(word) ? [`-${word.at(-1)}`, options[index + 1] ?? ''] : [],
  );
  const { userEnv: env, cwd } = plan.context;
  const { failed } = await execa(program, [...socket, 'has-session'], {
    env,
    cwd,
    extendEnv: false,
    stdio: 'ignore',
    reject: false,
    verbose: 'none',
    timeout: 5 * SECOND,
  });
  if (failed) return;
  say(
    `warning: a tmux server is running already, and what it starts will be in that server's account, not in ${plan.label}`,
  );
  printToStderr(`  Put awsenv inside:  tmux new ${printable(quote(`${launchLine(plan.label)} -- COMMAND`))}\n`);
}
