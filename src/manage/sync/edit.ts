import { valueOf, type Settings } from '../../profiles/entry.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import { lastLineOf, wholeValue, type IniSection, type IniSetting } from '../../profiles/formats/aws-ini.js';
import type { Assignment } from '../../sso/discovery.js';
import { digest } from '../../system/digest.js';
import type { LineEdit } from '../../system/files/line-edits.js';
import { removeSetting, type Draft } from '../draft.js';
import { plainName, USUAL_TEMPLATE, type Namer, type Offer } from './names.js';

/** Marks a profile that `sync` wrote: the version of the format, and a digest that shows any later edit. */
const SYNC_STAMP_KEY = 'awsenv_sync';
const FORMAT_VERSION = 1;

export const TEMPLATE_KEY = 'awsenv_sync_name';

type Pairs = [key: string, value: string][];

export interface Discovery {
  session: string;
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
    [offer.template, USUAL_TEMPLATE].some(
      (template) => keyOfName.get(plainName({ ...offer, template })) === keyOf(offer),
    );
  const missing = discovery.offers.filter((offer) => !covered.has(keyOf(offer)) && !isHandWritten(offer));
  const added = namer.name(distinct(missing));
  config.apply([config.append([...added].map(([name, assignment]) => formatProfile(name, assignment, discovery)))]);
  return added;
}

/** The profiles that `sync` wrote, and whose access is known to be gone. */
export function staleProfiles(config: Draft, { session, offers, unlisted }: Discovery): string[] {
  const granted = new Set(offers.map(keyOf));
  return profilesOf(config, session)
    .filter(({ isSynced, key, accountId = '' }) => isSynced && !granted.has(key) && !unlisted.has(accountId))
    .map(({ name }) => name);
}

export function removeProfiles(config: Draft, names: string[]): void {
  const sections = names.flatMap((name) => config.parsed.sectionsOf(name));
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
      isSynced: settings.has(SYNC_STAMP_KEY),
    }));
}

function formatProfile(name: string, { accountId, roleName }: Assignment, { session, region }: Discovery): string[] {
  const settings: Pairs = Object.entries({
    sso_session: session,
    sso_account_id: accountId,
    sso_role_name: roleName,
    region,
  });
  return [
    formatHeader('config', name),
    ...[...settings, [SYNC_STAMP_KEY, stampOf(name, settings)]].map((pair) => pair.join(' = ')),
  ];
}

function stampOf(name: string, settings: Pairs): string {
  return `${FORMAT_VERSION}:${digest(JSON.stringify([name, settings])).slice(0, 8)}`;
}

function stampFor(name: string, sections: IniSection[]): string {
  const settings = sections.flatMap((section) => section.settings).filter(({ key }) => key !== SYNC_STAMP_KEY);
  return stampOf(
    name,
    settings.map((one) => [one.key, wholeValue(one)]),
  );
}

function stampIn(sections: IniSection[]): IniSetting | undefined {
  return sections.flatMap(({ settings }) => settings).findLast(({ key }) => key === SYNC_STAMP_KEY);
}

export function isUntouched(name: string, sections: IniSection[]): boolean {
  const stamp = stampIn(sections);
  return stamp !== undefined && wholeValue(stamp) === stampFor(name, sections);
}

/** The stamp covers the name. A profile that was untouched stays so under its new one, and an edited one edited. */
export function restamp(draft: Draft, old: string, name: string): LineEdit[] {
  const sections = draft.parsed.sectionsOf(old);
  const stamp = stampIn(sections);
  return stamp && isUntouched(old, sections) ? draft.rewriteValue(stamp, stampFor(name, sections)) : [];
}

/** Notes the template in the session. It gives false if that is the session's template already. */
export function rememberTemplate(config: Draft, session: string, template: string): boolean {
  const { parsed } = config;
  const entry = parsed.entry(session, 'sso-session');
  if (!entry || (valueOf(entry.settings, TEMPLATE_KEY) ?? USUAL_TEMPLATE) === template) return false;
  const settings = parsed.sectionsInForce(session, 'sso-session').flatMap((one) => one.settings);
  const last = settings.at(-1);
  // At the indent of the line above, it cannot become a part of that line's value.
  const indent = /^\s*/.exec((last && config.line(last.line)) ?? '')?.[0] ?? '';
  const line = (last ? lastLineOf(last) : (entry.line ?? 0)) + 1;
  config.apply([
    ...settings.filter(({ key }) => key === TEMPLATE_KEY).map(removeSetting),
    { line, remove: 0, insert: [`${indent}${TEMPLATE_KEY} = ${template}`] },
  ]);
  return true;
}
