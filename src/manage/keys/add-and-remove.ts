import { accountOfRetiredKey } from '../../credentials/guards/retired-keys.js';
import { fingerprint } from '../../profiles/entry.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import { KEY_ID } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { Failure, withHint } from '../../system/errors.js';
import { joinWords } from '../../system/processes/words.js';
import { notice } from '../../system/terminal/output.js';
import { confirmAction } from '../../system/terminal/questions.js';
import { leadLineTo, warnOfDependants, warnOfNamesakes } from './affected-labels.js';
import { holdsKey, UnknownOutcome } from './proof.js';
import { withKeyLocked, type KeyStore, type StoredKey } from './store.js';
import { tryKey } from './try-key.js';

type KeySource = () => KeyPair | Promise<KeyPair>;

/** The key on offer is dead, and the store keeps what it has. */
export class DeadKey extends Failure {}

/** Nothing is asked for before the store is known to work, and nothing is written before all is answered. */
export async function storeKeys(
  context: Context,
  store: KeyStore,
  sources: Map<string, KeySource>,
  yes: boolean,
): Promise<void> {
  const confirmed = new Set<string>();
  const confirmName = async (name: string) => {
    await store.checkWritable(name);
    if (confirmed.has(name) || !(await store.has(name))) return;
    await warnOfDependants(context, { store, name });
    await confirmAction(context, `Replace the key of ${name} in ${store.describe(name)}`, yes);
    confirmed.add(name);
  };
  const keys = new Map<string, KeyPair>();
  for (const [name, source] of sources) {
    await confirmName(name);
    keys.set(name, await source());
  }

  for (const [name, pair] of keys) {
    await withKeyLocked(context, { store, name }, async () => {
      // Another awsenv may have stored or rotated a key in the meantime.
      await confirmName(name);
      await refuseRetiredKey(context, { store, name }, pair);
      await store.write(name, pair).catch((error: unknown) => {
        throw error instanceof UnknownOutcome ? withHint(error, `${name} may or may not have the new key.`) : error;
      });
    });
    notice(`stored ${name} in ${store.describe(name)}`);
    await leadLineTo(context, { store, name });
    await warnOfNamesakes(context, name, store.uri(name));
  }
}

/** A download, a variable or another tool may still hold the key that `rotate` has replaced. */
export async function refuseRetiredKey(context: Context, { store, name }: StoredKey, keys: KeyPair): Promise<void> {
  if (!accountOfRetiredKey(context, fingerprint(KEY_ID, keys.accessKeyId))) return;
  const message = `the key given for ${name} is one that awsenv rotate has replaced`;
  // A rotation that was given up leaves the old key alive. But AWS also takes a deleted key for some seconds more.
  if (!(await store.has(name))) {
    if ((await tryKey(context, name, keys)).kind !== 'unknown id') return;
    throw new DeadKey(message, 'AWS no longer knows it. Make a new key in the IAM console.');
  }
  if (await holdsKey(store, name, keys)) return;
  throw new DeadKey(
    message,
    `The stored key stays. To give that one up all the same, first run:  awsenv remove ${joinWords([store.uri(name)])}`,
  );
}

export async function removeKey(context: Context, stored: StoredKey, yes: boolean): Promise<void> {
  const { store, name } = stored;
  await warnOfDependants(context, stored);
  await confirmAction(context, `Remove the key of ${name} from ${store.describe(name)}`, yes);
  await withKeyLocked(context, stored, () => store.remove(name));
  notice(`removed ${name} from ${store.describe(name)}; the key itself is still active at AWS`);
  await warnOfNamesakes(context, name);
}
