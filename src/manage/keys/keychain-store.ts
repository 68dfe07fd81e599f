import { randomUUID } from 'node:crypto';
import { recallNames, rememberNames } from '../../profiles/places/memory.js';
import { formatKeychainItem, KEYCHAIN, keychainPlace, keychainRevisionFile } from '../../profiles/places/keychain.js';
import { deleteKeychainItem, readKeychain, writeKeychainItem } from '../../system/keychain.js';
import { withLock } from '../../system/files/lock.js';
import { replaceFile } from '../../system/files/write.js';
import { keyPairIn, type KeyStore } from './store.js';

const place = keychainPlace();

export const keychainStore: KeyStore = {
  describe: () => 'the keychain',
  uri: (name) => `${KEYCHAIN}/${name}`,
  // A name that is only remembered counts too, so that `remove` can clear it.
  has: async (name) => (await readKeychain()).has(name) || isRemembered(name),
  read: async (name) => keyPairIn(await place.open(true), name, 'the keychain'),
  write: (name, keys) => change(() => writeKeychainItem(name, formatKeychainItem(keys))),
  remove: (name) => change(() => deleteKeychainItem(name), name),
};

export function isRemembered(name: string): boolean {
  return recallNames(place)?.names.includes(name) ?? false;
}

/** The revision moves before and after, so that neither a kill nor a launch in between leaves a stale memory. */
function change(work: () => Promise<void>, removed?: string): Promise<void> {
  const newRevision = () => replaceFile(keychainRevisionFile(), randomUUID());
  return withLock(`edit ${keychainRevisionFile()}`, async () => {
    newRevision();
    await work();
    newRevision();
    const names = new Set([...(recallNames(place)?.names ?? []), ...(await readKeychain()).keys()]);
    rememberNames(
      place,
      place.stamp(),
      [...names].filter((name) => name !== removed),
    );
  });
}
