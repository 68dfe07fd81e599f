import { findStoredKey } from '../../manage/key-stores.js';
import { rotateKey } from '../../manage/rotate.js';
import type { Arguments } from '../grammar.js';
import { requestOf } from '../options.js';

export async function run({ options, words: [label = ''] }: Arguments): Promise<void> {
  await rotateKey(await findStoredKey(label, options.gpg), requestOf(options), options.yes ?? false);
}
