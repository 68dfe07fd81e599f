import type { Catalogue } from '../profiles/catalogue.js';
import { asksInWindow } from '../system/terminal/terminal.js';
import { goodEnough } from './cache/cache.js';
import { approachGate, mayAsk } from './guards/gate.js';
import { isInsideHelper } from './steps/helper-trail.js';
import { planFor } from './plan/plan.js';
import type { Credentials, Plan, Request } from './types.js';

interface Wanted {
  label: string;
  request: Request;
  /** The label needs no confirmation. */
  yes: boolean;
}

/** From a label to its credentials, with every question on the way. `check` can refuse the plan before any of them. */
export function obtainCredentials(
  catalogue: Catalogue,
  label: string,
  request: Request,
  yes: boolean,
  check?: (plan: Plan) => void,
): Promise<{ plan: Plan; credentials: Credentials }> {
  return oneWindowFor(catalogue, { label, request, yes }, async () => {
    const { plan, pass } = await approachGate(catalogue, await planFor(catalogue, label, request), { yes });
    check?.(plan);
    const resolve = await pass();
    return { plan, credentials: await resolve() };
  });
}

/** Callers that would each open a window take turns, so that all but the first find its answer in the cache. */
export async function oneWindowFor<T>(catalogue: Catalogue, wanted: Wanted, work: () => Promise<T>): Promise<T> {
  const { context } = catalogue.askingAs(wanted.label);
  // The awsenv above a helper holds this lock already.
  if (!asksInWindow(context) || isInsideHelper(context)) return work();
  const { withLockIfWritable } = await import('../system/files/lock.js');
  const instead = async () => ((await needsNoAnswer(catalogue, wanted)) ? work() : undefined);
  return withLockIfWritable(context, `window ${context.home} ${wanted.label}`, work, instead);
}

/** Whether the cache can serve the label, so that its caller need not wait for another's question. */
export async function needsNoAnswer(catalogue: Catalogue, { label, request, yes }: Wanted): Promise<boolean> {
  const plan = await planFor(catalogue.sealed(), label, request).catch(() => undefined);
  return plan !== undefined && goodEnough(plan) !== undefined && (yes || !(await mayAsk(catalogue, plan)));
}
