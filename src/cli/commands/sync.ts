import { readRegion } from '../../manage/sync/address.js';
import { checkTemplate } from '../../manage/sync/names.js';
import { syncProfiles } from '../../manage/sync/sync.js';
import { launchLine } from '../../system/command-line/command-words.js';
import { Failure, UsageFailure } from '../../system/errors.js';
import { notice, printLines } from '../../system/terminal/output.js';
import { count } from '../../system/terminal/wording.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [name] }: Arguments): Promise<void> {
  const { 'dry-run': dryRun = false, prune = false, 'use-device-code': useDeviceCode } = options;
  const template = checked('--name', options.name, checkTemplate);
  const region = checked('--region', options.region, readRegion);
  const result = await syncProfiles(context, name, { dryRun, prune, template, region, useDeviceCode });
  const { added, removed, gone, kept, file, firstLabel } = result;
  printLines([...added.map((label) => `+ ${label}`), ...removed.map((label) => `- ${label}`)]);

  const [adding, removing] = dryRun ? ['would add', 'remove'] : ['added', 'removed'];
  for (const session of result.newSessions) notice(`${adding} the session ${session}`);
  if (added.length + removed.length > 0) {
    notice(
      `${adding} ${count(added.length, 'profile')}${prune ? ` and ${removing} ${removed.length}` : ''} in ${file}`,
    );
  } else if (result.isWhole && result.newSessions.length === 0) notice(`${file} is up to date`);
  if (gone.length > 0) notice(`you no longer have access to ${gone.join(', ')}; --prune removes them`);
  for (const one of kept) notice(`you no longer have access to ${one.name}, but it stays: ${one.reason}`);
  if (firstLabel && !dryRun) notice(`each profile is a label. To open a shell in one: ${launchLine(firstLabel)}`);
}

function checked(option: string, value: string | undefined, check: (value: string) => string): string | undefined {
  try {
    return value === undefined ? undefined : check(value);
  } catch (error) {
    throw error instanceof Failure ? new UsageFailure(`${option}: ${error.message}`, error.hint) : error;
  }
}
