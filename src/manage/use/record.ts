import type { SavedEnv } from '../../launch/environment/saved-env.js';
import type { Dialect } from '../../profiles/formats/aws-file.js';
import { Failure } from '../../system/errors.js';
import { readJsonIfWhole } from '../../system/files/read.js';

/** What `use` keeps beside the config, for the default's credential_process and for `--undo`. It holds no key. */
export interface UseRecord {
  version: 1;
  surroundings: SavedEnv;
  /** What `use` wrote under `[default]`. Anything else there is the user's. */
  written: Record<string, string>;
  /** How the headers of the former default were spelled, in the order of the file. */
  headers: Record<Dialect, string[]>;
  createdConfig: boolean;
  addedLineEnd: boolean;
}

export function readUseRecord(file: string): UseRecord | undefined {
  const record = readJsonIfWhole(file);
  if (typeof record?.version !== 'number') return undefined;
  if (record.version === 1) return record as unknown as UseRecord;
  throw new Failure(`${file} was written by a newer awsenv`, 'Update awsenv.');
}

export function requireUseRecord(file: string): UseRecord {
  const record = readUseRecord(file);
  if (record) return record;
  throw new Failure(
    `${file}, which awsenv use wrote, is missing or damaged`,
    'Run awsenv use LABEL again. awsenv current shows the label.',
  );
}
