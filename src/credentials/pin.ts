// `aws_account_id` pins a label to one account.

import { settingOf, type Setting } from '../profiles/entry.js';
import type { Profile } from '../profiles/profile.js';
import { digest } from '../system/digest.js';
import { failureAt } from '../system/errors.js';
import { readCache, writeCache } from './cache.js';
import type { Credentials, Plan } from './types.js';

export function pinOf(profile: Profile): Setting | undefined {
  const pin = settingOf(profile.settings, 'aws_account_id');
  if (!pin) return undefined;
  // The console shows account ids in groups of four.
  const value = pin.value.replace(/[- ]/g, '');
  if (/^\d+$/.test(value)) return { ...pin, value };
  throw failureAt(pin, 'aws_account_id is not an account id', 'Write its twelve digits, with no quotes.');
}

export function refuseOtherAccount(label: string, pin: Setting, account: string): void {
  if (account === pin.value) return;
  throw failureAt(
    pin,
    `${label} is pinned to account ${pin.value}, but its credentials belong to account ${account}`,
    'Nothing was run. Mend the credentials, or aws_account_id if that is what is wrong.',
  );
}

/** Asks STS once for credentials that do not say whose they are. */
export async function findAccount(plan: Plan, credentials: Credentials): Promise<string> {
  const key = digest(JSON.stringify(['account', credentials.accessKeyId, plan.connection.endpoints.sts]));
  const known = credentials.account ?? (plan.request.noCache ? undefined : readCache(plan.context, key).account);
  if (known) return known;
  const { getCallerIdentity } = await import('../aws/sts.js');
  const { account } = await getCallerIdentity(plan.connection, credentials);
  if (!plan.request.noCache) writeCache(plan.context, key, { account });
  return account;
}
