import { valueOf, type Entry } from '../../profiles/entry.js';
import { KEYCHAIN, type KeyPair } from '../../profiles/places/keychain.js';
import { KEY_ID, SECRET_KEY } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { withLock } from '../../system/files/lock.js';
import { joinWords } from '../../system/processes/words.js';

/** Where `add` and `import` keep long-term keys. */
export interface KeyStore {
  /** Names the key's place in messages. */
  describe(name: string): string;
  /** The label that names this very key. */
  uri(name: string): string;
  /** Fails if no key could be stored at all, or none under the name. */
  checkWritable(name?: string): Promise<void>;
  has(name: string): Promise<boolean>;
  /** Reads the store afresh. */
  read(name: string): Promise<KeyPair>;
  /** Throws UnknownOutcome where the key may still arrive. */
  write(name: string, keys: KeyPair): Promise<void>;
  remove(name: string): Promise<void>;
}

export interface StoredKey {
  store: KeyStore;
  name: string;
}

/** Every command that changes a stored key holds this lock. It ignores case, as a keychain may. */
export function withKeyLocked<T>(context: Context, { store, name }: StoredKey, work: () => Promise<T>): Promise<T> {
  return withLock(context, `key ${store.uri(name).toLowerCase()}`, work);
}

export function keyPairIn(entry: Entry | undefined, name: string, where: string, hint: string): KeyPair {
  if (entry?.problem) throw entry.problem;
  const [accessKeyId, secretAccessKey] = [KEY_ID, SECRET_KEY].map((key) => entry && valueOf(entry.settings, key));
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey };
  throw new Failure(`${where} has no ${accessKeyId ? 'secret' : 'key'} for ${name}`, hint);
}

/** The command that stores a key in the same place again. */
export function addCommand({ store, name }: StoredKey): string {
  return `awsenv add ${joinWords([name])}${store.uri(name).startsWith(`${KEYCHAIN}/`) ? '' : ' --gpg RECIPIENT'}`;
}
