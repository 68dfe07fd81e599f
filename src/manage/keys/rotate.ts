import type { Signer } from '../../aws/client.js';
import { AccessKeys } from '../../aws/iam.js';
import { isRefusal, Refusal } from '../../aws/refusal.js';
import { getCallerIdentity } from '../../aws/sts.js';
import { noteRetiredKey } from '../../credentials/retired-keys.js';
import type { Plan, Request } from '../../credentials/types.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { fingerprint } from '../../profiles/entry.js';
import { listProfiles } from '../../profiles/listing.js';
import { Keychain } from '../../profiles/places/keychain.js';
import { KEY_ID } from '../../profiles/settings.js';
import { launchLine } from '../../system/command-words.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { withLock } from '../../system/files/lock.js';
import { notice } from '../../system/terminal/output.js';
import { confirmAction } from '../../system/terminal/questions.js';
import { MINUTE, SECOND, sleep } from '../../system/time.js';
import { keyFingerprintOf, labelOf } from '../inventory.js';
import type { StoredKey } from './find-stored.js';
import { carryMfaSession, planForUser, signingAs } from './iam-user.js';
import { Journal } from './rotate-journal.js';

/** How long IAM may take until a new key works everywhere. */
const LONGEST_DELAY = MINUTE;
/** STS takes a signature from a clock that is this far off. */
const CLOCK_TOLERANCE = 15 * MINUTE;

/** Makes a new key, proves it, stores it, and only then deletes the old one. The stored key works at every moment. */
export function rotateKey(context: Context, stored: StoredKey, request: Request, yes: boolean): Promise<void> {
  const { store, name } = stored;
  return withLock(context, `key ${store.uri(name)}`, async () => {
    const catalogue = new Catalogue(context);

    const { accessKeyId: oldId } = await store.read(name);
    if (!oldId.startsWith('AKIA')) {
      throw new Failure(`${name} is not an AWS access key`, 'Rotate it where it was issued.');
    }
    const plan = await planForUser(catalogue, store.uri(name), request);
    const iam = new AccessKeys(plan.connection, signingAs(plan));
    const journal = new Journal(context, store.uri(name));
    if (await finishEarlierRotation(plan, iam, journal, oldId, yes)) return;

    await confirmSharedKey(catalogue, stored, oldId, yes);
    journal.write({ oldId, startedAt: Date.now() });
    const keys = await iam.create().catch((error: unknown) => {
      if (error instanceof Refusal && error.status < 500) journal.clear();
      throw error;
    });
    try {
      journal.write({ oldId, newId: keys.accessKeyId, startedAt: Date.now() });
      noteRetiredKey(context, fingerprint(KEY_ID, oldId), await prove(plan, keys));
      await store.write(name, keys);
    } catch (error) {
      await abandon(stored, iam, journal, keys.accessKeyId);
      throw error;
    }
    carryMfaSession(plan, keys);
    await deleteOldKey(iam, journal, oldId, keys.accessKeyId);
  });
}

/** Tells whether that was the whole job. Otherwise there is now room for a second key. */
async function finishEarlierRotation(
  { context, profile }: Plan,
  iam: AccessKeys,
  journal: Journal,
  storedId: string,
  yes: boolean,
): Promise<boolean> {
  const other = (await iam.list()).find(({ id }) => id !== storedId);
  const earlier = journal.read();
  if (!other) return false;
  if (earlier?.newId === storedId && earlier.oldId === other.id) {
    await deleteOldKey(iam, journal, other.id, storedId);
    return true;
  }

  const isUnanswered =
    earlier?.oldId === storedId && !earlier.newId && Math.abs(other.createdAt - earlier.startedAt) < CLOCK_TOLERANCE;
  if (isUnanswered) {
    await confirmAction(context, `Delete ${other.id}, which an interrupted rotation seems to have made`, yes);
  } else if (earlier?.oldId !== storedId || earlier.newId !== other.id) {
    throw new Failure(
      `cannot make a new key: IAM allows two, and this user also has ${other.id}`,
      `If that one is no longer needed: ${launchLine(profile.uri)}${profile.settings.has('mfa_serial') ? '' : ' --no-session'} -- aws iam delete-access-key --access-key-id ${other.id}`,
    );
  }
  await iam.delete(other.id);
  notice(`deleted ${other.id}, which an interrupted rotation had left`);
  return false;
}

async function confirmSharedKey(
  catalogue: Catalogue,
  { store, name }: StoredKey,
  id: string,
  yes: boolean,
): Promise<void> {
  // A launch reads only its own item, so the others may not be known yet.
  const keychain = new Keychain(catalogue.context);
  if (keychain.names().some((other) => other !== name)) await keychain.readAll().catch(() => undefined);
  const copies = (await listProfiles(catalogue)).filter(
    ({ profile }) => profile.uri !== store.uri(name) && keyFingerprintOf(profile) === fingerprint(KEY_ID, id),
  );
  if (copies.length > 0) {
    await confirmAction(
      catalogue.context,
      `The same key is in ${copies.map(labelOf).join(', ')}, and will stop working. Go on`,
      yes,
    );
  }
}

/** Gives the account of the new key, once that works. */
async function prove({ connection }: Plan, keys: Signer): Promise<string> {
  const deadline = Date.now() + LONGEST_DELAY;
  for (let wait = SECOND / 4; ; wait = Math.min(2 * wait, 4 * SECOND)) {
    try {
      return (await getCallerIdentity(connection, keys)).account;
    } catch (error) {
      if (!isRefusal(error, 'InvalidClientTokenId') || Date.now() > deadline) throw error;
      notice('waiting for the new key to work');
      await sleep(wait);
    }
  }
}

/** A store may fail after it has kept the key, so the new one goes only once the old is seen to be still there. */
async function abandon({ store, name }: StoredKey, iam: AccessKeys, journal: Journal, newId: string): Promise<void> {
  try {
    if ((await store.read(name)).accessKeyId === newId) return;
    await iam.delete(newId);
    journal.clear();
    notice(`the new key was deleted again, and ${name} keeps the old one`);
  } catch {
    notice('both keys are active; run awsenv rotate again to clear up');
  }
}

async function deleteOldKey(iam: AccessKeys, journal: Journal, oldId: string, newId: string): Promise<void> {
  await iam.delete(oldId).catch((error: unknown) => {
    if (!(error instanceof Failure)) throw error;
    throw new Failure(error.message, 'The new key is stored and works. Run awsenv rotate again to delete the old one.');
  });
  journal.clear();
  notice(`the key is now ${newId}, and ${oldId} is deleted`);
}
