// An alias has its own client settings. Its credentials are its source's, and so the source's guards hold for it too.

import { flagOf, settingOf, valueOf } from '../../profiles/entry.js';
import { expectedAccount, sourceKindOf, type Profile } from '../../profiles/profile.js';
import type { Rules } from '../../profiles/rules.js';
import { describeOrigin, failureAt } from '../../system/errors.js';
import { pinOf } from '../guards/pin.js';
import { soundRegionIn } from './regions.js';
import type { Plan } from '../types.js';

/**
 * Gives the first profile of a chain's path. If that is an alias, it has taken on what the next one demands. `account`
 * is for a label whose settings do not give it.
 */
export function labelProfile(rules: Rules, profile: Profile, [next, ...rest]: Profile[], account?: string): Profile {
  if (!next || sourceKindOf(profile) !== 'alias') return account ? rules.applyTo(profile, account) : profile;
  const source = labelProfile(rules, next, rest, account);
  const [pin, sourcePin] = [pinOf(profile), pinOf(source)];
  if (pin && sourcePin && pin.value !== sourcePin.value) {
    throw failureAt(
      pin,
      `${profile.name} is pinned to account ${pin.value}, but its source ${source.name} to account ${sourcePin.value} (${describeOrigin(sourcePin)})`,
      'Mend the aws_account_id that is wrong. To reach another account than its source, a profile needs a role_arn.',
    );
  }
  const settings = new Map(rules.applyTo(profile, account ?? pin?.value ?? expectedAccount(source)).settings);
  const inherit = (key: string) => {
    const setting = settingOf(source.settings, key);
    if (setting) settings.set(key, setting);
  };
  if (!pin) inherit('aws_account_id');
  if (flagOf(source.settings, 'awsenv_confirm')) inherit('awsenv_confirm');
  if (!settingOf(settings, 'duration_seconds')) inherit('duration_seconds');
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
