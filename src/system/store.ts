// Where a run keeps its sessions and sign-ins: in plain files, or under AES-256-GCM with a key from the keychain.

import { existsSync, statSync } from 'node:fs';
import type { Context } from './context.js';
import { digest } from './digest.js';
import { attempt } from './errors.js';
import { filesOf, pathOf, type KindName } from './files/own-files.js';
import { readJsonIfWhole } from './files/read.js';
import { fieldOf, textFieldOf } from './files/text.js';

const VERSION = 1;
const ALGORITHM = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** The context of work that reads or writes a secret. `chooseStore` makes it. */
export interface StoreContext extends Context {
  store: Store;
}

const crypto = () => process.getBuiltinModule('node:crypto');

export class Store {
  readonly isEncrypted: boolean;
  private opening?: Promise<void>;
  private keyId?: string;

  /** `encryptedFor` is `home` where no run of this home may keep plain files, and undefined for the plain store. */
  constructor(
    readonly encryptedFor?: 'home' | 'run',
    private key?: Buffer,
  ) {
    this.isEncrypted = encryptedFor !== undefined;
  }

  hasKey = () => this.key !== undefined;

  /** Reads the keychain once. */
  open(context: Context): Promise<void> {
    return (this.opening ??= import('./encryption-key.js').then(async ({ obtainEncryptionKey }) => {
      // node:crypto takes a few milliseconds to load, which can pass while the keychain answers.
      setImmediate(crypto);
      [this.key, this.keyId] = [await obtainEncryptionKey(context), undefined];
    }));
  }

  /**
   * The name of an encrypted file holds its key's id, so that two keychains on one home never meet. A file whose name
   * has none, as an earlier release wrote it, stays in use by the key that opens it.
   */
  fileOf(context: Context, kind: KindName, name: string, title: string): string {
    this.keyId ??= this.key ? digest(`id of ${this.key.toString('hex')}`).slice(0, 12) : latestKeyId(context);
    const own = pathOf(context, kind, `${name}.${this.keyId}`);
    const earlier = existsSync(own) ? own : pathOf(context, kind, name);
    if (earlier === own || !existsSync(earlier)) return own;
    return this.key && this.decrypt(title, readJsonIfWhole(earlier)) === undefined ? own : earlier;
  }

  /**
   * The content of an encrypted file. Its `summary` holds no secret and can be read without the key. The tag covers the
   * summary and the title too, so that one file cannot stand for another.
   */
  encrypt(title: string, summary: object, secret: string): string {
    if (!this.key) throw new Error('the encryption key has not been opened');
    const nonce = crypto().randomBytes(NONCE_BYTES);
    const cipher = crypto().createCipheriv(ALGORITHM, this.key, nonce).setAAD(associatedData(title, summary));
    const bytes = Buffer.concat([nonce, cipher.update(secret), cipher.final(), cipher.getAuthTag()]);
    return JSON.stringify({ version: VERSION, summary, encrypted: bytes.toString('base64') });
  }

  /** Undefined for a file that is damaged, has another title or version, or was made with another key. */
  decrypt(title: string, stored: Record<string, unknown> | undefined): string | undefined {
    const summary = summaryOf(stored);
    const bytes = Buffer.from(textFieldOf(stored ?? {}, 'encrypted') ?? '', 'base64');
    if (!this.key || !summary || bytes.length < NONCE_BYTES + TAG_BYTES) return undefined;
    const decipher = crypto().createDecipheriv(ALGORITHM, this.key, bytes.subarray(0, NONCE_BYTES));
    decipher.setAAD(associatedData(title, summary)).setAuthTag(bytes.subarray(-TAG_BYTES));
    const secret = decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES));
    return attempt(() => decipher.final()) && secret.toString();
  }
}

/** Work that only looks, such as `list`, has no key, and shows what was last cached. */
function latestKeyId(context: Context): string {
  const writtenAt = (file: string) => attempt(() => statSync(file).mtimeMs) ?? 0;
  const [latest = ''] = filesOf(context, 'encryptedCredentials').sort((a, b) => writtenAt(b) - writtenAt(a));
  return /\.(\w+)\.json$/.exec(latest)?.[1] ?? '';
}

/** What an encrypted file says without the key. Only `decrypt` can tell whether that is genuine. */
export function summaryOf(stored: Record<string, unknown> | undefined): Record<string, unknown> | undefined {
  const summary = stored?.version === VERSION ? fieldOf(stored, 'summary') : undefined;
  return summary && typeof summary === 'object' ? (summary as Record<string, unknown>) : undefined;
}

function associatedData(title: string, summary: object): Buffer {
  return Buffer.from(JSON.stringify([VERSION, title, summary]));
}
