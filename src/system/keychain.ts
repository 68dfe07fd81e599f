import type { Context } from './context.js';
import { Failure, reasonOf } from './errors.js';
import { sessionVariables } from './files/session.js';
import { withProcessVariables } from './process-variables.js';
import { canAsk } from './terminal/terminal.js';
import { MINUTE, SECOND, within } from './time.js';

const SERVICE = 'awsenv';

// Left to itself, the library falls back to the kernel's keyring, which a reboot empties.
const LASTING_STORE = { linux: { store: 'secret-service' } } as const;

type Keyring = typeof import('@napi-rs/keyring');

/** To list the items is to read each secret, and macOS asks the user about every one. */
export const CAN_LIST_QUIETLY = process.platform !== 'darwin';

export async function readKeychainItem(context: Context, name: string): Promise<string | undefined> {
  const read = ({ AsyncEntry }: Keyring) => new AsyncEntry(SERVICE, name, LASTING_STORE).getPassword();
  return (await withKeychain(context, read)) ?? undefined;
}

export async function readKeychain(context: Context): Promise<Map<string, string>> {
  const found = await withKeychain(context, (keyring) => {
    new keyring.AsyncEntry(SERVICE, 'probe', LASTING_STORE);
    return keyring.findCredentialsAsync(SERVICE);
  });
  return new Map(found.map(({ account, password }) => [account, password]));
}

export async function writeKeychainItem(context: Context, name: string, content: string): Promise<void> {
  await withKeychain(context, async ({ AsyncEntry }) => {
    const entry = new AsyncEntry(SERVICE, name, LASTING_STORE);
    await entry.setPassword(content);
    if ((await entry.getPassword()) !== content) throw new Error('it did not keep what it was given');
  });
}

export async function deleteKeychainItem(context: Context, name: string): Promise<void> {
  await withKeychain(context, ({ AsyncEntry }) => new AsyncEntry(SERVICE, name, LASTING_STORE).deleteCredential());
}

async function withKeychain<T>(context: Context, work: (keyring: Keyring) => Promise<T>): Promise<T> {
  try {
    const keyring = await import('@napi-rs/keyring').catch(() => {
      throw new Error('its native module cannot load on this machine');
    });
    const { DBUS_SESSION_BUS_ADDRESS } = sessionVariables(context);
    return await withProcessVariables({ DBUS_SESSION_BUS_ADDRESS }, () =>
      within(canAsk(context) ? 2 * MINUTE : 10 * SECOND, work(keyring)),
    );
  } catch (error) {
    throw new Failure(
      `the OS keychain is locked or not available: ${reasonOf(error)}`,
      'Unlock it or start one. Without a keychain, store keys with --gpg RECIPIENT.',
    );
  }
}
