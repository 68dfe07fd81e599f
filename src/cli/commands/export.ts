import { obtainCredentials } from '../../credentials/obtain.js';
import { EXPORT_FORMATS, type ExportFormat } from '../../launch/environment/export-formats.js';
import { forAllRuns, withSavedEnv } from '../../launch/environment/saved-env.js';
import { requireUseRecord } from '../../manage/use/record.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { print } from '../../system/terminal/output.js';
import { COMMANDS, usageFailure, type Arguments } from '../grammar.js';
import { requestOf } from '../request.js';

export async function run({ context: caller, options, words: [label = ''] }: Arguments): Promise<void> {
  const saved = options.context && forAllRuns(requireUseRecord(options.context).surroundings);
  const catalogue = new Catalogue(saved ? withSavedEnv(caller, saved) : caller);
  const { save: name, format = COMMANDS.export.defaultFormat, yes = false } = options;
  const request = requestOf(options);
  if (name !== undefined) {
    if (options.format !== undefined) throw usageFailure('export', '--save prints nothing, so it takes no --format');
    return (await import('../../manage/saved-keys/save.js')).saveKeys(catalogue, { label, request, yes, name });
  }
  const { plan, credentials } = await obtainCredentials(catalogue, label, request, yes);
  const lines = await EXPORT_FORMATS[format as ExportFormat](credentials, plan, catalogue);
  print(`${lines.join('\n')}\n`);
}
