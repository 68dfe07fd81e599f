// Settings that aws-vault and granted have added to the config, read as those tools read them.

import { failureAt, type Failure } from '../system/errors.js';
import { MAX_CHAIN_LINKS } from '../system/limits.js';
import { storedNameOf } from './default-profile.js';
import { meansFalse, settingOf, valueOf, type Entry, type Setting } from './entry.js';
import { exportedBy, readHelperLine } from './helper-line.js';
import type { ProfileParts } from './profile.js';
import { CONFIRM, kindOf } from './settings.js';

export const INCLUDE_SETTINGS = ['include_profile', 'parent_profile'];
const GRANTED_SETTINGS = ['sso_start_url', 'sso_region', 'sso_account_id', 'sso_role_name'];

/** A profile's sections, with the settings of the profiles that it includes beneath its own. Keys are not included. */
export function withIncluded(name: string, sectionsOf: (name: string) => ProfileParts): ProfileParts {
  const own = sectionsOf(name);
  const first = includeIn(own);
  if (!first) return own;
  const config: Entry = { name, ...(own.config ?? first), settings: new Map(own.config?.settings) };
  const trail = [name];
  const guardedLike: string[] = [];
  for (let include: Setting | undefined = first; include;) {
    const parts = sectionsOf(include.value);
    config.problem ??= parts.credentials?.problem ?? parts.config?.problem ?? badInclude(include, parts, trail);
    if (config.problem) break;
    for (const [key, setting] of [...(parts.credentials?.settings ?? []), ...(parts.config?.settings ?? [])]) {
      if (!isKeyOf(include.value, key, setting) && !valueOf(config.settings, key)) config.settings.set(key, setting);
    }
    // A profile's own line about the confirmation outranks what `awsenv.ini` says of it, and of those that it includes.
    if (![own.credentials, config].some((one) => one && valueOf(one.settings, CONFIRM))) {
      guardedLike.push(include.value);
    }
    trail.push(include.value);
    include = includeIn(parts);
  }
  // An exemption is for the profile that it stands in.
  const confirmation = settingOf(config.settings, CONFIRM);
  const isIncluded = confirmation !== own.config?.settings.get(CONFIRM);
  if (confirmation && isIncluded && meansFalse(confirmation.value)) config.settings.delete(CONFIRM);
  return { ...own, config, guardedLike };
}

/** The line that `import --from credentials` leaves in a profile stands for the key that it has moved. */
function isKeyOf(name: string, key: string, { value }: Setting): boolean {
  return kindOf(key) === 'key' || (key === 'credential_process' && placeInLine(value, name) !== undefined);
}

/** The PREFIX in a line that exports the plain key of `PREFIX/name`. */
export function placeInLine(line: string | undefined, name: string): string | undefined {
  const call = exportedBy('awsenv', line);
  const [prefix, stored] = call?.noSession ? call.label.split(/\/(.*)/s) : [];
  return (stored === storedNameOf(name) && prefix) || undefined;
}

function includeIn({ config, credentials }: ProfileParts): Setting | undefined {
  return INCLUDE_SETTINGS.flatMap((key) =>
    [credentials, config].map((entry) => entry && settingOf(entry.settings, key)),
  ).find(Boolean);
}

function badInclude(include: Setting, { config, credentials }: ProfileParts, trail: string[]): Failure | undefined {
  if (trail.includes(include.value)) {
    const cycle = [...trail, include.value].join(' -> ');
    return failureAt(include, `include_profile goes round in a cycle: ${cycle}`, 'Remove one of those lines.');
  }
  if (trail.length > MAX_CHAIN_LINKS) {
    return failureAt(include, `include_profile is over the limit of ${MAX_CHAIN_LINKS} links`, 'Shorten the chain.');
  }
  if (config ?? credentials ?? include.value === 'default') return undefined;
  return failureAt(include, 'the profile to include is not in the AWS files', 'Mend its name, or remove this line.');
}

/** Where granted is not installed, its `granted_sso_*` settings stand for the `sso_*` ones. */
export function withoutGranted(parts: ProfileParts, isInstalled: (program: string) => boolean): ProfileParts {
  const { config } = parts;
  if (!config?.settings.has('granted_sso_start_url') || config.settings.has('sso_account_id')) return parts;
  const [program] = readHelperLine(valueOf(config.settings, 'credential_process')).pieces;
  if (program && (!/(^|[/\\])d?granted(\.exe)?$/.test(program) || isInstalled(program))) return parts;
  const settings = new Map(config.settings);
  for (const key of GRANTED_SETTINGS) {
    const setting = settings.get(`granted_${key}`);
    if (setting) settings.set(key, setting);
  }
  settings.delete('credential_process');
  return { ...parts, config: { ...config, settings } };
}
