import type { Request } from '../credentials/types.js';
import type { Variables } from '../system/context.js';
import { Failure } from '../system/errors.js';
import { readJsonIfWhole } from '../system/files/read.js';
import type { Surroundings } from './surroundings.js';

/** Written for each launch, so that a renewal asks for the same thing in the same way. */
export interface LaunchRecord {
  version: 1;
  label: string;
  request: Request;
  /** With `account`, what the launch started as. A renewal must not move it. */
  planKey: string;
  account?: string;
  legacyFile: string;
  folder?: string;
  surroundings: Surroundings;
  awsVariables: Variables;
}

export function readLaunchRecord(file: string | undefined): LaunchRecord {
  const record = file ? readJsonIfWhole(file) : undefined;
  if (record?.version === 1) return record as unknown as LaunchRecord;
  throw new Failure('the launch that started this program has ended', 'Start it again with awsenv LABEL.');
}
