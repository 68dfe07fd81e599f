import { partitionOfRegion } from '../../aws/partitions.js';
import { fitsPartition, soundRegionIn } from '../../credentials/plan/regions.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { openStore } from '../../profiles/choose-store.js';
import { settingOf } from '../../profiles/entry.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import { labelNames } from '../../profiles/listing.js';
import { presentNames, unfinishedNames } from '../../profiles/renamed.js';
import type { Assignment } from '../../sso/discovery.js';
import { portalOfSession, tokenName, type Portal } from '../../sso/portal.js';
import type { Context } from '../../system/context.js';
import { describeOrigin, Failure } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { withDrafts, type Draft } from '../draft.js';
import type { NewNames } from '../rename-profiles.js';
import { looksLikeUrl } from './address.js';
import {
  addProfiles,
  assignmentIn,
  profilesOf,
  rememberTemplate,
  removeProfiles,
  staleProfiles,
  TEMPLATE_KEY,
  type Discovery,
} from './edit.js';
import { listAccess } from './list-access.js';
import { checkTemplate, Namer, USUAL_TEMPLATE, type Departure, type Offer } from './names.js';
import { adoptToken, portalsToSync, type SyncedPortal } from './portals.js';
import { sortOutStale, type Kept } from './prune.js';
import {
  applyNewNames,
  confirmMovedVariables,
  newNamesFor,
  refuseLosses,
  saveWithNewNames,
  variablesThatMove,
} from './rename.js';

interface SyncOptions {
  dryRun: boolean;
  prune: boolean;
  rename: boolean;
  yes: boolean;
  template?: string;
  region?: string;
  useDeviceCode?: boolean;
}

export interface SyncResult {
  file: string;
  newSessions: string[];
  added: Map<string, Offer>;
  removed: string[];
  renamed: NewNames;
  /** The variables of `awsenv_env` that get another value with the new names. */
  movedVariables: string[];
  departures: Departure[];
  /** A session has been given the template of `--name`. */
  remembered: boolean;
  /** There are synced profiles that `--rename` would look at. */
  hasOlderNames: boolean;
  /** Profiles whose access is gone, and which `--prune` would remove. */
  gone: string[];
  /** Profiles whose access is gone, and which stay even with `--prune`. */
  kept: Kept[];
  /** The roles of every account were listed. */
  isWhole: boolean;
  /** A label to suggest to someone who has just set the portal up. */
  firstLabel?: string;
}

/** Asks AWS first, and then changes the files in one step, so that a failure midway changes nothing. */
export async function syncProfiles(
  context: Context,
  name: string | undefined,
  options: SyncOptions,
): Promise<SyncResult> {
  const catalogue = new Catalogue(context);
  await openStore(catalogue);
  const synced = await portalsToSync(catalogue, name, options.region);
  for (const { portal } of synced) refuseOtherRegion(catalogue, portal, options.region);
  const discoveries: Discovery[] = [];
  for (const one of synced) discoveries.push(await discover(catalogue, one, options));
  // A new profile must not take over a label that lives in another place.
  const elsewhere = await labelNames(catalogue);

  const edit = (dryRun: boolean) =>
    editFiles(context, { name, synced, discoveries, elsewhere }, { ...options, dryRun });
  // The files are read again after the question, since the user may have edited them meanwhile.
  const preview = options.rename || options.dryRun ? await edit(true) : undefined;
  if (preview) await confirmMovedVariables(context, preview.movedVariables, options.yes || options.dryRun);
  return preview && options.dryRun ? preview : edit(false);
}

/** What AWS has listed, and the labels of the other places. */
interface Findings {
  name: string | undefined;
  synced: SyncedPortal[];
  discoveries: Discovery[];
  elsewhere: string[];
}

function editFiles(context: Context, findings: Findings, options: SyncOptions): Promise<SyncResult> {
  const { name, synced, discoveries, elsewhere } = findings;
  return withDrafts(context, async (draft, credentials) => {
    const present = () => new Catalogue(context, { config: draft.parsed, credentials: credentials.parsed });
    applyNewNames(credentials, unfinishedNames(context, draft.parsed));
    const stale = discoveries.flatMap((discovery) => staleProfiles(draft, discovery));
    const { free, kept } = await sortOutStale(present(), stale);
    const namer = namerFor(context, draft, discoveries, [...elsewhere, ...credentials.parsed.names()]);
    const unwritten = synced.map(({ portal }) => portal).filter((one) => !isWritten(draft, one));
    const wasSynced = discoveries.some(({ session }) => profilesOf(draft, session).some(({ isSynced }) => isSynced));

    const [removed, gone] = options.prune ? [free, []] : [[], free];
    removeProfiles(draft, removed);
    const renamed = new Map(options.rename ? discoveries.flatMap((one) => newNamesFor(draft, one, namer)) : []);
    const before = present();
    for (const file of [draft, credentials]) applyNewNames(file, renamed);
    await refuseLosses(before, present(), renamed);

    draft.apply([draft.append(unwritten.map(formatSession))]);
    const { template } = options;
    const retemplated = discoveries.filter(({ session }) => template && rememberTemplate(draft, session, template));
    const added = new Map(discoveries.flatMap((discovery) => [...addProfiles(draft, discovery, namer)]));
    if (!options.dryRun) {
      saveWithNewNames(context, draft, credentials, renamed);
      synced.forEach(adoptToken);
    }
    const isFirstRun = unwritten.length > 0 || looksLikeUrl(name ?? '') || (!wasSynced && added.size > 0);
    return {
      ...{ file: draft.file, newSessions: unwritten.map(tokenName), added, removed, renamed, gone, kept },
      movedVariables: variablesThatMove(before, renamed),
      departures: namer.departures,
      remembered: retemplated.length > 0,
      hasOlderNames: wasSynced && !options.rename,
      isWhole: discoveries.every(({ unlisted }) => unlisted.size === 0),
      firstLabel: isFirstRun ? labelToTry(draft, discoveries, stale) : undefined,
    };
  });
}

function refuseOtherRegion({ aws }: Catalogue, portal: Portal, region = portal.region): void {
  if (region === portal.region) return;
  throw new Failure(
    `--region is for a new portal, and ${portal.startUrl} is already set up in ${portal.region}`,
    `Leave --region out, or change its sso_region in ${aws.config.file}.`,
  );
}

async function discover(catalogue: Catalogue, synced: SyncedPortal, options: SyncOptions): Promise<Discovery> {
  const { portal } = synced;
  const naming = { session: tokenName(portal), template: options.template ?? templateOf(catalogue, portal) };
  const { assignments, unlisted } = await listAccess(synced, options.useDeviceCode);
  const offers = assignments.filter(isWritable).map((one) => ({ ...one, ...naming }));
  const region = soundRegionIn(catalogue.ownDefault().settings);
  const isUsable = region && fitsPartition({ partition: partitionOfRegion(portal.region) }, region);
  return { session: naming.session, region: isUsable ? region : portal.region, offers, unlisted };
}

/** The name of a profile that this run removes or renames stays taken, so that it does not pass to another account. */
function namerFor(context: Context, { parsed }: Draft, discoveries: Discovery[], elsewhere: string[]): Namer {
  const existing = [...parsed.entries()].map(([name, { settings }]) => [name, assignmentIn(settings)] as const);
  const offers = discoveries.flatMap((discovery) => discovery.offers);
  return new Namer(
    offers,
    new Map(existing),
    new Set([...elsewhere, ...parsed.names()]),
    presentNames(context, parsed),
  );
}

/** Another run may have given the session's name to a different portal since this one chose it. */
function isWritten(draft: Draft, portal: Portal): boolean {
  const written = portalOfSession(draft.parsed, tokenName(portal));
  if (!written || written.startUrl === portal.startUrl) return written !== undefined;
  throw new Failure(`the sso-session ${tokenName(portal)} has changed during the sync`, 'Run the command again.');
}

/** A newcomer's first launch had better not be as an administrator in production. */
function labelToTry(draft: Draft, discoveries: Discovery[], stale: string[]): string | undefined {
  const profiles = discoveries.flatMap(({ session }) => profilesOf(draft, session));
  const names = profiles.filter(({ name, roleName }) => roleName && !stale.includes(name)).map(({ name }) => name);
  const first = (pattern: RegExp) => names.find((name) => pattern.test(name));
  return first(/sandbox|dev|test/i) ?? first(/read|view/i) ?? names[0];
}

function templateOf({ aws }: Catalogue, portal: Portal): string {
  const settings = aws.config.entry(tokenName(portal), 'sso-session')?.settings;
  const setting = settings && settingOf(settings, TEMPLATE_KEY);
  return setting ? checkTemplate(setting.value, `${describeOrigin(setting)}: `) : USUAL_TEMPLATE;
}

function formatSession(portal: Portal): string[] {
  return [
    formatHeader('config', tokenName(portal), 'sso-session'),
    `sso_start_url = ${portal.startUrl}`,
    `sso_region = ${portal.region}`,
    `sso_registration_scopes = ${portal.scopes.join(',')}`,
  ];
}

/** The account's id and the role's name go into the file unchanged, so they must have the forms that AWS allows. */
function isWritable({ accountId, roleName }: Assignment): boolean {
  const isSound = /^\d{12}$/.test(accountId) && /^[\w+=,.@-]+$/.test(roleName);
  if (!isSound) notice(`passing over the role "${roleName}" of account "${accountId}": AWS allows no such name`);
  return isSound;
}
