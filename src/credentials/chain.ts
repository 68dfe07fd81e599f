import { quote } from 'shlex';
import type { Catalogue } from '../profiles/catalogue.js';
import { settingOf, type Setting } from '../profiles/entry.js';
import { sourceKindOf, type Profile } from '../profiles/profile.js';
import { describeSlips } from '../profiles/slips.js';
import { describeOrigin, Failure, failureAt } from '../system/errors.js';
import { MAX_CHAIN_LINKS } from '../system/limits.js';
import { credentialSourceStep, originOf, sourceStep } from './sources.js';
import type { Step } from './types.js';

/** The profiles that a label's credentials pass through. */
export interface Chain {
  /** The step that takes credentials from no other profile, and the profile that it stands in. */
  source: Step;
  root: Profile;
  /** In the order in which their roles are assumed. */
  roles: Profile[];
}

/** Follows a profile to its source as the AWS CLI does. */
export async function chainOf(catalogue: Catalogue, profile: Profile): Promise<Chain> {
  const roles: Profile[] = [];
  let current = profile;
  while (sourceKindOf(current, roles.length > 0) === 'role') {
    roles.unshift(current);
    const [named, ambient] = [
      settingOf(current.settings, 'source_profile'),
      settingOf(current.settings, 'credential_source'),
    ];
    if (ambient && !named) {
      return { source: credentialSourceStep(catalogue.context, current, ambient), root: current, roles };
    }
    if (!named || ambient) throw notOneSource(current, named !== undefined);
    current = await sourceOf(catalogue, current, named, roles);
  }
  return { source: requireSource(catalogue, current), root: current, roles };
}

async function sourceOf(catalogue: Catalogue, role: Profile, named: Setting, roles: Profile[]): Promise<Profile> {
  const source = named.value === role.name && role.keys ? role : await catalogue.findSource(named);
  if (!source) {
    const { explainMissingLabel } = await import('../profiles/missing-label.js');
    const message = `${describeOrigin(named)}: source_profile names no known label`;
    throw await explainMissingLabel(catalogue, named.value, message);
  }
  if (source.uri === role.uri && source.keys) return { ...source, hasImpliedSource: false };
  if (roles.some(({ uri }) => uri === source.uri)) {
    const cycle = [...roles.toReversed(), source].map(({ name }) => name).join(' -> ');
    const hint = 'Point one of them at a profile with credentials of its own.';
    throw failureAt(named, `source_profile goes round in a cycle: ${cycle}`, hint);
  }
  if (roles.length >= MAX_CHAIN_LINKS && sourceKindOf(source, true) === 'role') {
    throw failureAt(named, `the chain of roles is over the limit of ${MAX_CHAIN_LINKS} links`, 'Shorten it.');
  }
  return source;
}

function notOneSource(role: Profile, hasBoth: boolean): Failure {
  const origin = originOf(role, 'role_arn');
  if (hasBoth) {
    return failureAt(origin, `${role.name} has both source_profile and credential_source`, 'Remove one of them.');
  }
  const hint = role.keys
    ? `To assume the role with its own keys, add:  source_profile = ${role.name}`
    : 'Name the label whose credentials assume the role:  source_profile = LABEL';
  return failureAt(origin, `${role.name} has neither source_profile nor credential_source`, hint);
}

function requireSource(catalogue: Catalogue, profile: Profile): Step {
  const step = sourceStep(catalogue, profile);
  if (step) return step;
  const { name, settings } = profile;
  const wayOut =
    settings.has('sso_session') || settings.has('sso_start_url')
      ? `Add sso_account_id and sso_role_name, or get a profile for each role:  awsenv sync ${quote(name)}`
      : settings.has('source_profile') || settings.has('credential_source')
        ? 'Name the role to assume:  role_arn = arn:aws:iam::ACCOUNT:role/NAME'
        : `Give it keys (awsenv add ${quote(name)}), a role_arn, Identity Center settings or a credential_process.`;
  throw new Failure(
    `${describeOrigin(profile)}: ${name} has no credentials`,
    [...describeSlips(catalogue.aws, name), wayOut].join('\n'),
  );
}
