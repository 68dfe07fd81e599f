import type { Origin } from '../system/errors.js';
import { parseTime } from '../system/time.js';
import { settingOf, valueOf, type Entry, type Setting, type Settings } from './entry.js';
import { END_SETTINGS, KEY_ID, kindOf, POLICY, SECRET_KEY, SECURITY_TOKEN, SESSION_TOKEN } from './settings.js';

/** Everything that is known about one label, from every file that has a say. */
export interface Profile extends Origin {
  name: string;
  /** `prefix/name`, or `/name` for the AWS files: the one profile that this is. */
  uri: string;
  /** Every setting but the keys. */
  settings: Settings;
  /** Where `awsenv.ini` has had its say: the settings without those. */
  ownSettings?: Settings;
  /** Id, secret and token never mix across files. */
  keys?: Settings;
  /** Keys in the config file rank below `aws login` and credential_process. */
  keysAreInConfig: boolean;
  /** As in aws-vault: the role names no source, and is assumed with the key stored under the profile's name. */
  hasImpliedSource?: boolean;
  /** The profiles that it includes, and whose guards in `awsenv.ini` therefore hold for it too. */
  guardedLike?: string[];
  /** In the plan of an alias: the profile whose credentials the alias stands for. */
  aliasOf?: Profile;
}

export interface ProfileParts {
  config?: Entry;
  credentials?: Entry;
  guardedLike?: string[];
  /** `isNamed` says that the label had the place's prefix. */
  elsewhere?: { prefix: string; entry: Entry; isNamed?: boolean };
}

/** An `alias` has a source_profile and no role_arn, and stands for that source. No AWS client reads it. */
export type SourceKind = 'role' | 'web-identity' | 'sso' | 'keys' | 'login' | 'process' | 'alias';

export function buildProfile(name: string, { config, credentials, guardedLike, elsewhere }: ProfileParts): Profile {
  const fromAws = new Map([...(config?.settings ?? []), ...(credentials?.settings ?? [])]);
  const role = elsewhere && !elsewhere.isNamed ? roleWithoutSource(fromAws) : undefined;
  if (role) fromAws.set('source_profile', { ...role, value: name });
  // A label found in another place is that place's identity. Only a role on the label's own keys still applies.
  if (elsewhere && valueOf(fromAws, 'source_profile') !== name) {
    // The policy of a role goes with that role.
    if (valueOf(fromAws, 'role_arn')) fromAws.delete(POLICY);
    for (const key of fromAws.keys()) if (kindOf(key) === 'source') fromAws.delete(key);
  }
  const settings = new Map<string, Setting>([...(elsewhere?.entry.settings ?? []), ...fromAws]);
  for (const key of settings.keys()) if (kindOf(key) === 'key') settings.delete(key);

  const candidates = elsewhere ? [elsewhere.entry] : [credentials, config];
  const holding = (key: string) => candidates.find((entry) => entry && settingOf(entry.settings, key));
  const hasOtherSource = [...settings].some(([key, { value }]) => value && kindOf(key) === 'source');
  const holder = holding(KEY_ID) ?? (hasOtherSource ? undefined : holding(SECRET_KEY));
  const { file = '', line } = holder ?? elsewhere?.entry ?? config ?? credentials ?? {};
  const uri = `${elsewhere?.prefix ?? ''}/${name}`;
  return {
    name,
    uri,
    file,
    line,
    settings,
    keys: holder?.settings,
    keysAreInConfig: holder !== undefined && holder === config,
    hasImpliedSource: role !== undefined,
    guardedLike,
  };
}

export function roleWithoutSource(settings: Settings): Setting | undefined {
  const sources = ['source_profile', 'credential_source', 'web_identity_token_file', 'web_identity_token_process'];
  return sources.some((key) => settingOf(settings, key)) ? undefined : settingOf(settings, 'role_arn');
}

/** Chooses in the AWS CLI's order. As the source of another role, a profile with keys has its own role passed over. */
export function sourceKindOf(profile: Profile, isSource = false): SourceKind | undefined {
  const has = (key: string) => settingOf(profile.settings, key) !== undefined;
  if (has('web_identity_token_file') || has('web_identity_token_process')) return 'web-identity';
  if (has('role_arn') && !(isSource && profile.keys && !profile.hasImpliedSource)) return 'role';
  if (has('sso_account_id') || has('sso_role_name')) return 'sso';
  if (profile.keys && !profile.keysAreInConfig && !haveEnded(profile.keys)) return 'keys';
  if (has('login_session')) return 'login';
  if (has('credential_process')) return 'process';
  if (profile.keys) return 'keys';
  return isAlias(profile) ? 'alias' : undefined;
}

/** A role_arn that is empty or misspelt makes no alias, since the label would run in its source's account. */
function isAlias({ name, settings }: Profile): boolean {
  if ((valueOf(settings, 'source_profile') ?? name) === name) return false;
  const meansOtherSource = (key: string, value: string) =>
    kindOf(key) === 'source' || /^role.?arn$/.test(key) || /^["']?arn:\S*:role\//.test(value);
  return ![...settings].some(([key, { value }]) => key !== 'source_profile' && meansOtherSource(key, value));
}

/** When saved session keys end, if the tool that saved them has noted that. */
export function endOf(keys: Settings): { at: number; setting: Setting } | undefined {
  if (!settingOf(keys, SESSION_TOKEN) && !settingOf(keys, SECURITY_TOKEN)) return undefined;
  const ends = END_SETTINGS.flatMap((key) => {
    const setting = settingOf(keys, key);
    // A time with no zone is believed only once it has passed in every zone.
    const latest = setting && parseTime(`${setting.value}-12:00`);
    const at = setting && (parseTime(setting.value) ?? (latest && latest < Date.now() ? latest : undefined));
    return at ? [{ at, setting }] : [];
  });
  // Each tool rewrites only its own note, so the latest is that of the present keys.
  return ends.sort((a, b) => b.at - a.at)[0];
}

function haveEnded(keys: Settings): boolean {
  return (endOf(keys)?.at ?? Infinity) <= Date.now();
}
