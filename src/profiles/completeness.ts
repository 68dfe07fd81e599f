// Whether a profile of the two AWS files stands by itself, or its key must be looked for in another place.

import { storedNameOf } from './default-profile.js';
import { valueOf } from './entry.js';
import { exportedBy } from './helper-line.js';
import { placeInLine } from './peer-settings.js';
import { type Profile, roleWithoutSource, sourceKindOf } from './profile.js';

/** Whether the AWS files say all that is needed, so that no other place is consulted. */
export function isComplete(profile: Profile): boolean {
  const kind = sourceKindOf(profile);
  if (kind === 'role' && valueOf(profile.settings, 'source_profile') === profile.name) {
    return profile.keys !== undefined;
  }
  if (kind === 'role') return profile.keys !== undefined || !roleWithoutSource(profile.settings);
  if (kind !== 'process') return kind !== undefined && kind !== 'alias';
  const exportsItself = exportedBy('awsenv', helperOf(profile))?.label === profile.name;
  return !exportsItself && !placeExportedBy(profile) && !isInAwsVault(profile);
}

/** Whether an incomplete profile takes the key that the place with this prefix holds under the profile's name. */
export function takesKeyFrom(profile: Profile, prefix: string): boolean {
  // Only the stores of `import` can hold a copy of aws-vault's key. A namesake elsewhere may be of any account.
  if (isInAwsVault(profile)) return prefix === 'keychain' || prefix.startsWith('awsenv-');
  return (placeExportedBy(profile) ?? prefix) === prefix;
}

/** The place that `import --from credentials` has moved a profile's key to, as its credential_process shows. */
export function placeExportedBy(profile: Profile): string | undefined {
  return placeInLine(helperOf(profile), profile.name);
}

/** Whether the profile's helper asks aws-vault for the profile's own name. */
function isInAwsVault(profile: Profile): boolean {
  return exportedBy('aws-vault', helperOf(profile))?.label === storedNameOf(profile.name);
}

function helperOf(profile: Profile): string | undefined {
  return sourceKindOf(profile) === 'process' ? valueOf(profile.settings, 'credential_process') : undefined;
}
