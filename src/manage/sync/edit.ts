import { valueOf, type Settings } from '../../profiles/entry.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import { wholeValue, type IniSection } from '../../profiles/formats/aws-ini.js';
import type { Assignment } from '../../sso/discovery.js';
import { digest } from '../../system/digest.js';
import { removeSetting, type Draft } from '../draft.js';
import { plainName, USUAL_TEMPLATE, type Namer, type Offer } from './names.js';

/** Marks a profile that `sync` wrote: the version of the format, and a digest that shows any later edit. */
const SYNC_MARK = 'awsenv_sync';
const FORMAT_VERSION = 1;

type Pairs = [key: string, value: string][];

export interface Discovery {
  session: string;
  region: string;
  offers: Offer[];
}

export interface Changes {
  added: string[];
  removed: string[];
  /** Profiles whose access is gone, and which stay all the same. */
  gone: string[];
}

/** Brings one session's profiles up to date. A profile that exists is never renamed or rewritten. */
export function syncSession(config: Draft, discovery: Discovery, namer: Namer, prune: boolean): Changes {
  const { session, offers } = discovery;
  const profiles = profilesOf(config, session);
  const keyOfName = new Map(profiles.map(({ name, key }) => [name, key]));
  const synced = profiles.filter(({ isSynced }) => isSynced);
  const covered = new Set(synced.map(({ key }) => key));
  const granted = new Set(offers.map(keyOf));
  const isHandWritten = (offer: Offer) =>
    [offer.template, USUAL_TEMPLATE].some(
      (template) => keyOfName.get(plainName({ ...offer, template })) === keyOf(offer),
    );
  const missing = offers.filter((offer) => !covered.has(keyOf(offer)) && !isHandWritten(offer));
  const added = namer.name([...new Map(missing.map((offer) => [keyOf(offer), offer])).values()]);
  const stale = synced.filter(({ key }) => !granted.has(key)).map(({ name }) => name);
  const removed = prune ? stale.filter((name) => isUntouched(name, config.parsed.sectionsOf(name))) : [];

  const removals = removed.flatMap((name) => config.parsed.sectionsOf(name));
  config.apply([
    ...removals.flatMap(({ line, settings }) => [config.removeHeader(line), ...settings.map(removeSetting)]),
    config.append([...added].map(([name, assignment]) => formatProfile(name, assignment, discovery))),
  ]);
  return { added: [...added.keys()], removed, gone: stale.filter((name) => !removed.includes(name)) };
}

export function assignmentIn(settings: Settings): Partial<Assignment> {
  return { accountId: valueOf(settings, 'sso_account_id'), roleName: valueOf(settings, 'sso_role_name') };
}

function keyOf({ accountId, roleName }: Partial<Assignment>): string {
  return `${accountId} ${roleName}`;
}

function profilesOf({ parsed }: Draft, session: string) {
  return [...parsed.entries().values()]
    .filter(({ settings }) => valueOf(settings, 'sso_session') === session)
    .map(({ name, settings }) => ({
      name,
      key: keyOf(assignmentIn(settings)),
      isSynced: settings.has(SYNC_MARK),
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
    ...[...settings, [SYNC_MARK, markOf(name, settings)]].map((pair) => pair.join(' = ')),
  ];
}

function markOf(name: string, settings: Pairs): string {
  return `${FORMAT_VERSION}:${digest(JSON.stringify([name, settings])).slice(0, 8)}`;
}

function isUntouched(name: string, sections: IniSection[]): boolean {
  const settings: Pairs = sections.flatMap((section) => section.settings).map((one) => [one.key, wholeValue(one)]);
  return (
    new Map(settings).get(SYNC_MARK) ===
    markOf(
      name,
      settings.filter(([key]) => key !== SYNC_MARK),
    )
  );
}
