import { findStoredKey, noticeNamesakes } from '../../manage/keys/find-stored.js';
import { notice } from '../../system/terminal/output.js';
import { confirmAction } from '../../system/terminal/questions.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [label = ''] }: Arguments): Promise<void> {
  const { store, name } = await findStoredKey(context, label, options.gpg);
  await confirmAction(context, `Remove the key of ${name} from ${store.describe(name)}`, options.yes ?? false);
  await store.remove(name);
  notice(`removed ${name} from ${store.describe(name)}; the key itself is still active at AWS`);
  await noticeNamesakes(context, name);
}
