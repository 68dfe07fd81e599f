// A label with no region borrows the user's, under both names: the Python SDK reads only AWS_DEFAULT_REGION, and the
// JavaScript SDK only AWS_REGION. That region may be a folder's, and must then end where the folder does.

import { defined, type Variables } from '../../system/context.js';
import type { UndoRecord } from './undo-record.js';

export const REGION_VARIABLES = ['AWS_REGION', 'AWS_DEFAULT_REGION'];

export function lendRegion({ AWS_REGION, AWS_DEFAULT_REGION }: Variables): Variables {
  return defined({
    AWS_REGION: AWS_REGION || AWS_DEFAULT_REGION || undefined,
    AWS_DEFAULT_REGION: AWS_DEFAULT_REGION || AWS_REGION || undefined,
  });
}

/** Both names where `given` only repeats the user's region. An alias may have taken its source's instead. */
export function lentRegionNames(record: Pick<UndoRecord, 'given' | 'isRegionLent'>, own: Variables): string[] {
  const { AWS_REGION: region } = record.given;
  return record.isRegionLent && region && region === lendRegion(own).AWS_REGION ? REGION_VARIABLES : [];
}
