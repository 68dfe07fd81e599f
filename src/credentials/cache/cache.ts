import { partitionOfRegion } from '../../aws/partitions.js';
import type { Portal } from '../../sso/portal.js';
import { readSignInId, tokenFile } from '../../sso/token-cache.js';
import { digest } from '../../system/digest.js';
import { attempt } from '../../system/errors.js';
import { readJsonIfWhole, readText } from '../../system/files/read.js';
import { sweep } from '../../system/files/sweep.js';
import { textFieldOf } from '../../system/files/text.js';
import { notice } from '../../system/terminal/output.js';
import { MINUTE, SECOND } from '../../system/time.js';
import { portalsOf } from '../plan/sources.js';
import type { Credentials, Plan } from '../types.js';
import { readCache, writeCache } from './entries.js';

export const RENEWAL_MARGIN = 15 * MINUTE;

/** `aws login` grants 15 minutes, so a command should start with nearly all of them. */
export const LOGIN_MARGIN = 13 * MINUTE;
/** The fields of a step that no cache key holds. `usualDuration` is one, so that profiles on the same keys share MFA. */
const NOT_OF_IDENTITY = ['origin', 'browser', 'usualDuration'];

/** Names the result of a plan's first `length` steps. Whatever could change that result changes the name. */
export function cacheKey({ steps, connection }: Plan, length = steps.length): string {
  const { sts, sso, signin } = connection.endpoints;
  const identity = [steps.slice(0, length), partitionOfRegion(connection.stsRegion).name, sts, sso, signin];
  // A session from the global STS does not work in opt-in regions.
  if (connection.useGlobalSts) identity.push('global');
  return digest(
    JSON.stringify(identity, (key, value: unknown) =>
      NOT_OF_IDENTITY.includes(key) ? undefined : key === 'mfa' ? value && true : value,
    ),
  );
}

/** Keeps what the first `length` steps made. Credentials with no token or no end may be long-term, so are not kept. */
export function keepCredentials(plan: Plan, length: number, credentials: Credentials): void {
  if (!credentials.sessionToken || !credentials.expiresAt) return;
  const { context, steps } = plan;
  const step = steps[length - 1];
  const tokenFiles = portalsOf(plan).map((portal) => tokenFile(context, portal));
  sweep(context);
  const isKept = writeCache(context, cacheKey(plan, length), { credentials, owner: step?.origin.name, tokenFiles });
  if (!isKept && (credentials.mfaAt ?? 0) >= context.startedAt) {
    notice('the cache cannot be written here, so the next launch will need another MFA code');
  }
  if (step?.kind !== 'session' || !step.mfa || !step.duration) return;
  // The code that went into a session with --duration serves the other launches too.
  const usual = { ...plan, steps: steps.with(length - 1, { ...step, duration: undefined }) };
  if (!lookUp(usual, length).isFresh) keepCredentials(usual, length, credentials);
}

/** Credentials are renewed a little before their end, and short ones after half their life. */
export function renewalTime({ expiresAt = Infinity, issuedAt = 0 }: Credentials): number {
  return expiresAt - Math.min(RENEWAL_MARGIN, (expiresAt - issuedAt) / 2);
}

/** Whether credentials last `minTtl` more seconds, or without that are not yet due for renewal. */
export function isFresh(credentials: Credentials, minTtl?: number): boolean {
  return (
    Date.now() <
    (minTtl === undefined ? renewalTime(credentials) : (credentials.expiresAt ?? Infinity) - minTtl * SECOND)
  );
}

/** What the cache holds for the first `length` steps of a plan. */
export function lookUp(plan: Plan, length = plan.steps.length): { credentials?: Credentials; isFresh: boolean } {
  const step = plan.steps[length - 1];
  const cached =
    plan.request.noCache || step?.kind === 'keys'
      ? undefined
      : readCache(plan.context, cacheKey(plan, length)).credentials;
  const isCurrent =
    cached && cached.signIn === currentSignInId(plan) && (cached.mfaAt ?? Infinity) >= (plan.mfaSince ?? 0);
  if (!isCurrent) return { isFresh: false };
  const usualTtl = step?.kind === 'login' && length === plan.steps.length ? LOGIN_MARGIN / SECOND : undefined;
  return { credentials: cached, isFresh: isFresh(cached, minTtlFor(plan, length) ?? usualTtl) };
}

/** The cached credentials, even if they are due, provided that they last `--min-ttl`, or else these seconds. */
export function stillValid(plan: Plan, length: number, seconds = 0): Credentials | undefined {
  const { credentials } = lookUp(plan, length);
  return credentials && isFresh(credentials, minTtlFor(plan, length) ?? seconds) ? credentials : undefined;
}

/** What a launch takes in place of waiting for another awsenv, which may be at a question. */
export const goodEnough = (plan: Plan, length = plan.steps.length) => stillValid(plan, length, MINUTE / SECOND);

/** `--min-ttl` is about what the command gets. A session step passes temporary credentials on unchanged. */
function minTtlFor(plan: Plan, length: number): number | undefined {
  const after = plan.steps.slice(length);
  return after.every(({ kind }) => kind === 'session') ? plan.request.minTtl : undefined;
}

/** When the credentials that a launch would get at once will end. */
export function knownEnd(plan: Plan): number | undefined {
  const last = plan.steps.at(-1);
  return last?.kind === 'keys' ? last.endsAt : lookUp(plan).credentials?.expiresAt;
}

/**
 * Names the sign-in or token at the root of a plan, as it stands on disk now. Credentials carry the name that held when
 * they were made, so they end when anyone signs out, or signs in again.
 */
export function currentSignInId({ context, steps: [root] }: Plan): string | undefined {
  const ofPortal = (portal: Portal) => readSignInId(context, portal) ?? 'none';
  switch (root?.kind) {
    case 'sso':
      return ofPortal(root.portal);
    case 'process':
      return root.inputs.portals.map(ofPortal).join();
    case 'login':
      // `aws login` makes this key pair at the sign-in, and keeps it through each refresh.
      return digest(textFieldOf(readJsonIfWhole(root.tokenFile) ?? {}, 'dpopKey') ?? '');
    case 'web-identity':
      return root.tokenFile && digest(attempt(() => readText(root.tokenFile)) ?? '');
    default:
      return undefined;
  }
}
