import { Failure, reasonOf } from './errors.js';
import { canAsk } from './terminal/terminal.js';
import { MINUTE, SECOND, within } from './time.js';

const SERVICE = 'awsenv';

// Left to itself, the library falls back to the kernel's keyring, which a reboot empties.
const LASTING_STORE = { linux: { store: 'secret-service' } } as const;

type Keyring = typeof import('@napi-rs/keyring');

export async function readKeychain(): Promise<Map<string, string>> {
  const found = await withKeychain((keyring) => {
    new keyring.AsyncEntry(SERVICE, 'probe', LASTING_STORE);
    return keyring.findCredentialsAsync(SERVICE);
  });
  return new Map(found.map(({ account, password }) => [account, password]));
}

export async function writeKeychainItem(name: string, content: string): Promise<void> {
  await withKeychain(async ({ AsyncEntry }) => {
    const entry = new AsyncEntry(SERVICE, name, LASTING_STORE);
    await entry.setPassword(content);
    if ((await entry.getPassword()) !== content) throw new Error('it did not keep what it was given');
  });
}

export async function deleteKeychainItem(name: string): Promise<void> {
  await withKeychain(({ AsyncEntry }) => new AsyncEntry(SERVICE, name, LASTING_STORE).deleteCredential());
}

async function withKeychain<T>(work: (keyring: Keyring) => Promise<T>): Promise<T> {
  try {
    const keyring = await import('@napi-rs/keyring').catch(() => {
      throw new Error('its native module cannot load on this machine');
    });
    return await within(canAsk() ? 2 * MINUTE : 10 * SECOND, work(keyring));
  } catch (error) {
    throw new Failure(
      `the OS keychain is locked or not available: ${reasonOf(error)}`,
      'Unlock it or start one. Without a keychain, store keys with --gpg RECIPIENT.',
    );
  }
}
