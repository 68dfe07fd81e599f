import { existsSync } from 'node:fs';
import { identityOf, KEY_VARIABLES } from '../../profiles/identity-variables.js';
import { recordWithKeys } from '../../launch/environment/undo-record.js';
import { expiryVariables, keyVariables } from '../../launch/environment/variables.js';
import { launchInForce, readLaunchRecord } from '../../launch/record.js';
import { renewLaunch } from '../../launch/renewal/renew-launch.js';
import { NO_FAILURES, type Answer } from '../../launch/shell/answers.js';
import { withoutTerminal, type Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { AnswerNeeded, attempt, Failure, reasonOf } from '../../system/errors.js';
import { createWaitFile } from '../../system/files/flags.js';
import { isWindowOpen } from '../../system/terminal/dialog.js';
import { report, silenceNotices } from '../../system/terminal/output.js';
import { describeSpan, SECOND, sleep } from '../../system/time.js';

/** How long a prompt may be held up. */
const PATIENCE = 10 * SECOND;

/** The hook's try, which asks nothing. Only the first of a series of failures is told. */
export async function renewByItself(context: Context, isFirstTry: boolean): Promise<Answer> {
  const record = renewableRecord(context);
  silenceNotices();
  try {
    return await Promise.race([renew(withoutTerminal(context), record), losePatience()]);
  } catch (error) {
    const hint = error instanceof Failure && !(error instanceof AnswerNeeded) ? error.hint : undefined;
    const message = `cannot renew ${context.rawEnv.AWSENV_LAUNCHED} by itself: ${reasonOf(error)}`;
    const wayOut = `${hint ? `${hint}\nTo try again` : 'To renew this shell'}, type ${await renewalLine(context)}`;
    if (isFirstTry) report(new Failure(message, wayOut));
    return { kept: { wait_file: attempt(() => createWaitFile(context, digest(record))) ?? '' } };
  }
}

/** No label can take the function's name. */
async function renewalLine(context: Context): Promise<string> {
  const { isLabel } = await import('../is-label.js');
  return (await isLabel(context, 'renew').catch(() => false)) ? 'awsenv_renew' : 'awsenv renew';
}

/** `awsenv renew`, which may ask questions. */
export function renewNow(context: Context): Promise<Answer> {
  return renew(context, renewableRecord(context));
}

function renewableRecord(context: Context): string {
  const { AWSENV_LAUNCH, AWSENV_LAUNCHED } = context.rawEnv;
  const refusal = (why: string) => new Failure('this shell has no credentials of a launch that could be renewed', why);
  if (!AWSENV_LAUNCH) throw refusal('Put it into a label with awsenv switch LABEL.');
  if (!launchInForce(context)) {
    throw refusal(`Its variables have been changed. For those of ${AWSENV_LAUNCHED}, run awsenv switch and choose it.`);
  }
  return AWSENV_LAUNCH;
}

async function losePatience(): Promise<never> {
  do await sleep(PATIENCE);
  while (isWindowOpen());
  throw new Failure(`no answer within ${describeSpan(PATIENCE)}`);
}

async function renew(context: Context, encodedRecord: string): Promise<Answer> {
  const record = readLaunchRecord(encodedRecord);
  const credentials = await renewLaunch(context, record, { noFallback: true });
  // A `--refresh` shell holds no keys, and its programs now find new ones in the cache. An answer must not be empty.
  const { AWS_ACCESS_KEY_ID, AWSENV_LAUNCHED = '' } = context.rawEnv;
  if (!AWS_ACCESS_KEY_ID) return { change: { set: { AWSENV_LAUNCHED }, unset: [] }, kept: NO_FAILURES };
  const keys = keyVariables(credentials, !record.noLegacy);
  const set = {
    ...keys,
    ...expiryVariables(credentials),
    AWSENV_IDENTITY: identityOf(keys),
    ...recordWithKeys(context.rawEnv, keys),
  };
  const unset = [...KEY_VARIABLES, 'AWSENV_EXPIRES_AT', 'AWSENV_RENEW_AT'].filter((name) => !(name in set));
  // The legacy file has gone with its launcher, or is no longer wanted.
  if (!existsSync(context.rawEnv.AWS_CREDENTIAL_FILE ?? '')) unset.push('AWS_CREDENTIAL_FILE');
  return { change: { set, unset }, kept: NO_FAILURES };
}
