import { readRegion } from '../../manage/sync/address.js';
import { checkTemplate } from '../../manage/sync/names.js';
import { syncProfiles } from '../../manage/sync/sync.js';
import { Failure, UsageFailure } from '../../system/errors.js';
import type { Arguments } from '../grammar.js';
import { reportSync } from '../sync-report.js';

export async function run({ context, options, words: [name] }: Arguments): Promise<void> {
  const {
    'dry-run': dryRun = false,
    prune = false,
    rename = false,
    yes = false,
    'use-device-code': useDeviceCode,
  } = options;
  const template = checked('--name', options.name, checkTemplate);
  const region = checked('--region', options.region, readRegion);
  const result = await syncProfiles(context, name, { dryRun, prune, rename, yes, template, region, useDeviceCode });
  reportSync(result, { dryRun, prune });
}

function checked(option: string, value: string | undefined, check: (value: string) => string): string | undefined {
  try {
    return value === undefined ? undefined : check(value);
  } catch (error) {
    throw error instanceof Failure ? new UsageFailure(`${option}: ${error.message}`, error.hint) : error;
  }
}
