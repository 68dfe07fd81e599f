// Credentials that go to something which is already running must be in the account that it started in.

import { isAwsKey } from '../../aws/keys.js';
import { fingerprint } from '../../profiles/entry.js';
import { KEY_ID } from '../../profiles/settings.js';
import { launchLine } from '../../system/command-line/command-words.js';
import { Failure } from '../../system/errors.js';
import { SECOND, within } from '../../system/time.js';
import { accountOfCredentials, accountOfKey } from '../account.js';
import { cacheKey } from '../cache/cache.js';
import type { Credentials, Plan } from '../types.js';
import { accountOfRetiredKey } from './retired-keys.js';

/** What a program started as. It holds no secret. */
export interface StartingIdentity {
  planKey: string;
  account?: string;
  /** The fingerprint of the stored key behind the credentials, or else of their own key. */
  keyId?: string;
}

export function startingIdentity(plan: Plan, credentials: Credentials): StartingIdentity {
  const [root] = plan.steps;
  const keyId = root?.kind === 'keys' ? root.id.fingerprint : fingerprint(KEY_ID, credentials.accessKeyId);
  return { planKey: cacheKey(plan), account: credentials.account, keyId };
}

/** Asks STS whose the credentials are, for the sake of later renewals. So a slow or absent STS stops nothing. */
export async function withAccount(plan: Plan, credentials: Credentials, followsKey = false): Promise<Credentials> {
  // A stored long-term key is the same key at each renewal, unless a keeper follows it when it is replaced.
  const isStoredKey = plan.steps[0]?.kind === 'keys' && !credentials.sessionToken && !followsKey;
  if (credentials.account || isStoredKey || !isAwsKey(credentials.accessKeyId)) return credentials;
  return {
    ...credentials,
    account: await within(2 * SECOND, accountOfCredentials(plan, credentials)).catch(() => undefined),
  };
}

export async function requireSameAccount(start: StartingIdentity, plan: Plan, credentials: Credentials): Promise<void> {
  const now = startingIdentity(plan, credentials);
  const isSamePlan = now.planKey === start.planKey;
  if (now.keyId === start.keyId && (isSamePlan || (!now.account && !start.account))) return;
  if (isSamePlan && !start.account && !isAwsKey(start.keyId) && !isAwsKey(now.keyId)) return;

  const refuse = (how: string) =>
    new Failure(`${plan.label} ${how} since this launch`, `Start it again with ${launchLine(plan.label)}`);
  const expected = startingAccount(start, plan);
  if (!expected) throw refuse('has been given other credentials');
  const account = await accountOfCredentials(plan, credentials);
  if (account !== expected) throw refuse(`has moved from account ${expected} to ${account}`);
}

export function startingAccount({ account, keyId }: StartingIdentity, plan: Plan): string | undefined {
  return account ?? (keyId && (accountOfRetiredKey(plan.context, keyId) ?? accountOfKey(plan, keyId)));
}
