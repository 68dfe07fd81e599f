import { findStoredKey, refuseOutranked } from '../../manage/keys/find-stored.js';
import { rotateKey } from '../../manage/keys/rotate.js';
import type { Arguments } from '../grammar.js';
import { requestOf } from '../request.js';

export async function run({ context, options, words: [label = ''] }: Arguments): Promise<void> {
  const stored = await findStoredKey(context, label, options.gpg, 'rotate');
  await refuseOutranked(context, label, stored);
  await rotateKey(context, stored, requestOf(options), options.yes ?? false);
}
