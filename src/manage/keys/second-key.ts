// IAM allows a user two keys, so a rotation needs the second place free.

import { isRefusal } from '../../aws/refusal.js';
import { launchLine } from '../../system/command-line/command-words.js';
import { Failure } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { ask } from '../../system/terminal/questions.js';
import { MINUTE } from '../../system/time.js';
import { deleteWithProof } from './proof.js';
import type { Rotation } from './rotate.js';
import { addCommand } from './store.js';
import { OTHER_PARTITION_HINT } from './try-key.js';

/** STS takes a signature from a clock that is this far off. */
const CLOCK_TOLERANCE = 15 * MINUTE;

interface ListedKey {
  id: string;
  createdAt: number;
}

/** The user's key besides the stored one. Fails if AWS does not take the stored one. */
export async function findSecondKey(rotation: Rotation): Promise<ListedKey | undefined> {
  const { iam, name, storedId } = rotation;
  const unknown = new Failure(
    `AWS no longer knows the key of ${name} (${storedId}): it was deleted or made inactive`,
    `Make a new key in the IAM console, and store it:  ${addCommand(rotation)}\n${OTHER_PARTITION_HINT}`,
  );
  const keys = await iam.list().catch((error: unknown) => {
    if (!isRefusal(error, 'SignatureDoesNotMatch')) throw isRefusal(error, 'InvalidClientTokenId') ? unknown : error;
    throw new Failure(`the stored secret of ${name} is wrong`, `Store the key again:  ${addCommand(rotation)}`);
  });
  // An MFA session goes on working after its key is deleted.
  if (!keys.some(({ id }) => id === storedId)) throw unknown;
  return keys.find(({ id }) => id !== storedId);
}

/** Deletes the second key if the journal proves that an earlier rotation made it, or if the user types its id. */
export async function deleteSecondKey(rotation: Rotation, { id, createdAt }: ListedKey): Promise<void> {
  const { iam, journal, plan, storedId } = rotation;
  const earlier = journal.read();
  const isOwn = earlier?.oldId === storedId && earlier.newId === id;
  const mayBeOwn =
    earlier?.oldId === storedId && !earlier.newId && Math.abs(createdAt - (earlier.startedAt ?? 0)) < CLOCK_TOLERANCE;
  const wayOut = `If that one is no longer needed${howToDelete(rotation, id)}`;
  if (!isOwn && !mayBeOwn) {
    throw new Failure(`cannot make a new key: IAM allows two, and this user also has ${id}`, wayOut);
  }
  if (!isOwn) {
    const doubt = `${id} may be from an interrupted rotation, or a key that you made`;
    const answer = await ask(plan.context, {
      prompt: `${doubt}. To delete it, type its last four characters: `,
      otherwise: {
        need: `${doubt}, so deleting it needs a typed answer`,
        wayOut: `Run the command in a terminal; --yes is no answer to this.\n${wayOut}`,
      },
    });
    if (![id, id.slice(-4)].includes(answer.trim().toUpperCase())) throw new Failure('cancelled: nothing was changed');
  }
  await deleteWithProof(iam, id);
  notice(isOwn ? `deleted ${id}, which an interrupted rotation had left` : `deleted ${id}`);
}

function howToDelete({ plan }: Rotation, id: string): string {
  const { settings, uri } = plan.profile;
  // A launch of a role, or one with no MFA where the user needs it, would be refused.
  if (settings.has('role_arn') || (plan.withMfa && !settings.has('mfa_serial'))) {
    return ', delete it in the IAM console.';
  }
  const launch = `${launchLine(uri)}${settings.has('mfa_serial') ? '' : ' --no-session'}`;
  return `: ${launch} -- aws iam delete-access-key --access-key-id ${id}`;
}
