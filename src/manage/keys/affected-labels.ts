// What the change of a stored key means for other labels.

import { Catalogue } from '../../profiles/catalogue.js';
import { placeExportedBy } from '../../profiles/completeness.js';
import { storedNameOf } from '../../profiles/default-profile.js';
import { describeDependants, findDependants } from '../../profiles/dependants.js';
import { fingerprint, settingOf } from '../../profiles/entry.js';
import { exportedBy } from '../../profiles/helper-line.js';
import { listProfiles, type Listed } from '../../profiles/listing.js';
import { placeInLine } from '../../profiles/peer-settings.js';
import { Keychain } from '../../profiles/places/keychain.js';
import { KEY_ID } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { describeOrigin, failureOrThrow } from '../../system/errors.js';
import { exportWords } from '../../system/installation.js';
import { notice, say } from '../../system/terminal/output.js';
import { confirmAction } from '../../system/terminal/questions.js';
import { keyFingerprintOf, labelOf } from '../inventory.js';
import { rewriteLines, writtenLines, type WrittenLine } from '../written-lines.js';
import { findAwsVaultLines, warnOfAwsVaultLines } from './aws-vault-lines.js';
import type { StoredKey } from './store.js';

/** Names what needs a stored key, before the key is replaced or removed. */
export function warnOfDependants(context: Context, { store, name }: StoredKey): Promise<void> {
  return ifConfigIsReadable(context, async (catalogue) => {
    const uri = store.uri(name);
    const isOutranked = (await rowsNamed(catalogue, name)).some((row) => row.profile.uri === uri && row.isShadowed);
    const dependants = (await findDependants(catalogue))(isOutranked ? uri : name, uri);
    if (dependants.length > 0) say(`warning: the key of ${name} is needed by ${describeDependants(dependants)}`);
  });
}

/** The line that `import` left for a key that has been removed since must lead to its successor, in whichever store. */
export function leadLineTo(context: Context, { store, name }: StoredKey): Promise<void> {
  return ifConfigIsReadable(context, async (catalogue) => {
    const isForName = ({ setting, header }: WrittenLine) =>
      storedNameOf(header) === name && placeInLine(setting.value, name);
    const asked = writtenLines(catalogue.aws.credentials).find(isForName)?.call.label;
    if (!asked || asked === store.uri(name) || (await catalogue.find(asked))) return;
    const rewritten = await rewriteLines(context, isForName, exportWords(store.uri(name)));
    for (const origin of rewritten) notice(`${describeOrigin(origin)} now asks for the new key`);
  });
}

/** After a key was stored as `storedUri`, or removed, says what the bare name means wherever that could surprise. */
export function warnOfNamesakes(context: Context, name: string, storedUri?: string): Promise<void> {
  return ifConfigIsReadable(context, async (catalogue) => {
    const [winner, ...shadowed] = (await rowsNamed(catalogue, name)).map(({ profile }) => profile);
    if (!winner) return;
    if (!storedUri && placeExportedBy(winner)) {
      const line = describeOrigin(settingOf(winner.settings, 'credential_process') ?? winner);
      return say(`warning: ${line} still asks for a stored key, so store another or delete that line`);
    }
    if (storedUri && winner.uri !== storedUri) {
      return say(`warning: ${name} in ${describeOrigin(winner)} outranks it, so launch it as ${storedUri}`);
    }
    if (!storedUri) return say(`warning: ${name} now means the profile in ${describeOrigin(winner)}`);
    for (const other of shadowed) say(`warning: the ${name} in ${describeOrigin(other)} is now ${other.uri}`);
    const dependants = shadowed.length > 0 ? (await findDependants(catalogue))(name, name) : [];
    if (dependants.length > 0) say(`warning: the stored key now also serves ${describeDependants(dependants)}`);
  });
}

/** Asks before a rotation ends a key that other labels have a copy of. */
export async function confirmCopies(
  catalogue: Catalogue,
  { store, name }: StoredKey,
  keyId: string,
  yes: boolean,
): Promise<void> {
  await new Keychain(catalogue.context).readHoldersOf(keyId, name).catch(() => undefined);
  const copies = (await listProfiles(catalogue)).filter(
    ({ profile }) => profile.uri !== store.uri(name) && keyFingerprintOf(profile) === fingerprint(KEY_ID, keyId),
  );
  const lines = await findAwsVaultLines(catalogue, name);
  warnOfAwsVaultLines(lines);
  // Where the stored key already stands in for the label's own line, only other AWS clients run that line.
  const inUse = lines.filter(({ profile, line }) => profile !== name || !exportedBy('aws-vault', line.value));
  const labels = [...copies.map(labelOf), ...inUse.map(({ profile }) => profile)];
  if (labels.length === 0) return;
  await confirmAction(catalogue.context, `The same key is in ${labels.join(', ')}, and will stop working. Go on`, yes);
}

/** Highest priority first. */
async function rowsNamed(catalogue: Catalogue, name: string): Promise<Listed[]> {
  return (await listProfiles(catalogue, true, name)).filter(({ profile }) => profile.name === name);
}

/** A broken config must not stop the change of a key, nor turn a finished change into a failure. */
export async function ifConfigIsReadable(context: Context, warn: (catalogue: Catalogue) => Promise<unknown>) {
  try {
    await warn(new Catalogue(context));
  } catch (error) {
    notice(`warning: cannot tell which labels this affects: ${failureOrThrow(error).message}`);
  }
}
