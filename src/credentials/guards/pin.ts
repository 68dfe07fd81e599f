// `aws_account_id` pins a label to one account.

import { fingerprint, settingOf, type Setting } from '../../profiles/entry.js';
import { accountInArn, type Profile } from '../../profiles/profile.js';
import { KEY_ID } from '../../profiles/settings.js';
import { digest } from '../../system/digest.js';
import { failureAt } from '../../system/errors.js';
import { lookUp } from '../cache/cache.js';
import { readCache, writeCache } from '../cache/entries.js';
import type { Credentials, Plan } from '../types.js';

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
  const keyId = fingerprint(KEY_ID, credentials.accessKeyId);
  const known = credentials.account ?? (plan.request.noCache ? undefined : cachedAccount(plan, keyId));
  if (known) return known;
  const { getCallerIdentity } = await import('../../aws/sts.js');
  const { account } = await getCallerIdentity(plan.connection, credentials);
  if (!plan.request.noCache) writeCache(plan.context, accountKey(plan, keyId), { account });
  return account;
}

/** The account that a plan's credentials are sure to be in, if its last step or its pin gives it. */
export function plannedAccount({ steps, pin }: Plan): string | undefined {
  const last = steps.at(-1);
  const ofStep = last && ('roleArn' in last ? accountInArn(last.roleArn) : 'accountId' in last && last.accountId);
  return ofStep || pin?.value;
}

/** The account that a launch would find with no call to AWS, if there is one. */
export function knownAccount(plan: Plan): string | undefined {
  const last = plan.steps.at(-1);
  if (last?.kind === 'keys') return cachedAccount(plan, last.id.fingerprint);
  const { credentials } = lookUp(plan);
  return credentials && (credentials.account ?? cachedAccount(plan, fingerprint(KEY_ID, credentials.accessKeyId)));
}

/** What STS has said about the key with this fingerprint. */
export function cachedAccount(plan: Plan, keyId: string): string | undefined {
  return readCache(plan.context, accountKey(plan, keyId)).account;
}

const accountKey = ({ connection }: Plan, keyId: string) =>
  digest(JSON.stringify(['account', keyId, connection.endpoints.sts]));
