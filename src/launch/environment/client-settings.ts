import { sourceRegionOf } from '../../credentials/plan/alias.js';
import { fitsPartition } from '../../credentials/plan/regions.js';
import type { Plan } from '../../credentials/types.js';
import { pickSettings, valueOf, type Setting, type Settings } from '../../profiles/entry.js';
import { awsFilePath } from '../../profiles/places/config-and-credentials.js';
import { isIdentitySetting, isKnownClientSetting, kindOf } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';

/**
 * The settings that a label's programs see: its own, and those of `[default]` where it has none. A launch, `--refresh`,
 * `export` and `use` only deliver them differently.
 */
export function clientSettings({ context, profile, region, homeRegion, defaults }: Plan): Map<string, Setting> {
  const settings = new Map<string, Setting>();
  for (const [key, setting] of copyableSettings(context, defaults)) {
    const value = kindOf(key) === 'client' ? withoutEndpoint(setting) : undefined;
    if (value !== undefined) settings.set(key, { ...setting, value });
  }
  const inherited = valueOf(settings, 'region');
  if (inherited && !fitsPartition(homeRegion, inherited)) {
    settings.set('region', { file: profile.file, value: homeRegion.region });
  }

  for (const [key, setting] of copyableSettings(context, profile.settings)) settings.set(key, setting);
  const value = region ?? (settings.has('region') ? undefined : sourceRegionOf(profile));
  if (value) settings.set('region', { file: profile.file, value });
  return settings;
}

/**
 * The client settings that may be written into a config. Every other file is more private than that, and an unknown
 * setting there may be a secret, such as the seed of an MFA device.
 */
export function copyableSettings(context: Context, settings: Settings): Settings {
  // An empty value counts as none, except that it is how the pager is turned off.
  return pickSettings(
    settings,
    (key, { value, file }) =>
      !isIdentitySetting(key) &&
      (value !== '' || key === 'cli_pager') &&
      (isKnownClientSetting(key) || file === awsFilePath(context, 'config')),
  );
}

/** A block such as `s3 =` can hold an endpoint too, which plug-ins of the AWS CLI read. */
function withoutEndpoint({ value }: Setting): string | undefined {
  const rest = value.startsWith('\n') ? value.replace(/\nendpoint_url\s*=.*/gi, '') : value;
  return rest || !value ? rest : undefined;
}
