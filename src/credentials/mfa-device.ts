// A chain has one user, so it has one MFA device, in whichever of its profiles that is named.

import type { Catalogue } from '../profiles/catalogue.js';
import { valueOf } from '../profiles/entry.js';
import type { Profile } from '../profiles/profile.js';
import type { Chain } from './chain.js';
import { originOf, secretOf } from './sources.js';
import type { Mfa, Step } from './types.js';

/** The device that the label asks for: on one of its roles, or beside its own keys. */
export function requiredDevice({ root, roles }: Chain, label: Profile): Mfa | undefined {
  return deviceIn([...roles, label], [root]);
}

/** A device that is named further away. It is used only when it turns out to be needed. */
export function offeredDevice(catalogue: Catalogue, { root, roles }: Chain): Mfa | undefined {
  const own = deviceIn([root], roles);
  const borrowed = own ? undefined : deviceIn([catalogue.ownDefault()], [...roles, root]);
  return own ?? (borrowed && { ...borrowed, isBorrowed: true });
}

/** The device that any role names which is assumed with these keys. It reads every profile, so no launch uses it. */
export function deviceOfRolesOn(catalogue: Catalogue, keys: Profile): Mfa | undefined {
  const { config, credentials } = catalogue.aws;
  const profiles = [...config.names(), ...credentials.names()].map((name) => catalogue.inAwsFiles(name));
  const reached = new Set([keys.name, keys.uri]);
  const roles: Profile[] = [];
  for (const name of reached) {
    for (const role of profiles.filter(({ settings }) => valueOf(settings, 'source_profile') === name)) {
      roles.push(role);
      reached.add(role.name);
    }
  }
  return deviceIn(roles, [keys]);
}

/** The first that `profiles` name. Its mfa_process may stand in any profile that names no other device. */
function deviceIn(profiles: Profile[], neighbours: Profile[]): Mfa | undefined {
  const serialOf = ({ settings }: Profile) => valueOf(settings, 'mfa_serial');
  const owner = profiles.find(serialOf);
  const serial = owner && serialOf(owner);
  if (!owner || !serial) return undefined;
  const helper = [owner, ...profiles, ...neighbours]
    .filter((profile) => (serialOf(profile) ?? serial) === serial)
    .map(({ settings }) => secretOf(settings, 'mfa_process'))
    .find(Boolean);
  return { serial, helper, origin: originOf(owner, 'mfa_serial') };
}

export function deviceOf(steps: Step[]): Mfa | undefined {
  return steps.map((step) => ('mfa' in step ? step.mfa : undefined)).find(Boolean);
}
