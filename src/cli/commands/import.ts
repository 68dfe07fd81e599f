import type { ExitStatus } from '../../launch/child/exit-status.js';
import { storeKeys } from '../../manage/keys/add-and-remove.js';
import { checkNewLabel } from '../../manage/keys/checks.js';
import { isPlainFile, readKeyDownload } from '../../manage/keys/download.js';
import { storeFor } from '../../manage/keys/find-stored.js';
import { importFromAwsVault } from '../../manage/keys/from-aws-vault.js';
import { importFromCredentials } from '../../manage/keys/from-credentials.js';
import type { ImportTarget } from '../../manage/keys/importing.js';
import type { Context } from '../../system/context.js';
import { notice, say } from '../../system/terminal/output.js';
import { usageFailure, type Arguments } from '../grammar.js';

const SOURCES = new Map([
  ['aws-vault', importFromAwsVault],
  ['credentials', importFromCredentials],
]);

export async function run({ context, options, words }: Arguments): Promise<ExitStatus | void> {
  const { from, gpg, label, yes = false } = options;
  if (from === undefined) {
    const [file, ...more] = words;
    if (file === undefined) throw usageFailure('import', 'import needs more arguments');
    if (more.length > 0) throw usageFailure('import', 'import got too many arguments');
    return importDownload(context, file, label, { gpg, yes });
  }
  const importFrom = SOURCES.get(from);
  if (!importFrom) throw usageFailure('import', `--from: choose from ${[...SOURCES.keys()].join(', ')}`);
  if (label !== undefined) throw usageFailure('import', '--from keeps each name, so it takes no --label');
  const failed = await importFrom(context, words, { gpg, yes });
  if (failed.length > 0) say(`not imported: ${failed.join(', ')}`);
  return { status: failed.length > 0 ? 1 : 0 };
}

async function importDownload(context: Context, file: string, label: string | undefined, target: ImportTarget) {
  const keys = [...readKeyDownload(file, label)];
  for (const [name] of keys) checkNewLabel(name, 'Choose another with --label.');
  const sources = new Map(keys.map(([name, pair]) => [name, () => pair]));
  await storeKeys(context, storeFor(context, target.gpg), sources, target.yes);
  if (isPlainFile(file)) notice(`${file} still holds the secret in plain text, so delete it`);
}
