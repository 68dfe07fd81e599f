import { expectedAccount } from '../credentials/account.js';
import { knownEnd, lookUp } from '../credentials/cache/cache.js';
import { borrowedRegion } from '../credentials/plan/alias.js';
import { planProfile } from '../credentials/plan/plan.js';
import type { Credentials } from '../credentials/types.js';
import { likelyAccount } from '../profiles/account-settings.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { fingerprint, settingOf } from '../profiles/entry.js';
import { detailsOf, type LabelDetails } from '../profiles/label-details.js';
import { listProfiles, type Listed } from '../profiles/listing.js';
import type { Profile } from '../profiles/profile.js';
import { KEY_ID } from '../profiles/settings.js';
import { formatTime } from '../system/time.js';

// What can be said about labels with no question and no network.

/** The columns that `list` gives to scripts. */
export interface LabelRow {
  name: string;
  uri: string;
  priority: number;
  file: string;
  kind: string;
  account: string | null;
  region: string | null;
  expires: string | null;
  /** These two are in the JSON alone. */
  session: string | null;
  description: string | null;
}

/** Its account is from the cache, else from the settings. An alias with no region has its source's. */
export interface InventoryRow extends Listed, LabelDetails {
  cached?: Credentials;
  accountInSettings?: string;
  endsAt?: number;
}

/** Every label in every place, or those that are given, with what the cache holds for it. */
export async function listInventory(catalogue: Catalogue, listed?: Listed[]): Promise<InventoryRow[]> {
  const rows = listed ?? (await listProfiles(catalogue));
  const { rules } = catalogue;
  const sealed = catalogue.sealed();
  const inventory = [];
  for (const row of rows) {
    const plan = await planProfile(sealed, row.profile.name, rules.applyTo(row.profile), {}).catch(() => undefined);
    const cached = plan && lookUp(plan).credentials;
    const accountInSettings = likelyAccount(plan?.profile ?? row.profile);
    const details = detailsOf(catalogue, rules, row.profile, (plan && expectedAccount(plan)) ?? accountInSettings);
    inventory.push({
      ...row,
      ...details,
      cached,
      accountInSettings,
      region: details.region ?? (plan && borrowedRegion(plan)),
      endsAt: plan && knownEnd(plan),
    });
  }
  return inventory;
}

export function describeLabel(row: InventoryRow): LabelRow {
  const { profile, priority, kind, account, region, session, description, endsAt = 0 } = row;
  return {
    name: profile.name,
    uri: profile.uri,
    priority,
    file: profile.file,
    kind,
    account: account ?? null,
    region: region ?? null,
    expires: endsAt > Date.now() ? formatTime(endsAt) : null,
    session: session ?? null,
    description: description ?? null,
  };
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
