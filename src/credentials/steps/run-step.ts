import { CLOCK_HINT } from '../../aws/clock.js';
import { signInLock, tokenFile } from '../../sso/token-cache.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { isHeldByOther, withLockIfWritable } from '../../system/files/lock.js';
import { notice } from '../../system/terminal/output.js';
import { describeSpan, formatTime } from '../../system/time.js';
import { cacheKey, currentSignInId, goodEnough, isFresh, keepCredentials, lookUp, stillValid } from '../cache/cache.js';
import { watchForgetting } from '../cache/forgetting.js';
import { refuseHelperCycle } from './helper-trail.js';
import { mayBeLongTerm, portalsOf } from '../plan/sources.js';
import type { Credentials, Plan } from '../types.js';

type Source = () => Promise<Credentials>;

/** Labels that share a step share its result, and its failure too, so that `each` asks no question twice. */
const outcomesOfRun = new WeakMap<Context, Map<string, Promise<Credentials>>>();

/** Runs the last of the first `length` steps, once for all the launches that need it at the same moment. */
export async function runStepOnce(plan: Plan, length: number, source: Source): Promise<Credentials> {
  refuseHelperCycle(plan);
  const key = `${cacheKey(plan, length)} ${plan.mfaSince}`;
  const outcomes = outcomesOfRun.get(plan.context) ?? new Map<string, Promise<Credentials>>();
  outcomesOfRun.set(plan.context, outcomes);
  const pending = outcomes.get(key) ?? renewUnderLock(plan, length, source);
  outcomes.set(key, pending);
  try {
    const credentials = await pending;
    if (credentials.expiresAt && !plan.request.noCache) outcomes.delete(key);
    for (const { code, text } of length === plan.steps.length ? plan.notices : []) {
      notice(code === 'other-partition' ? `warning: ${text}` : text);
    }
    return credentials;
  } catch (error) {
    const credentials = stillValid(plan, length);
    if (!(error instanceof Failure) || !credentials || plan.request.noFallback) throw error;
    const left = describeSpan((credentials.expiresAt ?? 0) - Date.now());
    notice(`using cached credentials with ${left} left, since renewing failed: ${error.message}`);
    return credentials;
  }
}

async function renewUnderLock(plan: Plan, length: number, source: Source): Promise<Credentials> {
  if (plan.request.noCache) return mint(plan, length, source);
  const { context } = plan;
  const seen = lookUp(plan, length).credentials;
  const atHand = goodEnough(plan, length);
  if (atHand && locksOfSources(plan, length).some((name) => isHeldByOther(context, name))) return atHand;
  const renew = async () => {
    const { credentials: cached, isFresh: isCachedFresh } = lookUp(plan, length);
    const isJustRenewed = cached?.accessKeyId !== seen?.accessKeyId && stillValid(plan, length);
    if (cached && (isCachedFresh || isJustRenewed)) return cached;

    const dropIfForgotten = watchForgetting(plan, length);
    const credentials = await mint(plan, length, source);
    keepCredentials(plan, length, credentials);
    dropIfForgotten(credentials);
    return credentials;
  };
  return withLockIfWritable(context, cacheKey(plan, length), renew, () => goodEnough(plan, length));
}

/** The locks under which another label's launch may be getting the code or the token that this step needs too. */
function locksOfSources(plan: Plan, length: number): string[] {
  const { context, steps } = plan;
  return [
    ...steps.slice(0, length - 1).map((_, index) => cacheKey(plan, index + 1)),
    ...steps.flatMap((step) => (step.kind === 'login' ? step.tokenFile : [])),
    ...portalsOf(plan).flatMap((portal) => [signInLock(context, portal), tokenFile(context, portal)]),
  ];
}

async function mint(plan: Plan, length: number, source: Source): Promise<Credentials> {
  const signer = length > 1 ? await source() : undefined;
  const made = await runStep(plan, length, signer);
  const credentials = {
    issuedAt: Date.now(),
    mfaAt: signer?.mfaAt,
    ...made,
    signIn: made.signIn ?? signer?.signIn ?? currentSignInId(plan),
  };
  const { expiresAt = Infinity } = credentials;
  if (expiresAt <= Date.now()) {
    throw new Failure(
      `the new credentials of ${plan.label} expired at ${formatTime(expiresAt)}, and this machine's clock says ${formatTime(Date.now())}`,
      `Check the source of the credentials. If the time is wrong: ${CLOCK_HINT}`,
    );
  }
  if (length === plan.steps.length && !isFresh(credentials, plan.request.minTtl ?? 0)) {
    const wayOut = takesDuration(plan) ? '; --duration may get more' : '';
    notice(`even new credentials of ${plan.label} last only ${describeSpan(expiresAt - Date.now())}${wayOut}`);
  }
  return credentials;
}

/** Whether AWS may grant more than an hour: to a user's own key, or for a web identity. */
function takesDuration({ steps: [root, ...rest] }: Plan): boolean {
  return root?.kind === 'web-identity'
    ? rest.length === 0
    : mayBeLongTerm(root) && rest.length > 0 && rest.at(-2)?.kind !== 'role';
}

async function runStep(plan: Plan, length: number, signer: Credentials | undefined): Promise<Credentials> {
  const step = plan.steps[length - 1];
  switch (step?.kind) {
    case 'sso':
      return (await import('./sso.js')).fromIdentityCenter(step, plan);
    case 'process':
      return (await import('./process.js')).fromProcess(step, plan);
    case 'login':
      if (plan.context.store.isEncrypted) return (await import('./login-by-cli.js')).fromAwsLoginByCli(step, plan);
      return (await import('./login.js')).fromAwsLogin(step, plan);
    case 'machine':
      return (await import('./machine.js')).fromMachine(step, plan);
    case 'web-identity':
      return (await import('./sts.js')).fromWebIdentity(step, plan);
    case 'session':
      return (await import('./sts.js')).startSession(step, plan, signer as Credentials);
    case 'role':
      return (await import('./sts.js')).enterRole(step, plan, signer as Credentials);
    default:
      throw new Error(`step ${length} of ${plan.label} makes no credentials`);
  }
}
