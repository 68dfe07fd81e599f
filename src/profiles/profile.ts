import type { Origin } from '../system/errors.js';
import {
  KEY_ID,
  KEY_SETTINGS,
  SECRET_KEY,
  settingOf,
  SOURCE_SETTINGS,
  valueOf,
  type Entry,
  type Setting,
  type Settings,
} from './entry.js';

/** Everything that is known about one label, from every file that has a say. */
export interface Profile extends Origin {
  name: string;
  /** `prefix/name`, or `/name` for the AWS files: the one profile that this is. */
  uri: string;
  /** All but the keys. */
  settings: Settings;
  /** Id, secret and token never mix across files. */
  keys?: Settings;
  /** Keys in the config file rank below `aws login` and credential_process. */
  keysAreInConfig: boolean;
}

export interface ProfileParts {
  config?: Entry;
  credentials?: Entry;
  elsewhere?: { prefix: string; entry: Entry };
}

export type SourceKind = 'role' | 'web-identity' | 'sso' | 'keys' | 'login' | 'process';

export function buildProfile(name: string, { config, credentials, elsewhere }: ProfileParts): Profile {
  const fromAws = new Map([...(config?.settings ?? []), ...(credentials?.settings ?? [])]);
  // A label found in another place is that place's identity. Only a role on the label's own keys still applies.
  if (elsewhere && valueOf(fromAws, 'source_profile') !== name) for (const key of SOURCE_SETTINGS) fromAws.delete(key);
  const settings = new Map<string, Setting>([...(elsewhere?.entry.settings ?? []), ...fromAws]);
  for (const key of KEY_SETTINGS) settings.delete(key);

  const candidates = elsewhere ? [elsewhere.entry] : [credentials, config];
  const holding = (key: string) => candidates.find((entry) => entry && settingOf(entry.settings, key));
  const hasOtherSource = SOURCE_SETTINGS.some((key) => settingOf(settings, key));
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
  };
}

/** The AWS CLI's order. As the source of another role, a profile with keys has its own role passed over. */
export function sourceKindOf(profile: Profile, isSource = false): SourceKind | undefined {
  const has = (key: string) => settingOf(profile.settings, key) !== undefined;
  if (has('web_identity_token_file')) return 'web-identity';
  if (has('role_arn') && !(isSource && profile.keys)) return 'role';
  if (has('sso_account_id') || has('sso_role_name')) return 'sso';
  if (profile.keys && !profile.keysAreInConfig) return 'keys';
  if (has('login_session')) return 'login';
  if (has('credential_process')) return 'process';
  return profile.keys && 'keys';
}

/** The account, where the settings alone give it. */
export function accountOf(profile: Profile): string | undefined {
  const value = (key: string) => valueOf(profile.settings, key);
  const kind = sourceKindOf(profile);
  const arn = kind === 'login' ? value('login_session') : (value('role_arn') ?? value('mfa_serial'));
  return (kind === 'sso' ? value('sso_account_id') : accountInArn(arn)) ?? value('aws_account_id');
}

export function accountInArn(arn = ''): string | undefined {
  return /^arn:[^:]*:[^:]*:[^:]*:(\d+):/.exec(arn)?.[1];
}
