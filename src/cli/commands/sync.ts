import type { ExitStatus } from '../../launch/child/exit-status.js';
import { readRegion } from '../../manage/sync/address.js';
import { checkTemplate } from '../../manage/sync/naming.js';
import { syncProfiles } from '../../manage/sync/sync.js';
import { syncTeams, type TeamOptions } from '../../manage/teams/sync-teams.js';
import { Failure, UsageFailure } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { usageFailure, type Arguments } from '../grammar.js';
import { reportSync } from '../sync-report.js';
import { askToTake, hasNews, reportFaults, reportTeams } from '../team-report.js';

export async function run(input: Arguments): Promise<ExitStatus> {
  const { context, words } = input;
  const [name] = words;
  const options = syncOptionsOf(input);
  // A named portal is synced by what the last run has copied.
  const readsFolders = name === undefined || options.from !== undefined;
  const teams = readsFolders
    ? await syncTeams(context, options, (lines) => askToTake(context, lines, options))
    : undefined;
  if (teams) reportTeams(teams, options);

  try {
    if (teams && options.dryRun && !options.yes && teams.concerns.length > 0) {
      // A line that has had no yes may name a browser or an endpoint.
      notice('no portal was asked, since that would use those lines; --dry-run --yes asks them');
    } else if (!options.forget) {
      const result = await syncProfiles(context, name, options, teams?.forPortals);
      reportSync(result, options, teams !== undefined && hasNews(teams));
    }
    await teams?.finish?.();
  } finally {
    if (teams) reportFaults(teams);
  }
  return { status: teams?.faults.length ? 1 : 0 };
}

function syncOptionsOf({ options, words }: Arguments): TeamOptions {
  const { 'dry-run': dryRun = false, prune = false, rename = false, yes = false, from, forget = false } = options;
  if (from === '') throw usageFailure('sync', '--from needs a folder');
  if (forget && from === undefined) throw usageFailure('sync', '--forget needs --from FOLDER');
  if (forget && (words.length > 0 || rename || options.name !== undefined)) {
    throw usageFailure('sync', '--forget asks no portal, so it takes none, and neither --name nor --rename');
  }
  const template = checked('--name', options.name, checkTemplate);
  const region = checked('--region', options.region, readRegion);
  return { dryRun, prune, rename, yes, from, forget, template, region, useDeviceCode: options['use-device-code'] };
}

function checked(option: string, value: string | undefined, check: (value: string) => string): string | undefined {
  try {
    return value === undefined ? undefined : check(value);
  } catch (error) {
    throw error instanceof Failure ? new UsageFailure(`${option}: ${error.message}`, error.hint) : error;
  }
}
