import { Refusal } from '../../aws/refusal.js';
import { launchLine } from '../../system/command-line/command-words.js';
import type { Context } from '../../system/context.js';
import { describeOrigin, errorCode, Failure, failureAt } from '../../system/errors.js';
import { claimFlag, removeFlag, wakeWaitingShells } from '../../system/files/flags.js';
import { runHelper } from '../../system/processes/helper.js';
import { notice } from '../../system/terminal/output.js';
import { askUntilValid, BadAnswer, type Question } from '../../system/terminal/questions.js';
import { MINUTE, SECOND, sleep } from '../../system/time.js';
import type { Mfa, Plan, Secret } from '../types.js';
import { isCodeRefused } from './device.js';

/** A device shows a new code every 30 seconds. */
const CODE_PERIOD = 30 * SECOND;
const SPENT_FOR = 5 * MINUTE;
const WORKS_ONCE = 'Each code works once, so wait for the next.';

/**
 * Makes a call with a code that no awsenv of this user has sent before. The code comes from `--mfa-code`, else from
 * `mfa_process`, else from the user, who is asked again when AWS refuses it.
 */
export async function spendCode<T>(
  mfa: Mfa,
  plan: Plan,
  call: (input: { SerialNumber: string; TokenCode: string }) => Promise<T>,
): Promise<T & { mfaAt: number }> {
  const { context, request } = plan;
  checkDevice(mfa);
  const flagOf = (code: string) => `code ${mfa.serial} ${code}`;
  const claim = (code: string) => claimFlag(context, flagOf(code), SPENT_FOR);
  const send = async (code: string) => {
    try {
      const result = await call({ SerialNumber: mfa.serial, TokenCode: code });
      wakeWaitingShells(context);
      return { ...result, mfaAt: Date.now() };
    } catch (error) {
      if (isCodeUnread(error)) removeFlag(context, flagOf(code));
      throw error;
    }
  };

  if (request.mfaCode && claim(request.mfaCode)) return send(request.mfaCode);
  if (mfa.helper) return send(await codeFromHelper(context, mfa, mfa.helper, claim));
  let refusal: unknown;
  return askUntilValid(context, questionFor(mfa, plan), async (answer) => {
    const code = asCode(answer);
    if (!code) throw new BadAnswer('that is not an MFA code', 'A code is six digits.');
    if (!claim(code)) throw new BadAnswer('that code has been used', WORKS_ONCE);
    return send(code).catch((error: unknown) => {
      if (!isCodeRefused(error)) throw error;
      refusal = error;
      throw new BadAnswer('AWS refused that code', 'Type the one that the device shows now.');
    });
  }).catch((error: unknown) => {
    // After the last try, AWS's own words say more than the complaint.
    throw error instanceof BadAnswer ? (refusal ?? error) : error;
  });
}

export function checkDevice({ serial, origin }: Mfa): void {
  const example = 'mfa_serial = arn:aws:iam::ACCOUNT:mfa/NAME';
  if (/^arn:([^:]*:){4}u2f\//.test(serial)) {
    const hint = `Add an authenticator app to the user in IAM, and name that:  ${example}`;
    throw failureAt(origin, 'mfa_serial names a security key or passkey, which cannot sign in to STS', hint);
  }
  const kind = /^arn:(?:[^:]*:){4}(user|role)\//.exec(serial)?.[1];
  // A device that has no ARN is a hardware token, with a short serial number.
  if (!kind && /^(arn:[\w+=/:,.@-]{5,252}|[\w+=/:,.@-]{9,32})$/.test(serial)) return;
  const why = kind ? `mfa_serial names a ${kind}, not an MFA device` : 'mfa_serial does not name a device';
  throw failureAt(origin, why, `Copy it from the user's security credentials in IAM, with no quotes:  ${example}`);
}

function questionFor({ serial }: Mfa, { context, request, label }: Plan): Question {
  const prompt = `MFA code for ${serial}: `;
  if (request.mfaCode) {
    const need = `the MFA code has been used, so ${label} needs another`;
    return { prompt, complaint: `That code has been used. ${WORKS_ONCE}`, otherwise: { need, wayOut: WORKS_ONCE } };
  }
  const inWindow = context.promptMode.dialog ? '' : ' To be asked in a window, add:  awsenv_dialog = true';
  // Without the option, a launch might find the cache good enough, and ask nothing.
  const minTtl = request.minTtl ? ` --min-ttl ${Math.ceil((request.minTtl * SECOND) / MINUTE)}m` : '';
  const wayOut = `Pass --mfa-code, set mfa_process, or run ${launchLine(label)}${minTtl} in a terminal.${inWindow}`;
  return { prompt, otherwise: { need: `${label} needs an MFA code`, wayOut } };
}

/** Runs `mfa_process` until `claim` takes its code as unused. */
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
    // The line runs through a shell, as in aws-vault, so that one line serves both tools.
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
