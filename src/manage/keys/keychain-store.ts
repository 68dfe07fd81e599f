import { randomUUID } from 'node:crypto';
import {
  formatKeychainItem,
  Keychain,
  KEYCHAIN,
  keychainRevisionFile,
  parseKeychainItem,
  type KeyPair,
} from '../../profiles/places/keychain.js';
import { rememberNames } from '../../profiles/places/memory.js';
import type { Context } from '../../system/context.js';
import { withLock } from '../../system/files/lock.js';
import { replaceFile } from '../../system/files/write.js';
import { CAN_LIST_QUIETLY, deleteKeychainItem, readKeychainItem, writeKeychainItem } from '../../system/keychain.js';
import { keyPairIn, type KeyStore } from './store.js';

export class KeychainStore implements KeyStore {
  private readonly place: Keychain;

  constructor(private readonly context: Context) {
    this.place = new Keychain(context);
  }

  describe(): string {
    return 'the keychain';
  }

  uri(name: string): string {
    return `${KEYCHAIN}/${name}`;
  }

  /** A name that is only remembered counts too, so that `remove` can clear it. */
  async has(name: string): Promise<boolean> {
    return (await readKeychainItem(this.context, name)) !== undefined || this.remembers(name);
  }

  remembers(name: string): boolean {
    return this.place.names().includes(name);
  }

  async read(name: string): Promise<KeyPair> {
    const content = await readKeychainItem(this.context, name);
    return keyPairIn(content === undefined ? undefined : parseKeychainItem(name, content), name, this.describe());
  }

  write(name: string, keys: KeyPair): Promise<void> {
    return this.change(
      () => writeKeychainItem(this.context, name, formatKeychainItem(keys)),
      (names) => [...new Set([...names, name])],
    );
  }

  remove(name: string): Promise<void> {
    return this.change(
      () => deleteKeychainItem(this.context, name),
      (names) => names.filter((other) => other !== name),
    );
  }

  /** The revision moves before and after, so that neither a kill nor a launch in between leaves a stale memory. */
  private change(work: () => Promise<void>, changeNames: (names: string[]) => string[]): Promise<void> {
    const { context, place } = this;
    const newRevision = () => replaceFile(context, keychainRevisionFile(context), randomUUID());
    return withLock(context, `edit ${keychainRevisionFile(context)}`, async () => {
      newRevision();
      await work();
      newRevision();
      rememberNames(context, KEYCHAIN, null, changeNames(place.names()));
      if (CAN_LIST_QUIETLY) await place.readAll();
    });
  }
}
