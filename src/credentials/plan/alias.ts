// An alias has its own client settings. Its credentials are its source's, and so is its pin.

import { settingOf, valueOf } from '../../profiles/entry.js';
import { sourceKindOf, type Profile } from '../../profiles/profile.js';
import { soundRegionIn } from '../../profiles/region-names.js';
import { describeOrigin, failureAt } from '../../system/errors.js';
import { pinOf } from '../guards/pin.js';
import type { Chain } from './chain.js';
import type { Plan } from '../types.js';

/** Gives the first profile of a chain's path, without `awsenv.ini`. If that is an alias, it is tied to the next one. */
export function withAliasSource([found, next, ...rest]: Chain['path']): Profile {
  const profile = { ...found, settings: found.ownSettings ?? found.settings, ownSettings: undefined };
  if (!next || sourceKindOf(profile) !== 'alias') return profile;
  const source = withAliasSource([next, ...rest]);
  const [pin, sourcePin] = [pinOf(profile), pinOf(source)];
  if (pin && sourcePin && pin.value !== sourcePin.value) {
    throw failureAt(
      pin,
      `${profile.name} is pinned to account ${pin.value}, but its source ${source.name} to account ${sourcePin.value} (${describeOrigin(sourcePin)})`,
      'Mend the aws_account_id that is wrong. To reach another account than its source, a profile needs a role_arn.',
    );
  }
  const settings = new Map(profile.settings);
  for (const key of ['aws_account_id', 'duration_seconds']) {
    const setting = settingOf(settings, key) ?? settingOf(source.settings, key);
    if (setting) settings.set(key, setting);
  }
  return { ...profile, settings, aliasOf: source };
}

/** The region of the nearest profile that an alias stands for and that has one. */
export function sourceRegionOf({ aliasOf }: Profile): string | undefined {
  return aliasOf && (soundRegionIn(aliasOf.settings) ?? sourceRegionOf(aliasOf));
}

/** The region that an alias takes from its source, since nothing else gives it one. */
export function borrowedRegion({ context: { userEnv }, profile, region, defaults }: Plan): string | undefined {
  const isGiven = region || userEnv.AWS_REGION || userEnv.AWS_DEFAULT_REGION || valueOf(defaults, 'region');
  return isGiven ? undefined : sourceRegionOf(profile);
}

/** The label and, for an alias, each profile that it stands for. A launch of any of them gives the same credentials. */
export function equivalentsOf(label: Profile): Profile[] {
  return [label, ...(label.aliasOf ? equivalentsOf(label.aliasOf) : [])];
}
