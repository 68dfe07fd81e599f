// Nothing final follows from an unknown outcome. Each change that a deletion or a "done" rests on goes through here.

import type { AccessKeys } from '../../aws/iam.js';
import { isSameKey, type KeyPair } from '../../profiles/places/keychain.js';
import { Failure } from '../../system/errors.js';
import type { KeyStore } from './store.js';

/** The change may have been made, or may still be. */
export class UnknownOutcome extends Failure {}

/** Stores a key and reads it back. Any Failure but UnknownOutcome proves that the store does not hold the key. */
export function storeWithProof(store: KeyStore, name: string, keys: KeyPair): Promise<void> {
  const isStored = () => holdsKey(store, name, keys);
  return settle(isStored, async () => {
    await store.write(name, keys);
    if (!(await isStored())) {
      throw new Failure(`${name} did not read back from ${store.describe(name)}`, 'Run the command again.');
    }
  });
}

/** Deletes a key at IAM. The proof is IAM's own reply, or else its list of the user's keys. */
export function deleteWithProof(iam: AccessKeys, id: string): Promise<void> {
  const isGone = async () => (await iam.list()).every((key) => key.id !== id);
  return settle(isGone, () => iam.delete(id));
}

export async function holdsKey(store: KeyStore, name: string, keys: KeyPair): Promise<boolean> {
  return (await store.has(name)) && isSameKey(await store.read(name), keys);
}

/** A change that has failed may have been made all the same, so only a look afterwards tells its outcome. */
async function settle(isDone: () => Promise<boolean>, change: () => Promise<void>): Promise<void> {
  try {
    await change();
  } catch (error) {
    const seen = await isDone().catch(() => undefined);
    if (seen) return;
    if (seen === false || !(error instanceof Failure)) throw error;
    throw Object.assign(new UnknownOutcome(error.message, error.hint), { cause: error });
  }
}
