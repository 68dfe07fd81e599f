import { quote } from 'shlex';
import type { Catalogue } from '../../profiles/catalogue.js';
import { settingOf, valueOf, type Setting } from '../../profiles/entry.js';
import { sourceKindOf, type Profile } from '../../profiles/profile.js';
import { describeTypos } from '../../profiles/typos.js';
import { describeOrigin, Failure, failureAt } from '../../system/errors.js';
import { MAX_CHAIN_LINKS } from '../../system/limits.js';
import { credentialSourceStep, sourceStep, toolHint } from './sources.js';
import { originOf } from './step-fields.js';
import type { Step } from '../types.js';

/** The profiles that a label's credentials pass through. */
export interface Chain {
  /** The step that takes credentials from no other profile. */
  source: Step;
  /** The profile that `source` stands in. */
  root: Profile;
  /** In the order in which their roles are assumed. */
  roles: Profile[];
  /** Every profile on the way, from the label to the root. */
  path: [label: Profile, ...sources: Profile[]];
}

/** Follows a profile to its source as the AWS CLI does, and through aliases as aws-vault does. */
export async function chainOf(catalogue: Catalogue, profile: Profile): Promise<Chain> {
  const roles: Profile[] = [];
  const path: Chain['path'] = [profile];
  let current = profile;
  for (let kind = sourceKindOf(profile); kind === 'role' || kind === 'alias';) {
    if (kind === 'role') roles.unshift(current);
    const named = settingOf(current.settings, 'source_profile');
    const ambient = settingOf(current.settings, 'credential_source');
    if (ambient && !named) {
      return { source: credentialSourceStep(catalogue.context, current, ambient), root: current, roles, path };
    }
    if (!named || ambient) throw notOneSource(current, named !== undefined);
    current = await sourceOf(catalogue, current, named, path);
    // An alias gives what a launch of its source gives, so only a role passes over the role of its source.
    kind = sourceKindOf(current, kind === 'role');
    if (path.length >= MAX_CHAIN_LINKS && (kind === 'role' || kind === 'alias')) {
      throw failureAt(named, `the chain of profiles is over the limit of ${MAX_CHAIN_LINKS} links`, 'Shorten it.');
    }
    path.push(current);
  }
  return { source: requireSource(catalogue, current), root: current, roles, path };
}

async function sourceOf(catalogue: Catalogue, profile: Profile, named: Setting, path: Profile[]): Promise<Profile> {
  const source = named.value === profile.name && profile.keys ? profile : await catalogue.findSource(named);
  if (!source) {
    const { explainMissingLabel } = await import('../../profiles/missing-label.js');
    const message = `${describeOrigin(named)}: source_profile names no known label`;
    throw await explainMissingLabel(catalogue, named.value, message);
  }
  if (source.uri === profile.uri && source.keys) return { ...source, hasImpliedSource: false };
  if (!path.some(({ uri }) => uri === source.uri)) return source;
  const cycle = [...path, source].map(({ name }) => name).join(' -> ');
  const hint =
    source.uri === profile.uri
      ? `Name another profile there, or store a key for this one:  awsenv add ${quote(profile.name)}`
      : 'Point one of them at a profile with credentials of its own.';
  throw failureAt(named, `source_profile goes round in a cycle: ${cycle}`, hint);
}

function notOneSource(role: Profile, hasBoth: boolean): Failure {
  const origin = originOf(role, 'role_arn');
  if (hasBoth) {
    return failureAt(origin, `${role.name} has both source_profile and credential_source`, 'Remove one of them.');
  }
  const hint = role.keys
    ? `To assume the role with its own keys, add:  source_profile = ${role.name}`
    : `Name the label whose credentials assume the role:  source_profile = LABEL\nOr store a key for it:  awsenv add ${quote(role.name)}`;
  return failureAt(origin, `${role.name} has neither source_profile nor credential_source`, hint);
}

function requireSource(catalogue: Catalogue, profile: Profile): Step {
  const step = sourceStep(catalogue, profile);
  if (step) return step;
  const { name, settings } = profile;
  const wayOut =
    settings.has('sso_session') || settings.has('sso_start_url')
      ? `Add sso_account_id and sso_role_name, or get a profile for each role:  awsenv sync ${quote(name)}`
      : (valueOf(settings, 'source_profile') ?? name) !== name || settings.has('credential_source')
        ? 'Name the role to assume:  role_arn = arn:aws:iam::ACCOUNT:role/NAME'
        : `Give it keys (awsenv add ${quote(name)}), a role_arn, Identity Center settings or a credential_process.`;
  throw new Failure(
    `${describeOrigin(profile)}: ${name} has no credentials`,
    [...describeTypos(catalogue.aws, name), toolHint(catalogue.context, profile) ?? wayOut].join('\n'),
  );
}
