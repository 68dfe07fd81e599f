import type { AccessKeys } from '../../aws/iam.js';
import { isRefusal, Refusal } from '../../aws/refusal.js';
import { getCallerIdentity } from '../../aws/sts.js';
import { noteRetiredKey } from '../../credentials/guards/retired-keys.js';
import type { Plan, Request } from '../../credentials/types.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { fingerprint } from '../../profiles/entry.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import { KEY_ID } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { Failure, failureOrThrow, withHint } from '../../system/errors.js';
import { noteOf, type Note } from '../../system/files/notes.js';
import { notice } from '../../system/terminal/output.js';
import { MINUTE, SECOND, sleep } from '../../system/time.js';
import { confirmCopies } from './affected-labels.js';
import { carryMfaSession, iamOf, planForUser, withKeys } from './iam-user.js';
import { deleteWithProof, storeWithProof, UnknownOutcome } from './proof.js';
import { deleteSecondKey, findSecondKey } from './second-key.js';
import { withKeyLocked, type StoredKey } from './store.js';

/** How long IAM may take until a new key works everywhere. */
const LONGEST_DELAY = MINUTE;

/** How far a rotation got, so that the next one can tell a key that it left from one that the user made. */
type Journal = Note<{ oldId: string; newId?: string; startedAt: number }>;

export interface Rotation extends StoredKey {
  /** Leads to the credentials of the key's user. */
  plan: Plan;
  iam: AccessKeys;
  journal: Journal;
  /** The id of the key that the store held at the start. */
  storedId: string;
}

/** Makes a new key, proves it, stores it, and only then deletes the old one. The stored key works at every moment. */
export function rotateKey(context: Context, stored: StoredKey, request: Request, yes: boolean): Promise<void> {
  const { store, name } = stored;
  return withKeyLocked(context, stored, async () => {
    const oldKeys = await store.read(name);
    const storedId = oldKeys.accessKeyId;
    if (!storedId.startsWith('AKIA')) {
      throw new Failure(`${name} is not an AWS access key`, 'Rotate it where it was issued.');
    }
    const catalogue = new Catalogue(context);
    const plan = withKeys(await planForUser(catalogue, store.uri(name), request), oldKeys);
    const journal: Journal = noteOf(context, 'rotation', store.uri(name));
    const rotation = { ...stored, plan, iam: iamOf(plan), journal, storedId };

    const second = await findSecondKey(rotation);
    const earlier = journal.read();
    if (second && earlier?.oldId === second.id && earlier.newId === storedId) {
      return deleteOldKey(rotation.iam, journal, second.id, storedId);
    }
    if (second) await deleteSecondKey(rotation, second);
    await store.checkWritable(name);
    await confirmCopies(catalogue, stored, storedId, yes);

    const newKeys = await createKey(rotation);
    await storeNewKey(rotation, newKeys);
    const newPlan = withKeys(plan, newKeys);
    carryMfaSession(plan, newPlan);
    // The new key signs, so that a retry after a lost reply is still heard.
    await deleteOldKey(iamOf(newPlan), journal, storedId, newKeys.accessKeyId);
  });
}

async function createKey({ iam, journal, storedId }: Rotation): Promise<KeyPair> {
  journal.write({ oldId: storedId, startedAt: Date.now() });
  return iam.create().catch((error: unknown) => {
    // Only IAM's own refusal shows that no key was made.
    if (error instanceof Refusal && error.status < 500) journal.remove();
    throw error;
  });
}

/** Proves and stores the new key. It is deleted again only where the store is known not to have it. */
async function storeNewKey(rotation: Rotation, keys: KeyPair): Promise<void> {
  const { store, name, plan, iam, journal, storedId } = rotation;
  try {
    journal.write({ oldId: storedId, newId: keys.accessKeyId, startedAt: Date.now() });
    const { account } = await onceKeyWorks(() => getCallerIdentity(plan.connection, keys));
    noteRetiredKey(plan.context, fingerprint(KEY_ID, storedId), account);
    await storeWithProof(store, name, keys);
  } catch (error) {
    const unfinished = withHint(failureOrThrow(error), 'Both keys are active. Run awsenv rotate again to finish.');
    if (error instanceof UnknownOutcome) throw unfinished;
    await deleteWithProof(iam, keys.accessKeyId).catch(() => Promise.reject(unfinished));
    journal.remove();
    notice(`the new key was deleted again, and ${name} keeps the old one`);
    throw error;
  }
}

async function deleteOldKey(iam: AccessKeys, journal: Journal, oldId: string, newId: string): Promise<void> {
  await onceKeyWorks(() => deleteWithProof(iam, oldId)).catch((error: unknown) => {
    const hint = 'The new key is stored and works. Run awsenv rotate again to delete the old one.';
    throw withHint(failureOrThrow(error), hint);
  });
  journal.remove();
  notice(`the key is now ${newId}, and ${oldId} is deleted`);
}

/** Repeats a call that the new key signs, for as long as that key may be unknown to the service. */
async function onceKeyWorks<T>(call: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + LONGEST_DELAY;
  for (let wait = SECOND / 4; ; wait = Math.min(2 * wait, 4 * SECOND)) {
    try {
      return await call();
    } catch (error) {
      const cause = error instanceof UnknownOutcome ? error.cause : error;
      if (!isRefusal(cause, 'InvalidClientTokenId') || Date.now() > deadline) throw error;
      notice('waiting for the new key to work');
      await sleep(wait);
    }
  }
}
