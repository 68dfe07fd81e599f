import { existsSync } from 'node:fs';
import { identityOf, KEY_VARIABLES } from '../../credentials/identity-variables.js';
import type { Credentials } from '../../credentials/types.js';
import type { Ending } from '../../launch/ending.js';
import { expiryVariables, keyVariables } from '../../launch/environment.js';
import { readLaunchRecord } from '../../launch/record.js';
import { renewLaunch } from '../../launch/renewal.js';
import { renderFish, renderSh } from '../../launch/shell-syntax.js';
import { withoutTerminal, type Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { AnswerNeeded, attempt, Failure, reasonOf } from '../../system/errors.js';
import { markShellWaiting } from '../../system/files/marks.js';
import { isWindowOpen } from '../../system/terminal/dialog.js';
import { print, report, silenceNotices } from '../../system/terminal/output.js';
import { describeSpan, SECOND, sleep } from '../../system/time.js';

/** How long a prompt may be held up. */
const PATIENCE = 10 * SECOND;

/**
 * `awsenv --renew SHELL MODE`: prints the code that renews a launched shell. The mode is `ask` when the user typed
 * awsenv_renew, `tell` for the hook's first try, and `silent` for later ones. A failed try prints the path of its mark.
 */
export async function run(context: Context, [shell, mode]: string[]): Promise<Ending | void> {
  const record = context.received.AWSENV_LAUNCH;
  if (!record) throw new Failure('there is nothing to renew outside a launch', 'Start one with awsenv LABEL.');
  const renew = async () =>
    renewLaunch(mode === 'ask' ? context : withoutTerminal(context), readLaunchRecord(record), {
      noFallback: true,
    });
  if (mode === 'ask') return printChange(context, shell, await renew());

  silenceNotices();
  try {
    printChange(context, shell, await Promise.race([renew(), losePatience()]));
  } catch (error) {
    const hint = error instanceof Failure && !(error instanceof AnswerNeeded) ? error.hint : undefined;
    const message = `cannot renew ${context.received.AWSENV_LAUNCHED} by itself: ${reasonOf(error)}`;
    if (mode === 'tell') {
      report(new Failure(message, `${hint ? `${hint}\n` : ''}To renew this shell, type awsenv_renew`));
    }
    print(attempt(() => markShellWaiting(context, digest(record))) ?? '');
    return { status: 1 };
  }
}

async function losePatience(): Promise<never> {
  do await sleep(PATIENCE);
  while (isWindowOpen());
  throw new Failure(`no answer within ${describeSpan(PATIENCE)}`);
}

function printChange({ received }: Context, shell: string | undefined, credentials: Credentials): void {
  const keys = keyVariables(credentials);
  const set = { ...keys, ...expiryVariables(credentials), AWSENV_IDENTITY: identityOf(keys) };
  const unset = [...KEY_VARIABLES, 'AWSENV_EXPIRES_AT', 'AWSENV_RENEW_AT'].filter((name) => !(name in set));
  // The legacy file has gone with its launcher, as when this shell runs in tmux.
  if (!existsSync(received.AWS_CREDENTIAL_FILE ?? '')) unset.push('AWS_CREDENTIAL_FILE');
  print(`${(shell === 'fish' ? renderFish : renderSh)({ set, unset }).join('\n')}\n`);
}
