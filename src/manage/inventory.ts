import { lookUp } from '../credentials/cache.js';
import { planProfile } from '../credentials/plan.js';
import type { Credentials } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { fingerprint, KEY_ID, settingOf, valueOf } from '../profiles/entry.js';
import { listProfiles, type Listed } from '../profiles/listing.js';
import { accountOf, type Profile } from '../profiles/profile.js';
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
  return rows.map(({ profile, priority, kind, reason, cached }) => {
    if (kind === 'broken' && reason) notice(reason);
    return {
      name: profile.name,
      uri: profile.uri,
      priority,
      file: profile.file,
      kind,
      account: cached?.account ?? accountOf(profile) ?? null,
      region: valueOf(profile.settings, 'region') ?? null,
      expires: cached?.expiresAt && cached.expiresAt > Date.now() ? formatTime(cached.expiresAt) : null,
    };
  });
}

export async function withCachedCredentials(
  catalogue: Catalogue,
  rows: Listed[],
): Promise<(Listed & { cached?: Credentials })[]> {
  const sealed = catalogue.sealed();
  const result = [];
  for (const row of rows) {
    const plan = await planProfile(sealed, row.profile.name, row.profile, {}).catch(() => undefined);
    result.push({ ...row, cached: plan && lookUp(plan).credentials });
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
