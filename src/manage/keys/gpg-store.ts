import { join } from 'node:path';
import { valueOf } from '../../profiles/entry.js';
import { AwsFile } from '../../profiles/formats/aws-file.js';
import { credentialsFolder, parseCredentials } from '../../profiles/places/credential-files.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import { PlaceMemory } from '../../profiles/places/memory.js';
import { KEY_ID, SECRET_KEY } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { asFailure, Failure, withHint } from '../../system/errors.js';
import { applyLineEdits, END_OF_FILE, type LineEdit } from '../../system/files/line-edits.js';
import { removeFile } from '../../system/files/live-files.js';
import { isPresent, readBytes } from '../../system/files/read.js';
import { decodeText } from '../../system/files/text.js';
import { removeTarget, replaceFile } from '../../system/files/write.js';
import { gpgDecrypt, gpgEncrypt, gpgFingerprint } from '../../system/processes/gpg.js';
import { removeLines, removeSetting } from '../draft.js';
import { addCommand, keyPairIn, type KeyStore } from './store.js';

const FORMAT_VERSION = 1;
const RECIPIENT = 'awsenv_recipient';
const LONGEST_STEM = 100;

interface Decrypted {
  /** The digest of the encrypted file. */
  stamp: string;
  bytes: Buffer;
  parsed: AwsFile;
}

/**
 * One file in `credentials.d` for each label, so that storing a key never needs to decrypt another.
 * The user may have added settings or labels to a file, and a change of its key keeps them.
 */
export class GpgStore implements KeyStore {
  private lastDecrypted?: Decrypted;

  constructor(
    private readonly context: Context,
    private readonly recipient?: string,
  ) {}

  describe(name: string): string {
    return join(credentialsFolder(this.context), `${stemOf(name)}.gpg`);
  }

  uri(name: string): string {
    return `${stemOf(name)}/${name}`;
  }

  async checkWritable(name = ''): Promise<void> {
    await this.fingerprintFor(name, this.lastDecrypted);
  }

  has(name: string): Promise<boolean> {
    const names = this.knownNames(name);
    return Promise.resolve(names?.length ? names.includes(name) : isPresent(this.describe(name)));
  }

  async read(name: string): Promise<KeyPair> {
    const entry = isPresent(this.describe(name)) ? (await this.decrypt(name)).parsed.entry(name) : undefined;
    return keyPairIn(entry, name, this.describe(name), `Store it again:  ${addCommand({ store: this, name })}`);
  }

  async write(name: string, { accessKeyId, secretAccessKey }: KeyPair): Promise<void> {
    const present = await this.contentToKeep(name);
    const fingerprint = await this.fingerprintFor(name, present);
    const values = { [KEY_ID]: accessKeyId, [SECRET_KEY]: secretAccessKey, [RECIPIENT]: fingerprint };
    const lines = Object.entries(values).map(([key, value]) => ({ key, text: `${key} = ${value}` }));
    const sections = present?.parsed.sectionsOf(name) ?? [];
    const [section] = sections;
    const fresh = [`[${name}]`, ...lines.map(({ text }) => text), `awsenv_format = ${FORMAT_VERSION}`];
    const edits = section
      ? lines.flatMap(({ key, text }) => {
          const old = sections.flatMap(({ settings }) => settings.filter((setting) => setting.key === key));
          if (old.length === 0) return [{ line: section.line + 1, remove: 0, insert: [text] }];
          return old.map((setting) => ({ ...removeSetting(setting), insert: [text] }));
        })
      : [{ line: END_OF_FILE, remove: 0, insert: fresh }];
    await this.save(name, present?.bytes ?? Buffer.alloc(0), edits, fingerprint);
  }

  async remove(name: string): Promise<void> {
    const file = this.describe(name);
    const present = await this.contentToKeep(name);
    const own = present?.parsed.sectionsOf(name) ?? [];
    if (present && own.length === 0) throw new Failure(`${file} has no key for ${name}`, 'Nothing was changed.');
    if (present && present.parsed.sections.length > own.length) {
      const edits = own.flatMap(({ line, settings }) => [removeLines(line, line), ...settings.map(removeSetting)]);
      return this.save(name, present.bytes, edits, await this.fingerprintFor(name, present));
    }
    removeTarget(file);
    removeFile(file);
  }

  /** The labels in the file, if it has not changed since awsenv last saw inside it. */
  private knownNames(name: string): string[] | undefined {
    const known = new PlaceMemory(this.context, this.describe(name)).names();
    return known && known.stamp === digest(readBytes(this.describe(name)) ?? '') ? known.names : undefined;
  }

  /** A file that is known to hold this label alone can be replaced or removed with no passphrase. */
  private async contentToKeep(name: string): Promise<Decrypted | undefined> {
    const file = this.describe(name);
    if (!isPresent(file)) return undefined;
    const isOpen = this.lastDecrypted?.parsed.file === file;
    if (!isOpen && this.knownNames(name)?.every((other) => other === name)) return undefined;
    return this.decrypt(name).catch((error: unknown) => {
      throw withHint(asFailure(error), 'The file may hold other labels. If you need nothing in it, delete it.');
    });
  }

  private async decrypt(name: string): Promise<Decrypted> {
    const file = this.describe(name);
    const encrypted = readBytes(file) ?? Buffer.alloc(0);
    const stamp = digest(encrypted);
    if (this.lastDecrypted?.stamp === stamp) return this.lastDecrypted;
    const bytes = await gpgDecrypt(this.context, file, encrypted, true);
    return (this.lastDecrypted = { stamp, bytes, parsed: new AwsFile(file, 'credentials', decodeText(bytes, file)) });
  }

  private fingerprintFor(name: string, present?: Decrypted): Promise<string> {
    const settings = present?.parsed.entry(name)?.settings;
    const recipient = this.recipient ?? (settings && valueOf(settings, RECIPIENT));
    if (recipient) return gpgFingerprint(this.context, recipient);
    throw new Failure(`${this.describe(name)} does not say whom it is encrypted to`, 'Pass --gpg RECIPIENT.');
  }

  private async save(name: string, bytes: Buffer, edits: LineEdit[], fingerprint: string): Promise<void> {
    const file = this.describe(name);
    const plain = applyLineEdits(bytes, edits);
    const names = [...parseCredentials(decodeText(plain, file), file).keys()];
    const encrypted = await gpgEncrypt(this.context, plain, fingerprint);
    replaceFile(this.context, file, encrypted);
    // Otherwise the file would count as unknown, and be unlocked for every label below it.
    new PlaceMemory(this.context, file).keepNames(digest(encrypted), names);
  }
}

/** Upper case is encoded too, for file systems that ignore case. */
function stemOf(name: string): string {
  const encoded = name.replace(/[^a-z0-9_-]/gu, (character) =>
    Buffer.from(character).toString('hex').replace(/../g, '%$&'),
  );
  return `awsenv-${encoded.length > LONGEST_STEM ? digest(name) : encoded}`;
}
