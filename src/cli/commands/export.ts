import { obtainCredentials } from '../../credentials/obtain.js';
import { EXPORT_FORMATS, type ExportFormat } from '../../launch/environment/export-formats.js';
import { forAllRuns, withSavedEnv } from '../../launch/environment/saved-env.js';
import { requireUseRecord } from '../../manage/use/record.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { print } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';
import { requestOf } from '../request.js';

export async function run({ context: caller, options, words: [label = ''] }: Arguments): Promise<void> {
  const saved = options.context && forAllRuns(requireUseRecord(options.context).surroundings);
  const catalogue = new Catalogue(saved ? withSavedEnv(caller, saved) : caller);
  const { plan, credentials } = await obtainCredentials(catalogue, label, requestOf(options), options.yes ?? false);
  const lines = await EXPORT_FORMATS[options.format as ExportFormat](credentials, plan, catalogue);
  print(`${lines.join('\n')}\n`);
}
