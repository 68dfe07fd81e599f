import type { Context } from '../../system/context.js';
import { attempt, Failure } from '../../system/errors.js';
import { inStateFolder } from '../../system/files/paths.js';
import { readText } from '../../system/files/read.js';
import { parseJsonObject } from '../../system/files/text.js';
import { addSetting, entryIn, KEY_ID, SECRET_KEY, type Entries } from '../entry.js';
import type { SealedPlace } from './place.js';

export const KEYCHAIN = 'keychain';

const FORMAT_VERSION = 1;

export interface KeyPair {
  accessKeyId: string;
  secretAccessKey: string;
}

/** Rewritten around every change that awsenv makes, since the keychain cannot be seen to change without opening it. */
export const keychainRevisionFile = (context: Context) => inStateFolder(context, 'keychain-revision');

/** What `add` and `import` stored in the OS keychain. */
export function keychainPlace(context: Context): SealedPlace {
  return {
    prefix: KEYCHAIN,
    file: KEYCHAIN,
    isService: true,
    stamp: () => attempt(() => readText(keychainRevisionFile(context))) ?? '',
    async open() {
      const { readKeychain } = await import('../../system/keychain.js');
      return parseKeychainItems(await readKeychain(context));
    },
  };
}

export function formatKeychainItem({ accessKeyId, secretAccessKey }: KeyPair): string {
  return JSON.stringify({ version: FORMAT_VERSION, accessKeyId, secretAccessKey });
}

function parseKeychainItems(items: Map<string, string>): Entries {
  const entries: Entries = new Map();
  for (const [name, content] of items) {
    const entry = entryIn(entries, name, { file: KEYCHAIN });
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
  }
  return entries;
}
