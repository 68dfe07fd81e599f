import { partitionOfRegion } from '../../aws/partitions.js';
import { fitsPartition, soundRegionIn } from '../../credentials/regions.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { settingOf } from '../../profiles/entry.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import { labelNames } from '../../profiles/listing.js';
import { discoverAssignments, type Assignment } from '../../sso/discovery.js';
import { tokenName, type Portal } from '../../sso/portal.js';
import type { Context } from '../../system/context.js';
import { failureAt } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { Draft, withAwsFilesLocked } from '../draft.js';
import { assignmentIn, syncSession, type Changes, type Discovery } from './edit.js';
import { checkTemplate, Namer, USUAL_TEMPLATE } from './names.js';
import { adoptToken, portalsToSync } from './portals.js';

/** Asks AWS first, and then changes the config in one step, so that a failure midway changes nothing. */
export async function syncProfiles(
  context: Context,
  session: string | undefined,
  options: { dryRun: boolean; prune: boolean; template?: string },
): Promise<Changes & { file: string }> {
  const catalogue = new Catalogue(context);
  const synced = await portalsToSync(catalogue, session);
  const portals = synced.map(({ portal }) => portal);
  const discoveries: Discovery[] = [];
  for (const { portal, access } of synced) {
    const naming = { session: tokenName(portal), template: options.template ?? templateOf(catalogue, portal) };
    const offers = (await discoverAssignments(access)).filter(isWritable).map((one) => ({ ...one, ...naming }));
    const region = soundRegionIn(catalogue.ownDefault().settings);
    const isUsable = region && fitsPartition({ partition: partitionOfRegion(portal.region) }, region);
    discoveries.push({ session: tokenName(portal), region: isUsable ? region : portal.region, offers });
  }
  // A new profile must not take over a label that lives in another place.
  const elsewhere = await labelNames(catalogue);

  return withAwsFilesLocked(context, () => {
    const draft = new Draft(context, 'config');
    const unwritten = portals.filter((portal) => !draft.parsed.entry(tokenName(portal), 'sso-session'));
    draft.apply([draft.append(unwritten.map(formatSession))]);
    const taken = new Set([...elsewhere, ...draft.parsed.names(), ...catalogue.aws.credentials.names()]);
    const existing = [...draft.parsed.entries()].map(([name, { settings }]) => [name, assignmentIn(settings)] as const);
    const namer = new Namer(
      discoveries.flatMap(({ offers }) => offers),
      new Map(existing),
      taken,
    );
    const changes = discoveries.map((discovery) => syncSession(draft, discovery, namer, options.prune));
    if (!options.dryRun) {
      draft.save();
      synced.forEach(adoptToken);
    }
    const all = (kind: keyof Changes) => changes.flatMap((change) => change[kind]);
    return { added: all('added'), removed: all('removed'), gone: all('gone'), file: draft.file };
  });
}

function templateOf({ aws }: Catalogue, portal: Portal): string {
  const settings = aws.config.entry(tokenName(portal), 'sso-session')?.settings;
  const setting = settings && settingOf(settings, 'awsenv_sync_name');
  return setting ? checkTemplate(setting.value, (why, hint) => failureAt(setting, why, hint)) : USUAL_TEMPLATE;
}

function formatSession(portal: Portal): string[] {
  return [
    formatHeader('config', tokenName(portal), 'sso-session'),
    `sso_start_url = ${portal.startUrl}`,
    `sso_region = ${portal.region}`,
    `sso_registration_scopes = ${portal.scopes.join(',')}`,
  ];
}

/** These two go into the file as they are, so they must be what AWS says they are. */
function isWritable({ accountId, roleName }: Assignment): boolean {
  const isSound = /^\d{12}$/.test(accountId) && /^[\w+=,.@-]+$/.test(roleName);
  if (!isSound) notice(`passing over the role "${roleName}" of account "${accountId}": AWS allows no such name`);
  return isSound;
}
