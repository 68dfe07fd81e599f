// A chain has one user, so it has one MFA device, in whichever of its profiles that is named.

import { isRefusal } from '../../aws/refusal.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { valueOf } from '../../profiles/entry.js';
import { sourceKindOf, type Profile } from '../../profiles/profile.js';
import { groupBy } from '../../system/group.js';
import { equivalentsOf } from '../plan/alias.js';
import type { Chain } from '../plan/chain.js';
import { originOf, secretOf } from '../plan/step-fields.js';
import type { Mfa, Step } from '../types.js';

/** The device that the label asks for: on one of its roles, or beside its own keys. */
export function requiredDevice(catalogue: Catalogue, { path, roles }: Chain, label: Profile): Mfa | undefined {
  return deviceIn(catalogue, [...roles, ...equivalentsOf(label)], path);
}

/** A device that is named only on the label's sources, or in `[default]`. It is used when it turns out to be needed. */
export function offeredDevice(
  catalogue: Catalogue,
  { root, path = [root] }: { root: Profile; path?: Profile[] },
): Mfa | undefined {
  const own = deviceIn(catalogue, path, []);
  const borrowed = own ? undefined : deviceIn(catalogue, [catalogue.ownDefault()], path);
  return own ?? (borrowed && { ...borrowed, isBorrowed: true });
}

/** The device of any role that is assumed with these keys. The search reads every profile, so no launch makes it. */
export function deviceOfRolesOn(catalogue: Catalogue, keys: Profile): Mfa | undefined {
  const profiles = catalogue.declaredNames().map((name) => catalogue.inAwsFiles(name));
  const bySource = groupBy(profiles, ({ settings }) => valueOf(settings, 'source_profile'));
  const reached = new Set([keys.name, keys.uri]);
  for (const name of reached) for (const role of bySource.get(name) ?? []) reached.add(role.name);
  const roles = [...reached].flatMap((name) => bySource.get(name) ?? []);
  return deviceIn(catalogue, roles, [keys]);
}

/** The first device that `profiles` name. Its mfa_process may stand in any profile that names no other device. */
function deviceIn(catalogue: Catalogue, profiles: Profile[], neighbours: Profile[]): Mfa | undefined {
  const serialOf = ({ settings }: Profile) => valueOf(settings, 'mfa_serial');
  const owner = profiles.find(serialOf);
  const serial = owner && serialOf(owner);
  if (!owner || !serial) return undefined;
  const shared = catalogue.ownDefault();
  // Where `[default]` has credentials of its own and names no device, its mfa_process may be for another user's.
  const isShared = serialOf(shared) ?? !sourceKindOf(shared);
  const helper = [owner, ...profiles, ...neighbours, ...(isShared ? [shared] : [])]
    .filter((profile) => (serialOf(profile) ?? serial) === serial)
    .map(({ settings }) => secretOf(settings, 'mfa_process'))
    .find(Boolean);
  return { serial, helper, origin: originOf(owner, 'mfa_serial') };
}

export function deviceOf(steps: Step[]): Mfa | undefined {
  return steps.map((step) => ('mfa' in step ? step.mfa : undefined)).find(Boolean);
}

/** Whether AWS has refused the code itself, and not what the call asked for. */
export function isCodeRefused(error: unknown): boolean {
  return isRefusal(error, 'AccessDenied') && /MultiFactorAuthentication/.test(error.message);
}
