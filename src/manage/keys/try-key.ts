import { isRefusal } from '../../aws/refusal.js';
import { planProfile } from '../../credentials/plan/plan.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { formatKeychainItem, KEYCHAIN, parseKeychainItem, type KeyPair } from '../../profiles/places/keychain.js';
import { buildProfile } from '../../profiles/profile.js';
import type { Context } from '../../system/context.js';
import { failureOrThrow } from '../../system/errors.js';

export type Verdict =
  | { kind: 'works'; account: string; arn: string }
  | { kind: 'unknown id' | 'wrong secret' }
  | { kind: 'untried'; why: string };

/** Asks STS whose key this is, with the region, endpoint and CA bundle that a launch of the label would use. */
export async function tryKey(context: Context, name: string, keys: KeyPair): Promise<Verdict> {
  // The key of another provider must not be sent to AWS.
  if (!keys.accessKeyId.startsWith('AKIA')) {
    return { kind: 'untried', why: "its id does not start with AKIA, as AWS's do" };
  }
  try {
    const catalogue = new Catalogue(context).sealed();
    const elsewhere = { prefix: KEYCHAIN, entry: parseKeychainItem(name, formatKeychainItem(keys)), isNamed: true };
    const profile = buildProfile(name, { ...catalogue.awsParts(name), elsewhere });
    const { connection } = await planProfile(catalogue, name, profile, {});
    const { getCallerIdentity } = await import('../../aws/sts.js');
    return { kind: 'works', ...(await getCallerIdentity(connection, keys)) };
  } catch (error) {
    if (isRefusal(error, 'InvalidClientTokenId')) return { kind: 'unknown id' };
    if (isRefusal(error, 'SignatureDoesNotMatch')) return { kind: 'wrong secret' };
    return { kind: 'untried', why: failureOrThrow(error).message };
  }
}

/** AWS's other partitions know their keys only in their own regions. */
export const OTHER_PARTITION_HINT = 'A key of GovCloud or China needs a region of that partition in its profile.';
