// The second half of `sync`: a profile for each account and role that the portals offer.

import type { Catalogue } from '../../profiles/catalogue.js';
import { openStore } from '../../profiles/choose-store.js';
import { listProfiles } from '../../profiles/listing.js';
import { readTeams } from '../../profiles/teams/record.js';
import type { Portal } from '../../sso/portal.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { catalogueOf, Draft } from '../draft.js';
import { discover } from './discover.js';
import { editFiles } from './edit-files.js';
import type { Discovery } from './edit.js';
import { portalsToSync, type SyncedPortal } from './portals.js';
import { confirmMovedVariables } from './rename.js';
import type { AfterTeams, SyncOptions, SyncResult } from './types.js';

/** Asks AWS first, and then changes the files in one step, so that a failure midway changes nothing. */
export async function syncProfiles(
  context: Context,
  name: string | undefined,
  options: SyncOptions,
  afterTeams?: AfterTeams,
): Promise<SyncResult> {
  const config = new Draft(context, 'config').startFrom(afterTeams?.config);
  const catalogue = catalogueOf(context, config, new Draft(context, 'credentials'));
  await openStore(catalogue);
  const synced: SyncedPortal[] = [];
  for (const one of name === undefined && afterTeams ? afterTeams.sessions : [name]) {
    synced.push(...(await portalsToSync(catalogue, one, options.region)));
  }
  for (const { portal } of synced) refuseOtherRegion(catalogue, portal, options.region);
  const { teams } = afterTeams?.record ?? readTeams(context);
  const discoveries: Discovery[] = [];
  for (const one of synced) discoveries.push(await discover(catalogue, teams, one, options));
  // A new profile must not take over a label that lives in another place, with or without that place's prefix.
  const labels = (await listProfiles(catalogue)).flatMap(({ profile }) => [profile.name, profile.uri]);
  const elsewhere = [...labels, ...(afterTeams?.removed ?? [])];

  const edit = (dryRun: boolean) =>
    editFiles(context, { name, synced, discoveries, elsewhere, afterTeams }, { ...options, dryRun });
  // The files are read again after the question, since the user may have edited them meanwhile.
  const preview = options.rename || options.dryRun ? await edit(true) : undefined;
  if (preview) await confirmMovedVariables(context, preview.movedVariables, options.yes || options.dryRun);
  return preview && options.dryRun ? preview : edit(false);
}

function refuseOtherRegion({ aws }: Catalogue, portal: Portal, region = portal.region): void {
  if (region === portal.region) return;
  throw new Failure(
    `--region is for a new portal, and ${portal.startUrl} is already set up in ${portal.region}`,
    `Leave --region out, or change its sso_region in ${aws.config.file}.`,
  );
}
