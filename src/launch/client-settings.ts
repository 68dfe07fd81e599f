import { fitsPartition } from '../credentials/regions.js';
import type { Plan } from '../credentials/types.js';
import { pickSettings, valueOf, type Setting, type Settings } from '../profiles/entry.js';
import type { Profile } from '../profiles/profile.js';
import { isIdentitySetting, kindOf, rowOf } from '../profiles/settings.js';
import { looksLikeSecret } from '../system/secrets.js';

/**
 * The settings that a label's programs see: its own, and those of `[default]` where it has none. A launch, `--refresh`,
 * `export` and `use` only deliver them differently.
 */
export function clientSettings({ profile, region, home, defaults }: Plan): Map<string, Setting> {
  const settings = new Map<string, Setting>();
  for (const [key, setting] of defaults) {
    const value = kindOf(key) === 'client' && !mayBeSecret(key, setting.value) ? withoutEndpoint(setting) : undefined;
    if (value !== undefined) settings.set(key, { ...setting, value });
  }
  const inherited = valueOf(settings, 'region');
  if (inherited && !fitsPartition(home, inherited)) settings.set('region', { file: profile.file, value: home.region });

  for (const [key, setting] of ownSettings(profile)) settings.set(key, setting);
  if (region) settings.set('region', { file: profile.file, value: region });
  return settings;
}

export function ownSettings({ settings }: Profile): Settings {
  // An empty value counts as none, except that it is how the pager is turned off.
  return pickSettings(
    settings,
    (key, { value }) => !isIdentitySetting(key) && !mayBeSecret(key, value) && (value !== '' || key === 'cli_pager'),
  );
}

/** A block such as `s3 =` can hold an endpoint too, which plug-ins of the AWS CLI read. */
function withoutEndpoint({ value }: Setting): string | undefined {
  const rest = value.startsWith('\n') ? value.replace(/\nendpoint_url\s*=.*/gi, '') : value;
  return rest || !value ? rest : undefined;
}

/** These would be copied from a private file into the config, which is often less private. */
export function mayBeSecret(key: string, value: string): boolean {
  return looksLikeSecret(value) || (!rowOf(key) && /secret|passw|passphrase|(^|_)token$/.test(key));
}
