import { checkNewLabel, storeKeys } from '../../manage/add.js';
import { readKeyDownload } from '../../manage/key-download.js';
import { storeFor } from '../../manage/key-stores.js';
import { notice } from '../../system/output.js';
import type { Arguments } from '../grammar.js';

export async function run({ options, words: [file = ''] }: Arguments): Promise<void> {
  const keys = [...readKeyDownload(file, options.label)];
  for (const [label] of keys) checkNewLabel(label);
  await storeKeys(
    storeFor(options.gpg),
    new Map(keys.map(([label, pair]) => [label, () => pair])),
    options.yes ?? false,
  );
  notice(`${file} still holds the secret in plain text, so delete it`);
}
