import { removeKey } from '../../manage/keys/add-and-remove.js';
import { findStoredKey } from '../../manage/keys/find-stored.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [label = ''] }: Arguments): Promise<void> {
  await removeKey(context, await findStoredKey(context, label, options.gpg, 'remove'), options.yes ?? false);
}
