import { randomUUID } from 'node:crypto';
import {
  formatKeychainItem,
  KEYCHAIN,
  keychainPlace,
  keychainRevisionFile,
  type KeyPair,
} from '../../profiles/places/keychain.js';
import { recallNames, rememberNames } from '../../profiles/places/memory.js';
import type { SealedPlace } from '../../profiles/places/place.js';
import type { Context } from '../../system/context.js';
import { withLock } from '../../system/files/lock.js';
import { replaceFile } from '../../system/files/write.js';
import { deleteKeychainItem, readKeychain, writeKeychainItem } from '../../system/keychain.js';
import { keyPairIn, type KeyStore } from './store.js';

export class KeychainStore implements KeyStore {
  private readonly place: SealedPlace;

  constructor(private readonly context: Context) {
    this.place = keychainPlace(context);
  }

  describe(): string {
    return 'the keychain';
  }

  uri(name: string): string {
    return `${KEYCHAIN}/${name}`;
  }

  /** A name that is only remembered counts too, so that `remove` can clear it. */
  async has(name: string): Promise<boolean> {
    return (await readKeychain(this.context)).has(name) || this.remembers(name);
  }

  remembers(name: string): boolean {
    return recallNames(this.context, this.place)?.names.includes(name) ?? false;
  }

  async read(name: string): Promise<KeyPair> {
    return keyPairIn(await this.place.open(true), name, this.describe());
  }

  write(name: string, keys: KeyPair): Promise<void> {
    return this.change(() => writeKeychainItem(this.context, name, formatKeychainItem(keys)));
  }

  remove(name: string): Promise<void> {
    return this.change(() => deleteKeychainItem(this.context, name), name);
  }

  /** The revision moves before and after, so that neither a kill nor a launch in between leaves a stale memory. */
  private change(work: () => Promise<void>, removed?: string): Promise<void> {
    const { context, place } = this;
    const newRevision = () => replaceFile(context, keychainRevisionFile(context), randomUUID());
    return withLock(context, `edit ${keychainRevisionFile(context)}`, async () => {
      newRevision();
      await work();
      newRevision();
      const names = new Set([...(recallNames(context, place)?.names ?? []), ...(await readKeychain(context)).keys()]);
      rememberNames(
        context,
        place,
        place.stamp(),
        [...names].filter((name) => name !== removed),
      );
    });
  }
}
