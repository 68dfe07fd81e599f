import { valueOf, type Entry } from '../../profiles/entry.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import { KEY_ID, SECRET_KEY } from '../../profiles/settings.js';
import { Failure } from '../../system/errors.js';

/** Where `add` and `import` keep long-term keys. Each method fails clearly if the store cannot be used. */
export interface KeyStore {
  /** For messages. */
  describe(name: string): string;
  /** The label that names this very key. */
  uri(name: string): string;
  has(name: string): Promise<boolean>;
  read(name: string): Promise<KeyPair>;
  write(name: string, keys: KeyPair): Promise<void>;
  remove(name: string): Promise<void>;
}

export function keyPairIn(entry: Entry | undefined, name: string, where: string): KeyPair {
  if (entry?.problem) throw entry.problem;
  const [accessKeyId, secretAccessKey] = [KEY_ID, SECRET_KEY].map((key) => entry && valueOf(entry.settings, key));
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey };
  throw new Failure(`${where} has no key for ${name}`, `Store it again with awsenv add.`);
}
