// What the portals' lists make of the two AWS files.

import type { Catalogue } from '../../profiles/catalogue.js';
import { flagOf } from '../../profiles/entry.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import { sourceKindOf, type Profile } from '../../profiles/profile.js';
import { presentNames, unfinishedNames } from '../../profiles/renamed.js';
import { GUARD_FLAGS } from '../../profiles/settings.js';
import { portalOfSession, tokenName, type Portal } from '../../sso/portal.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { catalogueOf, withDrafts, type Draft } from '../draft.js';
import { looksLikeUrl } from './address.js';
import {
  addProfiles,
  assignmentIn,
  profilesOf,
  rememberTemplate,
  removeSections,
  staleProfiles,
  syncedNamesOf,
  type Discovery,
} from './edit.js';
import { Namer, plainName, slug, type Offer } from './names.js';
import { outdatedNames } from './outdated.js';
import { adoptToken, type SyncedPortal } from './portals.js';
import { sortOutStale } from './prune.js';
import { updateRegions } from './regions.js';
import { applyNewNames, newNamesFor, refuseLosses, saveWithNewNames, variablesThatMove } from './rename.js';
import type { AfterTeams, SyncOptions, SyncResult } from './types.js';

/** What AWS has listed, and the labels of the other places. */
interface Findings {
  name: string | undefined;
  synced: SyncedPortal[];
  discoveries: Discovery[];
  elsewhere: string[];
  afterTeams?: AfterTeams;
}

export function editFiles(context: Context, findings: Findings, options: SyncOptions): Promise<SyncResult> {
  const { name, synced, discoveries, elsewhere, afterTeams } = findings;
  return withDrafts(context, async (draft, credentials) => {
    draft.startFrom(afterTeams?.config);
    const present = () => catalogueOf(context, draft, credentials, afterTeams?.record);
    applyNewNames(credentials, unfinishedNames(context, draft.parsed));
    const stale = discoveries.flatMap((discovery) => staleProfiles(draft, discovery));
    const { free, kept } = await sortOutStale(present(), stale);
    const newNamer = () => namerFor(context, draft, discoveries, [...elsewhere, ...credentials.parsed.names()]);
    const namer = newNamer();
    const unwritten = synced.map(({ portal }) => portal).filter((one) => !isWritten(draft, one));
    const unsynced = discoveries.filter(({ session }) => syncedNamesOf(draft, session).length === 0);
    const wasSynced = unsynced.length < discoveries.length;
    const { template } = options;
    const outdated =
      options.rename || template ? [] : discoveries.flatMap((one) => outdatedNames(draft, one, newNamer));

    const [removed, gone] = options.prune ? [free, []] : [[], free];
    removeSections(draft, removed);
    const renamed = new Map(options.rename ? discoveries.flatMap((one) => newNamesFor(draft, one, namer)) : []);
    const before = present();
    for (const file of [draft, credentials]) applyNewNames(file, renamed);
    await refuseLosses(before, present(), renamed);

    draft.apply([draft.append(unwritten.map(formatSession))]);
    const retemplated = discoveries.filter((discovery) => template && rememberTemplate(draft, discovery, template));
    const added = new Map(discoveries.flatMap((discovery) => [...addProfiles(draft, discovery, namer)]));
    const updated = discoveries.flatMap((discovery) => updateRegions(draft, present(), discovery));
    const unguarded = lessGuarded(present(), added);
    if (!options.dryRun) {
      saveWithNewNames(context, draft, credentials, renamed);
      synced.forEach(adoptToken);
    }
    const isFirstRun = unwritten.length > 0 || looksLikeUrl(name ?? '') || (!wasSynced && added.size > 0);
    const hasSeveral = draft.parsed.names('sso-session').length > 1;
    return {
      ...{ file: draft.file, newSessions: unwritten.map(tokenName), added, removed, renamed, gone, kept },
      ...{ outdated, unguarded },
      updated: updated.filter((one) => !added.has(one)),
      anonymousSession: hasSeveral ? unsynced.findLast((one) => isAnonymous(one, added))?.session : undefined,
      movedVariables: variablesThatMove(before, renamed),
      departures: namer.departures,
      remembered: retemplated.length > 0,
      hasOlderNames: wasSynced && !options.rename,
      isWhole: discoveries.every(({ unlisted }) => unlisted.size === 0),
      firstLabel: isFirstRun ? labelToTry(draft, discoveries, stale) : undefined,
    };
  });
}

/** A team's names are the team's to choose. */
function isAnonymous({ session }: Discovery, added: Map<string, Offer>): boolean {
  const own = [...added].filter(([, offer]) => offer.session === session && !offer.isOfTeam);
  return own.some(([name]) => !name.includes(slug(session)));
}

/** The new labels that a clash has given another name than the colleagues', and that a guard therefore misses. */
function lessGuarded(catalogue: Catalogue, added: Map<string, Offer>): string[] {
  return [...added].flatMap(([name, offer]) => {
    if (!offer.isOfTeam || name === plainName(offer)) return [];
    const [profile, namesake] = [catalogue.inAwsFiles(name), catalogue.inAwsFiles(plainName(offer))];
    // A section with no source was meant to add its lines to this label.
    const settings = new Map([...(sourceKindOf(namesake) ? [] : namesake.settings), ...profile.settings]);
    const has = (one: Profile, key: string) => flagOf(catalogue.rules.applyTo(one).settings, key);
    const usual = { ...profile, name: namesake.name, settings };
    return GUARD_FLAGS.some((key) => has(usual, key) && !has(profile, key)) ? name : [];
  });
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
  const usable = profiles.filter(({ name, roleName }) => roleName && !stale.includes(name));
  const outsideProduction = usable.find(({ name }) => /sandbox|dev|test/i.test(name));
  return (
    outsideProduction ??
    usable.find(({ name, roleName }) => /read|view/i.test(`${name} ${roleName}`)) ??
    usable[0]
  )?.name;
}

function formatSession(portal: Portal): string[] {
  return [
    formatHeader('config', tokenName(portal), 'sso-session'),
    `sso_start_url = ${portal.startUrl}`,
    `sso_region = ${portal.region}`,
    `sso_registration_scopes = ${portal.scopes.join(',')}`,
  ];
}
