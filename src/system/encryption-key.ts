import type { Context } from './context.js';
import { Failure, failureOrThrow } from './errors.js';
import { parseJsonObject } from './files/text.js';
import { readKeychainItem, writeKeychainItem } from './keychain.js';

/** Not the service of the stored keys, where every item is a label. */
const SERVICE = 'awsenv-encryption';
const ITEM = 'key';
const VERSION = 1;
const KEY_BYTES = 32;

/** The one key of `awsenv_encrypt`. A key that is lost or damaged is replaced, which costs a new sign-in. */
export async function obtainEncryptionKey(context: Context): Promise<Buffer> {
  const known = await readEncryptionKey(context);
  if (known) return known;
  const { withLockIfWritable } = await import('./files/lock.js');
  // Another first run may have made the key while this one waited for the lock.
  return withLockIfWritable(context, SERVICE, async () => (await readEncryptionKey(context)) ?? makeKey(context));
}

export async function readEncryptionKey(context: Context): Promise<Buffer | undefined> {
  const item = await readKeychainItem(context, ITEM, SERVICE).catch(refusePlainFiles);
  const { version, key } = parseJsonObject(item ?? '') ?? {};
  if (typeof version === 'number' && version > VERSION) {
    throw new Failure(
      'the key of awsenv_encrypt was made by a later awsenv',
      `Update awsenv, or delete the item of ${SERVICE} from the keychain and sign in again.`,
    );
  }
  const bytes = Buffer.from(typeof key === 'string' ? key : '', 'base64');
  return bytes.length === KEY_BYTES ? bytes : undefined;
}

async function makeKey(context: Context): Promise<Buffer> {
  const key = process.getBuiltinModule('node:crypto').randomBytes(KEY_BYTES);
  const item = JSON.stringify({ version: VERSION, key: key.toString('base64') });
  await writeKeychainItem(context, ITEM, item, SERVICE).catch(refusePlainFiles);
  return key;
}

function refusePlainFiles(error: unknown): never {
  throw new Failure(
    `awsenv_encrypt needs its key, but ${failureOrThrow(error).message}`,
    'Unlock the keychain or start one. To use plain files instead, remove awsenv_encrypt from [default] and unset AWSENV_ENCRYPT.',
  );
}
