import { checkNewLabel, storeKeys } from '../../manage/keys/add.js';
import { readKeyDownload } from '../../manage/keys/download.js';
import { storeFor } from '../../manage/keys/find-stored.js';
import { notice } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [file = ''] }: Arguments): Promise<void> {
  const keys = [...readKeyDownload(file, options.label)];
  for (const [label] of keys) checkNewLabel(label);
  await storeKeys(
    context,
    storeFor(context, options.gpg),
    new Map(keys.map(([label, pair]) => [label, () => pair])),
    options.yes ?? false,
  );
  notice(`${file} still holds the secret in plain text, so delete it`);
}
