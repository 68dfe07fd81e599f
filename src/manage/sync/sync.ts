import { isRegionName, partitionOfRegion } from '../../aws/partitions.js';
import { fits, soundRegionIn } from '../../credentials/regions.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { formatHeader, type AwsFile } from '../../profiles/formats/aws-file.js';
import { labelNames } from '../../profiles/listing.js';
import { discoverAssignments, type Assignment } from '../../sso/discovery.js';
import { DEFAULT_SCOPE, portalOfSession, tokenName, type Portal } from '../../sso/portal.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { ask } from '../../system/terminal/questions.js';
import { Draft, withAwsFilesLocked } from '../draft.js';
import { accessTo } from '../sign-in/find.js';
import { syncSession, type Changes, type Discovery } from './edit.js';
import { slug } from './names.js';

/** Asks AWS first, and then changes the config in one step, so that a failure midway changes nothing. */
export async function syncProfiles(
  context: Context,
  session: string | undefined,
  options: { dryRun: boolean; prune: boolean },
): Promise<Changes & { file: string }> {
  const catalogue = new Catalogue(context);
  const { config } = catalogue.aws;
  const portals =
    config.names('sso-session').length > 0 ? knownPortals(config, session) : [await askForPortal(context, session)];
  const discoveries: Discovery[] = [];
  for (const portal of portals) {
    const assignments = (await discoverAssignments(accessTo(catalogue, portal))).filter(isWritable);
    const region = soundRegionIn(catalogue.ownDefault().settings);
    const isUsable = region && fits({ partition: partitionOfRegion(portal.region) }, region);
    discoveries.push({ session: tokenName(portal), region: isUsable ? region : portal.region, assignments });
  }
  // A new profile must not take over a label that lives in another place.
  const elsewhere = await labelNames(catalogue);

  return withAwsFilesLocked(context, () => {
    const draft = new Draft(context, 'config');
    const unwritten = portals.filter((portal) => !draft.parsed.entry(tokenName(portal), 'sso-session'));
    draft.apply([draft.append(unwritten.map(formatSession))]);
    const taken = new Set([...elsewhere, ...draft.parsed.names(), ...catalogue.aws.credentials.names()]);
    const changes = discoveries.map((discovery) => syncSession(draft, discovery, taken, options.prune));
    if (!options.dryRun) draft.save();
    const all = (kind: keyof Changes) => changes.flatMap((change) => change[kind]);
    return { added: all('added'), removed: all('removed'), gone: all('gone'), file: draft.file };
  });
}

function knownPortals(config: AwsFile, session: string | undefined): Portal[] {
  const names = config.names('sso-session');
  const portals = (session === undefined ? names : [session]).flatMap((name) => portalOfSession(config, name) ?? []);
  if (portals.length > 0) return portals;
  throw new Failure(`there is no sso-session "${session}" in ${config.file}`, `Sessions: ${names.join(', ')}`);
}

async function askForPortal(context: Context, session: string | undefined): Promise<Portal> {
  const otherwise = {
    need: 'sync needs the address of your AWS access portal',
    wayOut:
      'Run awsenv sync in a terminal, or add an [sso-session NAME] with sso_start_url and sso_region to the config.',
  };
  const startUrl = (
    await ask(context, { prompt: 'Start URL, such as https://example.awsapps.com/start: ', otherwise })
  ).trim();
  if (!/^https:\/\/[!-~]+$/.test(startUrl) || !URL.canParse(startUrl)) {
    throw new Failure('that is not an https URL', 'Copy it from the address bar of your AWS access portal.');
  }
  const region = (
    await ask(context, { prompt: 'Region of IAM Identity Center, such as us-east-1: ', otherwise })
  ).trim();
  if (!isRegionName(region)) {
    throw new Failure(`"${region}" is not a region`, 'The portal shows it under "Access keys".');
  }
  const name = session ?? (slug(new URL(startUrl).hostname.split('.', 1)[0] ?? '') || 'sso');
  return { session: name, startUrl, region, scopes: [DEFAULT_SCOPE] };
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
