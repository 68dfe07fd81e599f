import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { valueOf } from '../../profiles/entry.js';
import { AwsFile } from '../../profiles/formats/aws-file.js';
import { credentialsFolder } from '../../profiles/places/credential-files.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import { rememberNames } from '../../profiles/places/memory.js';
import { KEY_ID, SECRET_KEY } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { Failure } from '../../system/errors.js';
import { applyLineEdits } from '../../system/files/line-edits.js';
import { isPresent, readBytes } from '../../system/files/read.js';
import { decodeText } from '../../system/files/text.js';
import { followLinks, replaceFile } from '../../system/files/write.js';
import { gpgDecrypt, gpgEncrypt, gpgFingerprint } from '../../system/processes/gpg.js';
import { keyPairIn, type KeyStore } from './store.js';

const FORMAT_VERSION = 1;
const RECIPIENT = 'awsenv_recipient';
const LONGEST_STEM = 100;

/** One file in `credentials.d` for each label, so that storing a key never needs to decrypt another. */
export class GpgStore implements KeyStore {
  /** What `read` found. `write` then changes only its key, and keeps whatever the user has added. */
  private opened?: { bytes: Buffer; parsed: AwsFile };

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

  async has(name: string): Promise<boolean> {
    if (this.recipient !== undefined) await gpgFingerprint(this.context, this.recipient);
    return isPresent(this.describe(name));
  }

  async read(name: string): Promise<KeyPair> {
    const file = this.describe(name);
    const bytes = await gpgDecrypt(this.context, file, readBytes(file) ?? Buffer.alloc(0), true);
    this.opened = { bytes, parsed: new AwsFile(file, 'credentials', decodeText(bytes, file)) };
    return keyPairIn(this.opened.parsed.entry(name), name, file);
  }

  async write(name: string, { accessKeyId, secretAccessKey }: KeyPair): Promise<void> {
    const file = this.describe(name);
    const settings = this.opened?.parsed.entry(name)?.settings;
    const recipient = this.recipient ?? (settings && valueOf(settings, RECIPIENT));
    if (!recipient) throw new Failure(`${file} does not say whom it is encrypted to`, 'Pass --gpg RECIPIENT.');
    const fingerprint = await gpgFingerprint(this.context, recipient);

    const values = Object.entries({ [KEY_ID]: accessKeyId, [SECRET_KEY]: secretAccessKey, [RECIPIENT]: fingerprint });
    const edits = values.flatMap(([key, value]) => {
      const line = settings?.get(key)?.line;
      return line ? [{ line, remove: 1, insert: [`${key} = ${value}`] }] : [];
    });
    const fresh = [`[${name}]`, ...values.map((pair) => pair.join(' = ')), `awsenv_format = ${FORMAT_VERSION}`, ''];
    const plain = this.opened ? applyLineEdits(this.opened.bytes, edits) : fresh.join('\n');
    const encrypted = await gpgEncrypt(this.context, plain, fingerprint);
    replaceFile(this.context, file, encrypted);

    // Otherwise the file would count as unknown, and be unlocked for every label below it.
    rememberNames(this.context, file, digest(encrypted), this.opened?.parsed.names() ?? [name]);
  }

  remove(name: string): Promise<void> {
    const file = this.describe(name);
    for (const path of [followLinks(file), file]) rmSync(path, { force: true });
    return Promise.resolve();
  }
}

/** Upper case is encoded too, for file systems that ignore case. */
function stemOf(name: string): string {
  const encoded = name.replace(/[^a-z0-9_-]/gu, (character) =>
    Buffer.from(character).toString('hex').replace(/../g, '%$&'),
  );
  return `awsenv-${encoded.length > LONGEST_STEM ? digest(name) : encoded}`;
}
