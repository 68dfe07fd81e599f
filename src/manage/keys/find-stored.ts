import { quote } from 'shlex';
import { Catalogue } from '../../profiles/catalogue.js';
import { listProfiles } from '../../profiles/listing.js';
import { explainMissingLabel } from '../../profiles/missing-label.js';
import type { Context } from '../../system/context.js';
import { describeOrigin, Failure } from '../../system/errors.js';
import { say } from '../../system/terminal/output.js';
import { GpgStore } from './gpg-store.js';
import { KeychainStore } from './keychain-store.js';
import type { KeyStore } from './store.js';

export interface StoredKey {
  store: KeyStore;
  name: string;
}

export function storeFor(context: Context, gpgRecipient: string | undefined): KeyStore {
  return gpgRecipient === undefined ? new KeychainStore(context) : new GpgStore(context, gpgRecipient);
}

/** The key that awsenv stores for a label, bare or with its prefix. */
export async function findStoredKey(
  context: Context,
  label: string,
  gpgRecipient: string | undefined,
): Promise<StoredKey> {
  const keychain = new KeychainStore(context);
  const stores = gpgRecipient === undefined ? [keychain, new GpgStore(context)] : [new GpgStore(context, gpgRecipient)];
  const bare = label.slice(label.indexOf('/') + 1);
  for (const store of stores) {
    const name = store.uri(bare) === label ? bare : label;
    const isHere = await store.has(name).catch((error: unknown) => {
      // A machine without a keychain may still have the key in a file.
      if (store !== keychain || keychain.remembers(name)) throw error;
    });
    if (isHere) return { store, name };
  }

  const catalogue = new Catalogue(context);
  const elsewhere = (await listProfiles(catalogue)).find(({ profile }) => [profile.name, profile.uri].includes(label));
  if (!elsewhere) throw await explainMissingLabel(catalogue, label, `unknown label "${label}"`);
  throw new Failure(
    `awsenv does not store the key of ${label}: it comes from ${describeOrigin(elsewhere.profile)}`,
    'Change it there. awsenv removes and rotates only what add and import stored.',
  );
}

/** Fails if the label, as a launch reads it, means other credentials than the stored key. */
export async function refuseOutranked(context: Context, label: string, { store, name }: StoredKey): Promise<void> {
  const winner = await new Catalogue(context).find(label);
  if (!winner || winner.uri === store.uri(name)) return;
  throw new Failure(
    `${label} means the profile in ${describeOrigin(winner)}, which outranks the key in ${store.describe(name)}`,
    `Nothing was changed. To rotate the stored key: awsenv rotate ${quote(store.uri(name))}`,
  );
}

/** After a change, says what the bare name means wherever that could be a surprise. */
export async function noticeNamesakes(context: Context, name: string, storedUri?: string): Promise<void> {
  const [winner, ...shadowed] = (await listProfiles(new Catalogue(context), true)).filter(
    ({ profile }) => profile.name === name,
  );
  if (!winner) return;
  const where = describeOrigin(winner.profile);
  if (!storedUri) say(`warning: ${name} now means the profile in ${where}`);
  else if (winner.profile.uri !== storedUri) {
    say(`warning: ${name} in ${where} outranks it, so launch it as ${storedUri}`);
  } else {
    for (const { profile } of shadowed) say(`warning: the ${name} in ${describeOrigin(profile)} is now ${profile.uri}`);
  }
}
