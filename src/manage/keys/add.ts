import { isFormerDefault } from '../../profiles/default-profile.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { withLock } from '../../system/files/lock.js';
import { notice } from '../../system/terminal/output.js';
import { confirmAction } from '../../system/terminal/questions.js';
import { printable } from '../../system/terminal/wording.js';
import { noticeNamesakes } from './find-stored.js';
import type { KeyStore } from './store.js';

type KeySource = () => KeyPair | Promise<KeyPair>;

/** Nothing is asked for before the store is known to work, and nothing is written before all is answered. */
export async function storeKeys(
  context: Context,
  store: KeyStore,
  sources: Map<string, KeySource>,
  yes: boolean,
): Promise<void> {
  const confirmed = new Set<string>();
  const confirmReplacing = async (name: string) => {
    if (confirmed.has(name) || !(await store.has(name))) return;
    await confirmAction(context, `Replace the key of ${name} in ${store.describe(name)}`, yes);
    confirmed.add(name);
  };
  const keys = new Map<string, KeyPair>();
  for (const [name, source] of sources) {
    await confirmReplacing(name);
    keys.set(name, await source());
  }

  for (const [name, pair] of keys) {
    await withLock(context, `key ${store.uri(name)}`, async () => {
      // Another awsenv may have stored one in the meantime.
      await confirmReplacing(name);
      await store.write(name, pair);
    });
    notice(`stored ${name} in ${store.describe(name)}`);
    await noticeNamesakes(context, name, store.uri(name));
  }
}

/** A new label must read back the same from a credentials file and from a command line. */
export function checkNewLabel(label: string): void {
  const isFit = label === printable(label).trim() && /^[^-/]/.test(label) && !/[[\]]|^profile\s/.test(label);
  if (isFit && label !== 'DEFAULT' && !isFormerDefault(label)) return;
  throw new Failure(
    `"${label}" cannot be a label`,
    'Choose one that does not start with - or /, and has no brackets, control characters or outer spaces.',
  );
}

/** `what` names the key in an error, which never shows any of it. */
export function checkKeyPair(keys: KeyPair, what: string): KeyPair {
  const [accessKeyId, secretAccessKey] = [keys.accessKeyId.trim(), keys.secretAccessKey.trim()];
  const refuse = (why: string) =>
    new Failure(`${what} ${why}`, 'Nothing was stored. Take the key again from where it was issued.');
  if (!accessKeyId || !secretAccessKey) throw refuse(`has no ${accessKeyId ? 'secret' : 'id'}`);
  if (/[^!-~]|["']/.test(accessKeyId + secretAccessKey) || /^[#;]/.test(secretAccessKey) || /^[#;]/.test(accessKeyId)) {
    throw refuse('has a space, a quote or another character that keys do not have');
  }
  if (/^AKIA[A-Z0-9]{16}$/.test(secretAccessKey)) throw refuse('has its id in the place of its secret');
  if (accessKeyId.startsWith('ASIA')) throw refuse('is temporary, and only long-term keys are stored');
  return { accessKeyId, secretAccessKey };
}
