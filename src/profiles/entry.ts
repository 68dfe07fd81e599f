import { digest } from '../system/digest.js';
import { failureAt, type Failure, type Origin } from '../system/errors.js';

export interface Setting extends Origin {
  value: string;
  /** Set for a secret from an encrypted place: `value` is then only its fingerprint, and this unlocks the place. */
  reveal?: () => Promise<string>;
}

export type Settings = ReadonlyMap<string, Setting>;

/** What one place says about one label. */
export interface Entry extends Origin {
  name: string;
  settings: Map<string, Setting>;
  /** Why this label cannot be used. The other labels of the place are not affected. */
  problem?: Failure;
}

export type Entries = Map<string, Entry>;

export const KEY_ID = 'aws_access_key_id';
export const SECRET_KEY = 'aws_secret_access_key';
export const SESSION_TOKEN = 'aws_session_token';
export const KEY_SETTINGS = [KEY_ID, SECRET_KEY, SESSION_TOKEN, 'aws_security_token'];
export const COMMAND_SETTINGS = ['credential_process', 'mfa_process'];

/** The settings that choose where credentials come from, other than keys. */
export const SOURCE_SETTINGS = [
  'role_arn',
  'source_profile',
  'credential_source',
  'web_identity_token_file',
  'sso_session',
  'sso_start_url',
  'sso_region',
  'sso_account_id',
  'sso_role_name',
  'login_session',
  'credential_process',
];

/** Everything that belongs to one identity, and so must never pass from one profile to another. */
export const IDENTITY_SETTINGS = new Set([
  ...KEY_SETTINGS,
  ...SOURCE_SETTINGS,
  'aws_account_id',
  'duration_seconds',
  'external_id',
  'mfa_process',
  'mfa_serial',
  'role_session_name',
  'awsenv_color',
  'awsenv_confirm',
  'awsenv_refresh',
  'awsenv_session',
]);

/** Every setting that awsenv reads from a profile. */
export const KNOWN_SETTINGS = new Set([
  ...IDENTITY_SETTINGS,
  'ca_bundle',
  'cli_pager',
  'endpoint_url',
  'ignore_configured_endpoint_urls',
  'output',
  'region',
  'services',
  'use_dualstack_endpoint',
  'use_fips_endpoint',
]);

export function entryIn(entries: Entries, name: string, origin: Origin): Entry {
  const entry = entries.get(name) ?? { name, ...origin, settings: new Map<string, Setting>() };
  entries.set(name, entry);
  return entry;
}

/** The later value wins, except that nothing can tell which of two key pairs is meant. */
export function addSetting(entry: Entry, key: string, setting: Setting): void {
  const earlier = entry.settings.get(key);
  if (earlier?.value && earlier.value !== setting.value && (key === KEY_ID || key === SECRET_KEY)) {
    entry.problem ??= failureAt(
      setting,
      `${entry.name} has two different key pairs, on line ${earlier.line} and line ${setting.line}`,
      'Remove one of them, or give it a label of its own.',
    );
  }
  entry.settings.set(key, setting);
}

/** An empty value counts as no value. */
export function settingOf(settings: Settings, key: string): Setting | undefined {
  const setting = settings.get(key);
  return setting?.value ? setting : undefined;
}

export function valueOf(settings: Settings, key: string): string | undefined {
  return settingOf(settings, key)?.value;
}

export function flagOf(settings: Settings, key: string): boolean | undefined {
  const setting = settingOf(settings, key);
  if (!setting) return undefined;
  if (/^(true|yes|on|1)$/i.test(setting.value)) return true;
  if (/^(false|no|off|0)$/i.test(setting.value)) return false;
  throw failureAt(setting, `${key} is neither true nor false`, `Write ${key} = true or ${key} = false.`);
}

/** Tells two secrets apart without showing either. A key id keeps its first letters, which give its kind. */
export function fingerprint(key: string, value: string): string {
  return `${key === KEY_ID ? value.slice(0, 4) : ''}#${digest(value).slice(0, 16)}`;
}
