// What some client would do with the user's files, and no launch can prevent. It may never matter, so it is no problem.

import type { Catalogue } from '../../profiles/catalogue.js';
import { settingOf } from '../../profiles/entry.js';
import type { Listed } from '../../profiles/listing.js';
import { sourceKindOf } from '../../profiles/profile.js';
import { POLICY } from '../../profiles/settings.js';
import { describeOrigin } from '../../system/errors.js';

/** `name` is that of the label which the user has asked about. */
export function clientNotes(catalogue: Catalogue, rows: Listed[], name: string | undefined): string[] {
  const profiles = rows.map(({ profile }) => profile).filter((profile) => (name ?? profile.name) === profile.name);
  const ofPolicies = profiles.flatMap((profile) => {
    const policy = settingOf(profile.settings, 'role_arn') && settingOf(profile.settings, POLICY);
    if (!policy) return [];
    return `${describeOrigin(policy)}: a client that resolves the role_arn of ${profile.name} by itself ignores this ${POLICY}; move it to a profile that has only  source_profile = ${profile.name}`;
  });
  const ofDefault = [undefined, 'alias'].includes(sourceKindOf(catalogue.inAwsFiles('default')))
    ? []
    : ['[default] has credentials, which the .NET SDK v3 takes in place of those of a plain launch'];
  return [...ofPolicies, ...ofDefault].map((text) => `note: ${text}`);
}
