import { Refusal } from '../aws/refusal.js';
import { launchLine } from '../system/command-words.js';
import type { Context } from '../system/context.js';
import { describeOrigin, errorCode, Failure, failureAt } from '../system/errors.js';
import { claimMark, removeMark, wakeWaitingShells } from '../system/files/marks.js';
import { runHelper } from '../system/processes/helper.js';
import { looksLikeSecret } from '../system/secrets.js';
import { notice } from '../system/terminal/output.js';
import { ask } from '../system/terminal/questions.js';
import { MINUTE, SECOND, sleep } from '../system/time.js';
import type { Mfa, Plan, Secret } from './types.js';

const TRIES = 3;
/** A device shows a new code every 30 seconds. */
const CODE_PERIOD = 30 * SECOND;
const SPENT_FOR = 5 * MINUTE;
const WORKS_ONCE = 'Each code works once, so wait for the next.';

/** Makes a call with a code that no awsenv of this user has sent before. */
export async function spendCode<T>(
  mfa: Mfa,
  plan: Plan,
  send: (input: { SerialNumber: string; TokenCode: string }) => Promise<T>,
): Promise<T & { mfaAt: number }> {
  const { context } = plan;
  checkDevice(mfa);
  const markOf = (code: string) => `code ${mfa.serial} ${code}`;
  const code = await getCode(mfa, plan, (candidate) => claimMark(context, markOf(candidate), SPENT_FOR));
  try {
    const result = await send({ SerialNumber: mfa.serial, TokenCode: code });
    wakeWaitingShells(context);
    return { ...result, mfaAt: Date.now() };
  } catch (error) {
    if (isCodeUnread(error)) removeMark(context, markOf(code));
    throw error;
  }
}

export function checkDevice({ serial, origin }: Mfa): void {
  if (looksLikeSecret(serial) || !/^[\w+=/:,.@-]{9,256}$/.test(serial)) {
    const hint = 'Write it like arn:aws:iam::123456789012:mfa/NAME, with no quotes.';
    throw failureAt(origin, 'mfa_serial does not name a device', hint);
  }
  if (!/^arn:([^:]*:){4}u2f\//.test(serial)) return;
  throw failureAt(
    origin,
    'mfa_serial names a security key or passkey, which cannot sign in to STS',
    'Add an authenticator app to the user in IAM, and name that:  mfa_serial = arn:aws:iam::ACCOUNT:mfa/NAME',
  );
}

/** From `--mfa-code`, else `mfa_process`, else the user. `claim` says no to a code that is spent. */
async function getCode(mfa: Mfa, plan: Plan, claim: (code: string) => boolean): Promise<string> {
  const { context, request, label } = plan;
  if (request.mfaCode && claim(request.mfaCode)) return request.mfaCode;
  if (mfa.helper) return codeFromHelper(context, mfa, mfa.helper, claim);
  const otherwise = request.mfaCode
    ? { need: `the MFA code has been used, so ${label} needs another`, wayOut: WORKS_ONCE }
    : {
        need: `${label} needs an MFA code`,
        wayOut: `Pass --mfa-code, set mfa_process, or run ${launchLine(label)} in a terminal. To be asked in a window, add:  awsenv_dialog = true`,
      };
  let complaint = request.mfaCode && `That code has been used. ${WORKS_ONCE}`;
  for (let tried = 1; tried <= TRIES; tried++) {
    const code = asCode(await ask(context, { prompt: `MFA code for ${mfa.serial}: `, complaint, otherwise }));
    if (code && claim(code)) return code;
    complaint = code ? `That code has been used. ${WORKS_ONCE}` : 'A code is six digits.';
  }
  throw new Failure('no usable MFA code was given', complaint);
}

async function codeFromHelper(
  context: Context,
  { origin }: Mfa,
  helper: Secret,
  claim: (code: string) => boolean,
): Promise<string> {
  const title = `the mfa_process of ${origin.name}`;
  const hint = `It must print the six digits and exit with 0 (${describeOrigin(origin)}).`;
  const deadline = Date.now() + 2 * CODE_PERIOD + SECOND;
  for (let wait = SECOND; Date.now() < deadline; wait *= 2) {
    // Through a shell, as aws-vault runs it, so that the same line serves both.
    const { stdout } = await runHelper(context, { title, hint, command: await helper.reveal() });
    const code = asCode(stdout.toString());
    if (!code) throw new Failure(`${title} did not print a code`, hint);
    if (claim(code)) return code;
    notice('that MFA code has been used; waiting for the next');
    await sleep(Math.min(wait, CODE_PERIOD - (Date.now() % CODE_PERIOD) + SECOND / 4));
  }
  throw new Failure(`${title} prints only a code that has been used`, WORKS_ONCE);
}

/** Whether the call failed before AWS looked at the code. */
function isCodeUnread(error: unknown): boolean {
  if (error instanceof Refusal) return error.status < 500 && error.kind !== 'AccessDenied';
  return !['ETIMEDOUT', 'ECONNRESET', 'EPIPE'].includes(errorCode(error) ?? '');
}

function asCode(text: string): string | undefined {
  return /^\d{6}$/.exec(text.replace(/\s/g, ''))?.[0];
}
