// `lock` and `logout` may run while a launch is fetching. They leave a mark before they remove anything, and the launch
// looks for a new mark after it has written. So one of the two always sees the other.

import { tokenName } from '../../sso/portal.js';
import type { Context } from '../../system/context.js';
import { flaggedAt, setFlag } from '../../system/files/flags.js';
import { portalsOf } from '../plan/sources.js';
import type { Credentials, Plan } from '../types.js';
import { cacheKey } from './cache.js';
import { removeEntries, type CacheEntry } from './entries.js';

/** What is forgotten. With no field, it is everything. */
interface Subject {
  owner?: string;
  key?: string;
  signIn?: string;
}

function marksOf(subject: Subject): string[] {
  const marks = Object.entries(subject).flatMap(([field, value]) => (value ? `forgot ${field} ${value}` : []));
  return marks.length > 0 ? marks : ['forgot all'];
}

export function forgetCached(
  context: Context,
  subject: Subject,
  matches: (entry: CacheEntry, path: string) => boolean,
) {
  for (const mark of marksOf(subject)) setFlag(context, mark);
  removeEntries(context, matches);
}

/** Call it before a step is run, and the function that it gives after the result has been cached. */
export function watchForgetting(plan: Plan, length: number): (made: Credentials) => void {
  const isForgotten = watchMarks(plan, length);
  return ({ accessKeyId }) => {
    if (isForgotten()) removeEntries(plan.context, ({ credentials }) => credentials?.accessKeyId === accessKeyId);
  };
}

/** The function that it gives tells whether `lock` or `logout` has since run for the result of these steps. */
export function watchMarks(plan: Plan, length = plan.steps.length): () => boolean {
  const { context, steps } = plan;
  const signIns = portalsOf(plan).map((portal) => ({ signIn: tokenName(portal) }));
  const marks = [{}, { owner: steps[length - 1]?.origin.name, key: cacheKey(plan, length) }, ...signIns].flatMap(
    marksOf,
  );
  const latest = () => Math.max(...marks.map((mark) => flaggedAt(context, mark)));
  const before = latest();
  return () => latest() > before;
}
