import type { Context } from '../../system/context.js';
import { AnswerNeeded, attempt, Failure, withHint } from '../../system/errors.js';
import { pathOf } from '../../system/files/own-files.js';
import { readText } from '../../system/files/read.js';
import { parseJsonObject } from '../../system/files/text.js';
import { joinWords } from '../../system/processes/words.js';
import { debug } from '../../system/terminal/output.js';
import { addSetting, fingerprint, valueOf, type Entry } from '../entry.js';
import { KEY_ID, SECRET_KEY } from '../settings.js';
import { mayHoldHint, nameOnly, PlaceMemory, restoreEntry, type Remembered } from './memory.js';
import type { Place } from './place.js';

export const KEYCHAIN = 'keychain';

const FORMAT_VERSION = 1;

export interface KeyPair {
  accessKeyId: string;
  secretAccessKey: string;
}

export const isSameKey = (a: KeyPair, b: KeyPair) =>
  a.accessKeyId === b.accessKeyId && a.secretAccessKey === b.secretAccessKey;

const holdersOf = (keyId: string) => `${KEYCHAIN} holders of ${fingerprint(KEY_ID, keyId)}`;

/** What `add` and `import` stored in the OS keychain. A launch reads only the one item that it needs. */
export class Keychain implements Place {
  readonly prefix = KEYCHAIN;
  readonly file = KEYCHAIN;
  readonly isPlain = false;
  private readonly items = new Map<string, Promise<Entry | undefined>>();

  constructor(private readonly context: Context) {}

  /** Rewritten around every change that awsenv makes, since the keychain cannot be seen to change without opening it. */
  stamp(): string {
    return attempt(() => readText(pathOf(this.context, 'keychainRevision'))) ?? '';
  }

  async find(name: string, mayOpen: boolean): Promise<Entry | undefined> {
    const [known, stamp] = [this.memory().names(), this.stamp()];
    const livesHere = known?.names.includes(name) ?? false;
    if (known?.stamp === stamp && !livesHere) return undefined;
    const recalled = this.memory(name).entries(stamp);
    if (recalled?.[0] && !recalled[0].isBroken) return this.restore(recalled[0]);
    if (recalled?.length === 0 && !livesHere) return undefined;

    try {
      if (!mayOpen) throw new AnswerNeeded('the keychain has not been opened', 'A launch opens it.');
      return await this.read(name);
    } catch (error) {
      if (!(error instanceof Failure) || livesHere) throw error;
      if (stamp) throw withHint(error, mayHoldHint(name));
      // awsenv has never stored anything, so a machine without a keychain is not missing a label.
      if (mayOpen) this.memory(name).keepEntries(stamp, []);
      return undefined;
    }
  }

  async list(quick: boolean): ReturnType<Place['list']> {
    const stamp = this.stamp();
    if (!quick && this.memory().names()?.stamp !== stamp && !this.memory().entries(stamp)) {
      if ((await import('../../system/keychain.js')).CAN_LIST_QUIETLY) await this.readAll().catch(() => undefined);
    }
    const recall = (name: string) => this.memory(name).entries(stamp)?.[0] ?? nameOnly(name);
    return { entries: this.names().map((name) => this.restore(recall(name))) };
  }

  /** A locked keychain can look empty, so only `awsenv remove` takes a name off this list. */
  names(): string[] {
    return this.memory().names()?.names ?? [];
  }

  async readAll(): Promise<Entry[]> {
    const stamp = this.stamp();
    const { readKeychain } = await import('../../system/keychain.js');
    const entries = [...(await readKeychain(this.context))].map(([name, content]) => parseKeychainItem(name, content));
    for (const entry of entries) this.memory(entry.name).keepEntries(stamp, [entry]);
    this.memory().keepNames(stamp, [...new Set([...this.names(), ...entries.map(({ name }) => name)])]);
    // An empty keychain leaves no names behind, so this says that it has been listed.
    this.memory().keepEntries(stamp, []);
    return entries;
  }

  private read(name: string): Promise<Entry | undefined> {
    const reading = this.items.get(name) ?? this.readAfresh(name);
    this.items.set(name, reading);
    return reading;
  }

  async readAfresh(name: string): Promise<Entry | undefined> {
    debug(`opening ${KEYCHAIN}/${name}`);
    const [stamp, names] = [this.stamp(), this.names()];
    const found = await (await import('../../system/keychain.js')).readKeychainItem(this.context, name);
    const content = found !== undefined && (await this.caseTwinOf(name)) ? undefined : found;
    if (content === undefined && names.includes(name)) {
      throw new Failure(
        `${name} was stored in the keychain, but cannot be found there now`,
        `Unlock the keychain. If the key is gone for good, run:  awsenv remove ${joinWords([name])}`,
      );
    }
    const entry = content === undefined ? undefined : parseKeychainItem(name, content);
    this.memory(name).keepEntries(stamp, entry ? [entry] : []);
    if (entry && !this.names().includes(name)) this.memory().keepNames(null, [...this.names(), name]);
    const keyId = entry && valueOf(entry.settings, KEY_ID);
    if (keyId) this.rememberHolder(name, keyId);
    return entry;
  }

  /** The label whose item answers to this name too, where the keychain ignores case as Credential Manager does. */
  async caseTwinOf(name: string): Promise<string | undefined> {
    const { CAN_LIST_QUIETLY, readKeychain, readKeychainItem } = await import('../../system/keychain.js');
    const isTwin = (other: string) => other !== name && other.toUpperCase() === name.toUpperCase();
    const names = this.names();
    if (!CAN_LIST_QUIETLY || (names.includes(name) && !names.some(isTwin))) return undefined;
    if ((await readKeychainItem(this.context, name)) === undefined) return undefined;
    const listed = [...(await readKeychain(this.context)).keys()];
    // Wine's Credential Manager lists nothing, and the remembered names then tell how an item is spelled.
    const known = listed.length > 0 ? listed : names;
    return known.includes(name) ? undefined : known.find(isTwin);
  }

  /** Notes which item has a key, so that its copies can be found where the keychain cannot be listed. */
  rememberHolder(name: string, keyId: string): void {
    new PlaceMemory(this.context, holdersOf(keyId)).keepNames(null, [...new Set([...this.holders(keyId), name])]);
  }

  /** Brings up to date what is remembered of the other items that may have this key. */
  async readHoldersOf(keyId: string, except: string): Promise<void> {
    const others = this.names().filter((name) => name !== except);
    if (others.length === 0) return;
    const listed = (await import('../../system/keychain.js')).CAN_LIST_QUIETLY ? await this.readAll() : [];
    if (listed.length > 0) return;
    for (const name of this.holders(keyId)) if (others.includes(name)) await this.read(name);
  }

  private holders(keyId: string): string[] {
    return new PlaceMemory(this.context, holdersOf(keyId)).names()?.names ?? [];
  }

  /** Of the whole keychain, or of one item. */
  memory(name?: string): PlaceMemory {
    return new PlaceMemory(this.context, name === undefined ? KEYCHAIN : `${KEYCHAIN}/${name}`);
  }

  private restore(entry: Remembered): Entry {
    return restoreEntry(KEYCHAIN, entry, () => this.read(entry.name));
  }
}

export function formatKeychainItem({ accessKeyId, secretAccessKey }: KeyPair): string {
  return JSON.stringify({ version: FORMAT_VERSION, accessKeyId, secretAccessKey });
}

export function parseKeychainItem(name: string, content: string): Entry {
  const entry: Entry = { name, file: KEYCHAIN, settings: new Map() };
  const { version, accessKeyId, secretAccessKey } = parseJsonObject(content) ?? {};
  if (version === FORMAT_VERSION && typeof accessKeyId === 'string' && typeof secretAccessKey === 'string') {
    addSetting(entry, KEY_ID, { value: accessKeyId, file: KEYCHAIN });
    addSetting(entry, SECRET_KEY, { value: secretAccessKey, file: KEYCHAIN });
  } else {
    entry.problem = new Failure(
      `the keychain item for ${name} is not in a format that this awsenv knows`,
      'Update awsenv, or store the key again with awsenv add.',
    );
  }
  return entry;
}
