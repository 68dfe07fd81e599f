import { isRefusal } from '../../aws/refusal.js';
import { accountInArn } from '../../profiles/account-settings.js';
import { AnswerNeeded } from '../../system/errors.js';
import { debug } from '../../system/terminal/output.js';
import { accountOfCredentials } from '../account.js';
import { lookUp } from '../cache/cache.js';
import { checkTimeInFolder } from '../guards/only.js';
import { deviceOf, isCodeRefused } from '../mfa/device.js';
import { refuseOtherAccount } from '../guards/pin.js';
import { refuseEndedKeys } from '../plan/sources.js';
import type { Credentials, Plan, Step } from '../types.js';

/** The credentials of a plan, checked against its pin. With a fresh cache, no SDK is loaded. */
export async function resolveCredentials(plan: Plan): Promise<Credentials> {
  const credentials = await withMfaAsNeeded(plan, (route) => resolveSteps(route, route.steps.length));
  if (!plan.pin) return credentials;
  const account = await accountOfCredentials(plan, credentials);
  refuseOtherAccount(plan.label, plan.pin, account);
  return { ...credentials, account };
}

/** Runs work on a plan, and when AWS denies it, again with what may be missing: MFA, or a newer code. */
export async function withMfaAsNeeded<T>(plan: Plan, work: (plan: Plan) => Promise<T>): Promise<T> {
  const withMfa = plan.withMfa && { ...plan, steps: plan.withMfa, withMfa: undefined };
  if (withMfa && plan.request.mfaCode && (await isUsersDevice(withMfa))) return withMfaAsNeeded(withMfa, work);
  if (plan.request.mfaCode && !deviceOf(plan.steps)) (await import('../mfa/notices.js')).noticeUnusedCode(plan);
  try {
    return await work(plan);
  } catch (denial) {
    if (!isRefusal(denial, 'AccessDenied') || isCodeRefused(denial)) throw denial;
    const next = withMfa && (await isUsersDevice(withMfa)) ? withMfa : withNewerCode(plan);
    if (!next) throw denial;
    return withMfaAsNeeded(next, work).catch((error: unknown) => {
      if (!(error instanceof AnswerNeeded)) throw error;
      const wanted = withMfa ? 'MFA' : 'a newer MFA code';
      throw new AnswerNeeded(denial.message, `AWS may want ${wanted}, but ${error.message}.\n${error.hint}`);
    });
  }
}

/** `[default]` may name the device of another account's user, whose codes cannot work with these keys. */
async function isUsersDevice(plan: Plan): Promise<boolean> {
  const mfa = deviceOf(plan.steps);
  const account = mfa?.isBorrowed ? accountInArn(mfa.serial) : undefined;
  return !account || account === (await accountOfCredentials(plan, await resolveSteps(plan, 1)));
}

/** A policy may limit the age of the code. Undefined means that the code is as new as it can be. */
function withNewerCode(plan: Plan): Plan | undefined {
  const mfaSince = plan.context.startedAt;
  const isOld = (_: Step, index: number) => (lookUp(plan, index + 1).credentials?.mfaAt ?? Infinity) < mfaSince;
  return plan.steps.some(isOld) ? { ...plan, mfaSince } : undefined;
}

/** The result of the first `length` steps. */
export async function resolveSteps(plan: Plan, length: number): Promise<Credentials> {
  const step = plan.steps[length - 1];
  if (step?.kind === 'keys') {
    if (plan.context.only) checkTimeInFolder(plan, step.endsAt);
    refuseEndedKeys(plan.context, step, plan.chain);
    return {
      account: step.account,
      // Nothing can renew saved keys early, so they are due only at their end.
      expiresAt: step.endsAt,
      issuedAt: step.endsAt,
      accessKeyId: await step.id.reveal(),
      secretAccessKey: await step.secret.reveal(),
      sessionToken: await step.token?.reveal(),
    };
  }
  const { credentials, isFresh } = lookUp(plan, length);
  debug(`${plan.label}: step ${length} (${step?.kind}) is ${isFresh ? 'cached' : 'due'}`);
  if (credentials && isFresh) return credentials;
  const { runStepOnce } = await import('./run-step.js');
  return runStepOnce(plan, length, () => resolveSteps(plan, length - 1));
}
