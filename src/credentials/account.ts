// Which account a label is in. Its settings tell where they prove it. Otherwise STS does, once for each key.

import { isAwsKey } from '../aws/keys.js';
import { accountInArn, likelyAccount, provenAccount } from '../profiles/account-settings.js';
import { fingerprint } from '../profiles/entry.js';
import { KEY_ID } from '../profiles/settings.js';
import { digest } from '../system/digest.js';
import { Failure, failureOrThrow } from '../system/errors.js';
import type { Store } from '../system/store.js';
import { lookUp, stillValid } from './cache/cache.js';
import { readCache, writeCache } from './cache/entries.js';
import { deviceOf } from './mfa/device.js';
import type { Credentials, Plan } from './types.js';

/** An account's id, or why there is none to give. */
export type Account = string | Failure;

/** The key is another provider's. Unlike one whose account cannot be learned, it is sure to be in no guarded account. */
class NoAccount extends Failure {}

export function isUnlearned(account: Account | undefined): account is Failure {
  return account instanceof Failure && !(account instanceof NoAccount);
}

/**
 * The label's own account, which under `--role-arn` is that of the credentials which assume the role. `resolve` gives
 * the result of the plan's first steps, and is called only for a key or a helper that STS has not told about yet.
 */
export async function accountOfLabel(plan: Plan, resolve: (length: number) => Promise<Credentials>): Promise<Account> {
  const known = provenAccount(plan.profile) ?? (isMemoryCurrent(plan) ? rememberedAccount(plan) : undefined);
  if (known) return known;
  const [root] = plan.steps;
  const keyId = root?.kind === 'keys' ? root.id.fingerprint : undefined;
  const credentials = keyId && !isAwsKey(keyId) ? undefined : await resolve(stepsToAskAbout(plan));
  if (!credentials || !isAwsKey(credentials.accessKeyId)) return new NoAccount("its key is not one of AWS's");
  return accountOfCredentials(plan, credentials).catch(failureOrThrow);
}

/** A stored key stays in its account. A helper may give another one each time that it runs. */
function isMemoryCurrent(plan: Plan): boolean {
  return !plan.request.noCache && (plan.steps[0]?.kind === 'keys' || lookUp(plan).isFresh);
}

/** The first step alone spends no MFA code. The whole plan spares a helper's run, or a passphrase, through its cache. */
function stepsToAskAbout(plan: Plan): number {
  const { steps, request } = plan;
  if (request.roleArn) return 1;
  const prefersFirst = steps[0]?.kind === 'keys' || deviceOf(steps) !== undefined;
  return prefersFirst && !stillValid(plan, steps.length) ? 1 : steps.length;
}

/** For `list` and the like, which call nothing: the account that a launch is expected to reach. */
export function expectedAccount(plan: Plan): string | undefined {
  const { request, pin, profile } = plan;
  // The cache may know that a pin is wrong.
  const proven = accountInArn(request.roleArn) ?? (pin ? undefined : provenAccount(profile));
  return proven ?? rememberedAccount(plan) ?? likelyAccount(profile);
}

/** The label's account, as far as the cache has it. */
export function rememberedAccount(plan: Plan): string | undefined {
  const [root] = plan.steps;
  const isKeyOfLabel = root?.kind === 'keys' && !plan.chain.roles.length;
  const ofKey = isKeyOfLabel ? accountOfKey(plan, root.id.fingerprint) : undefined;
  const credentials = ofKey ? undefined : lookUp(plan).credentials;
  if (!credentials) return ofKey;
  if (plan.request.roleArn) return credentials.sourceAccount;
  return credentials.account ?? accountOfKey(plan, keyIdOf(credentials));
}

/** The questions of this run, by key. They serve also where the cache is off or cannot be written. */
const asked = new WeakMap<Store, Map<string, Promise<string>>>();

/** Asks STS, unless the credentials say whose they are or it has told already. */
export async function accountOfCredentials(plan: Plan, credentials: Credentials): Promise<string> {
  const known = credentials.account ?? (plan.request.noCache ? undefined : accountOfKey(plan, keyIdOf(credentials)));
  if (known) return known;
  const { store } = plan.context;
  const key = entryName(plan, keyIdOf(credentials));
  const answers = asked.get(store) ?? new Map<string, Promise<string>>();
  const answer = answers.get(key) ?? askSts(plan, credentials, key);
  asked.set(store, answers.set(key, answer));
  return answer;
}

/** The same, but it asks nothing new. */
export async function accountIfTold(plan: Plan, credentials: Credentials): Promise<string | undefined> {
  const keyId = keyIdOf(credentials);
  const answer = asked.get(plan.context.store)?.get(entryName(plan, keyId));
  return credentials.account ?? (await answer?.catch(() => undefined)) ?? accountOfKey(plan, keyId);
}

/** What STS has said about the key with this fingerprint. */
export function accountOfKey(plan: Plan, keyId: string): string | undefined {
  return readCache(plan.context, entryName(plan, keyId)).account;
}

async function askSts({ context, connection, request }: Plan, credentials: Credentials, key: string): Promise<string> {
  const { getCallerIdentity } = await import('../aws/sts.js');
  const { account } = await getCallerIdentity(connection, credentials);
  if (!request.noCache) writeCache(context, key, { account });
  return account;
}

const keyIdOf = ({ accessKeyId }: Credentials) => fingerprint(KEY_ID, accessKeyId);

const entryName = ({ connection }: Plan, keyId: string) =>
  digest(JSON.stringify(['account', keyId, connection.endpoints.sts]));
