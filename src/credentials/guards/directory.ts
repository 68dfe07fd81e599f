// `account` in a `.awsenv` says which accounts the work in that folder is for.

import { directoryAccounts } from '../../profiles/directory-label.js';
import type { DirectoryAccounts } from '../../profiles/formats/directory-file.js';
import { describeOrigin, Failure, failureOrThrow } from '../../system/errors.js';
import { isInsideHelper } from '../steps/helper-trail.js';
import type { Credentials, Plan } from '../types.js';
import { findAccount, knownAccount, plannedAccount } from './pin.js';

/**
 * Why the plan needs a confirmation in this folder, if it does. Nobody has typed a label that the file chose, so for
 * that one it is a Failure. STS is asked only about credentials that do not say whose they are.
 */
export async function directoryObjection(plan: Plan, resolve: () => Promise<Credentials>): Promise<string | undefined> {
  const wanted = await accountsFor(plan);
  if (!wanted) return undefined;
  const found = plannedAccount(plan) ?? (await findAccount(plan, await resolve()).catch(failureOrThrow));
  if (typeof found === 'string' && wanted.ids.includes(found)) return undefined;

  const leadsTo =
    typeof found === 'string'
      ? `${plan.title} is in account ${found}`
      : `the account of ${plan.title} is not known (${found.message})`;
  const objection = `${leadsTo}, but ${describeOrigin(wanted)} names ${wanted.ids.join(', ')}`;
  if (!plan.request.isDirectoryLabel) return objection;
  throw new Failure(objection, 'Nothing was run. Name a label of that account, or mend the label in that file.');
}

export async function isPlainlyAtHome(plan: Plan): Promise<boolean> {
  return (await accountsFor(plan))?.ids.includes(plannedAccount(plan) ?? knownAccount(plan) ?? '') ?? true;
}

/** A label that a helper asks for is a source on the way, and the awsenv above has checked where that leads. */
function accountsFor({ context }: Plan): Promise<DirectoryAccounts | undefined> {
  return directoryAccounts(isInsideHelper(context) ? undefined : context.cwd);
}
