import { randomUUID } from 'node:crypto';
import { formatKeychainItem, Keychain, KEYCHAIN, type KeyPair } from '../../profiles/places/keychain.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { withLock } from '../../system/files/lock.js';
import { pathOf } from '../../system/files/own-files.js';
import { replaceFile } from '../../system/files/write.js';
import { CAN_LIST_QUIETLY, deleteKeychainItem, readKeychainItem, writeKeychainItem } from '../../system/keychain.js';
import { UnknownOutcome } from './proof.js';
import { addCommand, keyPairIn, type KeyStore } from './store.js';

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

  async checkWritable(name?: string): Promise<void> {
    // No label starts with a slash, and macOS opens no window for an item that does not exist.
    await readKeychainItem(this.context, '/probe');
    const twin = name && (await this.place.caseTwinOf(name));
    if (!twin) return;
    throw new Failure(
      `the keychain ignores case, so ${name} would replace the key of ${twin}`,
      'Nothing was stored. Choose a label that differs in more than case.',
    );
  }

  /** A name that is only remembered counts too, so that `remove` can clear it. */
  async has(name: string): Promise<boolean> {
    return this.place.names().includes(name) || (await this.place.readAfresh(name)) !== undefined;
  }

  async read(name: string): Promise<KeyPair> {
    const hint = `Store it again:  ${addCommand({ store: this, name })}`;
    return keyPairIn(await this.place.readAfresh(name), name, this.describe(), hint);
  }

  async write(name: string, keys: KeyPair): Promise<void> {
    const write = () =>
      writeKeychainItem(this.context, name, formatKeychainItem(keys)).catch(({ message, hint }: Failure) => {
        // The keychain is another process, which may finish a write that awsenv has given up on.
        throw new UnknownOutcome(message, hint);
      });
    await this.change(write, (names) => [...new Set([...names, name])]);
    this.place.rememberHolder(name, keys.accessKeyId);
  }

  remove(name: string): Promise<void> {
    const remove = async () => {
      if (!(await this.place.caseTwinOf(name))) await deleteKeychainItem(this.context, name);
    };
    return this.change(remove, (names) => names.filter((other) => other !== name));
  }

  /** The revision moves before and after, so that neither a kill nor a launch in between leaves a stale memory. */
  private change(work: () => Promise<void>, changeNames: (names: string[]) => string[]): Promise<void> {
    const { context, place } = this;
    const newRevision = () => replaceFile(context, pathOf(context, 'keychainRevision'), randomUUID());
    return withLock(context, `edit ${pathOf(context, 'keychainRevision')}`, async () => {
      newRevision();
      await work();
      newRevision();
      place.memory().keepNames(null, changeNames(place.names()));
      if (CAN_LIST_QUIETLY) await place.readAll().catch(() => undefined);
    });
  }
}
