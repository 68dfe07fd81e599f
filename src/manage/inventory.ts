import { knownEnd, lookUp } from '../credentials/cache.js';
import { planProfile } from '../credentials/plan.js';
import { soundRegionIn } from '../credentials/regions.js';
import type { Credentials } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { fingerprint, settingOf } from '../profiles/entry.js';
import { listProfiles, type Listed } from '../profiles/listing.js';
import { accountOf, type Profile } from '../profiles/profile.js';
import { KEY_ID } from '../profiles/settings.js';
import { notice } from '../system/terminal/output.js';
import { formatTime } from '../system/time.js';

// What can be said about labels with no question and no network.

export interface LabelRow {
  name: string;
  uri: string;
  priority: number;
  file: string;
  kind: string;
  account: string | null;
  region: string | null;
  expires: string | null;
}

export async function describeLabels(catalogue: Catalogue): Promise<LabelRow[]> {
  const rows = await withCachedCredentials(catalogue, await listProfiles(catalogue));
  return rows.map(({ profile, priority, kind, failure, cached, endsAt = 0 }) => {
    if (kind === 'broken' && failure) notice(failure.message);
    return {
      name: profile.name,
      uri: profile.uri,
      priority,
      file: profile.file,
      kind,
      account: cached?.account ?? accountOf(profile) ?? null,
      region: soundRegionIn(profile.settings) ?? null,
      expires: endsAt > Date.now() ? formatTime(endsAt) : null,
    };
  });
}

export async function withCachedCredentials(
  catalogue: Catalogue,
  rows: Listed[],
): Promise<(Listed & { cached?: Credentials; endsAt?: number })[]> {
  const sealed = catalogue.sealed();
  const result = [];
  for (const row of rows) {
    const plan = await planProfile(sealed, row.profile.name, row.profile, {}).catch(() => undefined);
    result.push({ ...row, cached: plan && lookUp(plan).credentials, endsAt: plan && knownEnd(plan) });
  }
  return result;
}

/** The fingerprint of a profile's key id, which is known even while its place is sealed. */
export function keyFingerprintOf({ keys }: Profile): string | undefined {
  const id = keys && settingOf(keys, KEY_ID);
  return id && (id.reveal ? id.value : fingerprint(KEY_ID, id.value));
}

/** What to type to reach the row. */
export function labelOf({ profile, isShadowed }: Listed): string {
  return isShadowed ? profile.uri : profile.name;
}
