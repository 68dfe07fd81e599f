// Whether a profile of the two AWS files stands by itself, or its key must be looked for in another place.

import { exportedLabel, storedNameOf } from './default-profile.js';
import { valueOf } from './entry.js';
import { type Profile, roleWithoutSource, sourceKindOf } from './profile.js';

/** Whether the AWS files say all that is needed, so that no other place is consulted. */
export function isComplete(profile: Profile): boolean {
  const kind = sourceKindOf(profile);
  if (kind === 'role' && valueOf(profile.settings, 'source_profile') === profile.name) {
    return profile.keys !== undefined;
  }
  if (kind === 'role') return profile.keys !== undefined || !roleWithoutSource(profile.settings);
  if (kind !== 'process') return kind !== undefined;
  return exportedLabel(valueOf(profile.settings, 'credential_process')) !== profile.name && !placeExportedBy(profile);
}

/** The place that `import --from credentials` has moved a profile's key to, as its credential_process shows. */
export function placeExportedBy(profile: Profile): string | undefined {
  const command = sourceKindOf(profile) === 'process' ? valueOf(profile.settings, 'credential_process') : undefined;
  const [prefix, name] = (command?.includes(' --no-session') && exportedLabel(command)?.split(/\/(.*)/s)) || [];
  return (name === storedNameOf(profile.name) && prefix) || undefined;
}
