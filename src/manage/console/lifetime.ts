import { planFor } from '../../credentials/plan/plan.js';
import { resolveCredentials } from '../../credentials/steps/resolve.js';
import type { Credentials, Plan } from '../../credentials/types.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { withoutQuestions } from '../../system/context.js';
import { failureOrThrow } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { describeSpan, MINUTE, SECOND } from '../../system/time.js';

/** Cached credentials that have lost more of their life than this are replaced. */
const TOLERATED_LOSS = 5 * MINUTE;
const SHORT_SESSION = 30 * MINUTE;

/** A console session ends with its credentials and cannot be renewed, so it gets new ones where that costs no question. */
export async function lastingCredentials(plan: Plan, first: Credentials): Promise<Credentials> {
  const credentials = (isWorn(plan, first) && (await renewUnasked(plan, first))) || first;
  const left = timeLeft(credentials);
  if (left < SHORT_SESSION || isWorn(plan, credentials)) {
    notice(`this console session ends in ${describeSpan(left)}, with the credentials of ${plan.title}`);
  }
  return credentials;
}

function timeLeft({ expiresAt = Infinity }: Credentials): number {
  return expiresAt - Date.now();
}

function isWorn({ steps, context }: Plan, credentials: Credentials): boolean {
  const { issuedAt = Infinity, expiresAt = Infinity } = credentials;
  const last = steps.at(-1);
  const wanted = last && 'duration' in last ? (last.duration ?? 0) * SECOND : 0;
  const fullLife = Math.max(wanted, expiresAt - issuedAt);
  return issuedAt < context.startedAt && timeLeft(credentials) < fullLife - TOLERATED_LOSS;
}

async function renewUnasked(plan: Plan, worn: Credentials): Promise<Credentials | undefined> {
  // A helper may ask questions of its own.
  if (plan.steps.at(-1)?.kind === 'process') return undefined;
  const request = { ...plan.request, minTtl: timeLeft(worn) / SECOND + 1, noFallback: true };
  // An encrypted place asks through the catalogue that found it, so the plan is made again.
  const planning = planFor(new Catalogue(withoutQuestions(plan.context)), plan.label, request);
  return planning.then(resolveCredentials).catch((error: unknown) => void failureOrThrow(error));
}
