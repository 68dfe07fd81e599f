// What one portal offers, and what the files say about the names and the region of its profiles.

import { partitionOfRegion } from '../../aws/partitions.js';
import { fitsPartition } from '../../credentials/plan/regions.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { valueOf, type Setting } from '../../profiles/entry.js';
import type { AwsFile } from '../../profiles/formats/aws-file.js';
import { soundRegionIn } from '../../profiles/region-names.js';
import { NAME_TEMPLATE } from '../../profiles/settings.js';
import { sessionOfTeam } from '../../profiles/teams/membership.js';
import type { Team } from '../../profiles/teams/record.js';
import type { Assignment } from '../../sso/discovery.js';
import { tokenName } from '../../sso/portal.js';
import { notice } from '../../system/terminal/output.js';
import type { Discovery } from './edit.js';
import { listAccess } from './list-access.js';
import { namingIn, USUAL_NAMING } from './naming.js';
import type { SyncedPortal } from './portals.js';

export async function discover(
  catalogue: Catalogue,
  teams: Team[],
  synced: SyncedPortal,
  { template, useDeviceCode }: { template?: string; useDeviceCode?: boolean },
): Promise<Discovery> {
  const { config } = catalogue.aws;
  const { portal } = synced;
  const session = tokenName(portal);
  const ofTeams = teams.flatMap((team) => sessionOfTeam(team, config, session) ?? []);
  const settings = new Map<string, Setting>([
    ...ofTeams.flatMap(({ naming }) =>
      Object.entries(naming).map(([key, value]) => [key, { file: '', value }] as const),
    ),
    ...(config.entry(session, 'sso-session')?.settings ?? []),
  ]);
  const savedTemplate = valueOf(settings, NAME_TEMPLATE) ?? USUAL_NAMING.template;
  // `--name` also replaces a template that cannot be read.
  if (template) settings.set(NAME_TEMPLATE, { file: '', value: template });
  const naming = namingIn(settings);
  const isOfTeam = ofTeams.length > 0;

  const { assignments, unlisted } = await listAccess(synced, useDeviceCode);
  const offers = assignments.filter(isWritable).map((one) => ({ ...one, ...naming, session, isOfTeam }));
  const usual = regionOfSession(config, session) ?? soundRegionIn(catalogue.ownDefault().settings);
  const region = usual && isInPartitionOf(portal.region, usual) ? usual : portal.region;
  return { session, savedTemplate, region, offers, unlisted };
}

/** It has no effect, but that botocore refuses each profile of the session that has another. */
export function regionOfSession(config: AwsFile, session: string): string | undefined {
  return soundRegionIn(config.entry(session, 'sso-session')?.settings ?? new Map());
}

export function isInPartitionOf(known: string, region: string): boolean {
  return fitsPartition({ partition: partitionOfRegion(known) }, region);
}

/** The account's id and the role's name go into the file unchanged, so they must have the forms that AWS allows. */
function isWritable({ accountId, roleName }: Assignment): boolean {
  const isSound = /^\d{12}$/.test(accountId) && /^[\w+=,.@-]+$/.test(roleName);
  if (!isSound) notice(`passing over the role "${roleName}" of account "${accountId}": AWS allows no such name`);
  return isSound;
}
