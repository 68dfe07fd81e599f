import { valueOf, type Settings } from '../../profiles/entry.js';
import type { SectionKind } from '../../profiles/formats/aws-file.js';
import { lastLineOf } from '../../profiles/formats/aws-ini.js';
import { NAME_TEMPLATE } from '../../profiles/settings.js';
import { isFromPortal } from '../../profiles/teams/membership.js';
import type { Assignment } from '../../sso/discovery.js';
import { removeSetting, type Draft } from '../draft.js';
import { plainName, type Namer, type Offer } from './names.js';
import { USUAL_NAMING } from './naming.js';
import { addSections, type Pairs } from './stamp.js';

export interface Discovery {
  session: string;
  /** What the files say, whatever `--name` says. */
  savedTemplate: string;
  /** For a profile that `awsenv.ini` gives none. */
  region: string;
  offers: Offer[];
  /** The accounts whose roles the portal would not list. */
  unlisted: Set<string>;
}

/** Adds the profiles that a session lacks, and gives them by name. */
export function addProfiles(config: Draft, discovery: Discovery, namer: Namer): Map<string, Offer> {
  const profiles = profilesOf(config, discovery.session);
  const keyOfName = new Map(profiles.map(({ name, key }) => [name, key]));
  const covered = new Set(profiles.filter(({ isSynced }) => isSynced).map(({ key }) => key));
  const isHandWritten = (offer: Offer) =>
    [offer, { ...offer, ...USUAL_NAMING }].some((one) => keyOfName.get(plainName(one)) === keyOf(offer));
  const missing = discovery.offers.filter((offer) => !covered.has(keyOf(offer)) && !isHandWritten(offer));
  const added = namer.name(distinct(missing));
  addSections(
    config,
    [...added].map(([name, offer]) => ({ kind: 'profile', name, settings: settingsFor(offer, discovery.region) })),
  );
  return added;
}

/** The profiles that `sync` wrote, and whose access is known to be gone. */
export function staleProfiles(config: Draft, { session, offers, unlisted }: Discovery): string[] {
  const granted = new Set(offers.map(keyOf));
  return profilesOf(config, session)
    .filter(({ isSynced, key, accountId = '' }) => isSynced && !granted.has(key) && !unlisted.has(accountId))
    .map(({ name }) => name);
}

export function removeSections(config: Draft, names: string[], kind?: SectionKind): void {
  const sections = names.flatMap((name) => config.parsed.sectionsOf(name, kind));
  config.apply(sections.flatMap(({ line, settings }) => [config.removeHeader(line), ...settings.map(removeSetting)]));
}

export function assignmentIn(settings: Settings): Partial<Assignment> {
  return { accountId: valueOf(settings, 'sso_account_id'), roleName: valueOf(settings, 'sso_role_name') };
}

export function keyOf({ accountId, roleName }: Partial<Assignment>): string {
  return `${accountId} ${roleName}`;
}

export function distinct(offers: Offer[]): Offer[] {
  return [...new Map(offers.map((offer) => [keyOf(offer), offer])).values()];
}

export function profilesOf({ parsed }: Draft, session: string) {
  return [...parsed.entries().values()]
    .filter(({ settings }) => valueOf(settings, 'sso_session') === session)
    .map(({ name, settings }) => ({
      name,
      ...assignmentIn(settings),
      key: keyOf(assignmentIn(settings)),
      isSynced: isFromPortal(settings),
    }));
}

/** The profiles that `sync` wrote from this session's portal. */
export function syncedNamesOf(config: Draft, session: string): string[] {
  return profilesOf(config, session).flatMap(({ name, isSynced }) => (isSynced ? name : []));
}

export function settingsFor({ session, accountId, roleName }: Offer, region: string): Pairs {
  return Object.entries({ sso_session: session, sso_account_id: accountId, sso_role_name: roleName, region });
}

/** Notes the template in the session. It gives false if that is the session's template already. */
export function rememberTemplate(config: Draft, { session, savedTemplate }: Discovery, template: string): boolean {
  const { parsed } = config;
  const entry = parsed.entry(session, 'sso-session');
  if (!entry || savedTemplate === template) return false;
  const settings = parsed.sectionsInForce(session, 'sso-session').flatMap((one) => one.settings);
  const last = settings.at(-1);
  const indent = last ? config.indentOf(last.line) : '';
  const line = (last ? lastLineOf(last) : (entry.line ?? 0)) + 1;
  config.apply([
    ...settings.filter(({ key }) => key === NAME_TEMPLATE).map(removeSetting),
    { line, remove: 0, insert: [`${indent}${NAME_TEMPLATE} = ${template}`] },
  ]);
  return true;
}
