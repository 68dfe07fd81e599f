import { findStoredKey } from '../../manage/keys/find-stored.js';
import { rotateKey } from '../../manage/keys/rotate.js';
import type { Arguments } from '../grammar.js';
import { requestOf } from '../options.js';

export async function run({ context, options, words: [label = ''] }: Arguments): Promise<void> {
  await rotateKey(context, await findStoredKey(context, label, options.gpg), requestOf(options), options.yes ?? false);
}
