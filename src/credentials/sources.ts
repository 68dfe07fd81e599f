import { partitionOfArn } from '../aws/partitions.js';
import type { Catalogue } from '../profiles/catalogue.js';
import {
  fingerprint,
  KEY_ID,
  SECRET_KEY,
  SESSION_TOKEN,
  settingOf,
  valueOf,
  type Setting,
  type Settings,
} from '../profiles/entry.js';
import { sourceKindOf, type Profile } from '../profiles/profile.js';
import { portalOfProfile } from '../sso/portal.js';
import type { Context } from '../system/context.js';
import { failureAt, type Origin } from '../system/errors.js';
import { expandPath } from '../system/files/paths.js';
import type { Secret, Step, StepOf } from './types.js';

// The first step of a plan: credentials that come from no other profile.

export function sourceStep({ context, aws: { config } }: Catalogue, profile: Profile): Step | undefined {
  const { settings, name } = profile;
  const required = (key: string, because: string): Setting => {
    const setting = settingOf(settings, key);
    if (setting) return setting;
    throw failureAt(originOf(profile, because), `${name} has ${because} but no ${key}`, `Add ${key} to the profile.`);
  };

  switch (sourceKindOf(profile, true)) {
    case 'web-identity':
      return {
        kind: 'web-identity',
        origin: originOf(profile, 'web_identity_token_file'),
        tokenFile: expandPath(context, valueOf(settings, 'web_identity_token_file') ?? ''),
        roleArn: required('role_arn', 'web_identity_token_file').value,
        sessionName: valueOf(settings, 'role_session_name'),
      };
    case 'sso':
      return {
        kind: 'sso',
        origin: originOf(profile, 'sso_account_id'),
        accountId: required('sso_account_id', 'sso_role_name').value,
        roleName: required('sso_role_name', 'sso_account_id').value,
        portal: portalOfProfile(config, profile),
      };
    case 'keys':
      return keysStep(name, profile.keys ?? new Map(), profile);
    case 'login':
      return {
        kind: 'login',
        origin: originOf(profile, 'login_session'),
        session: valueOf(settings, 'login_session') ?? '',
      };
    case 'process': {
      const command = secretOf(settings, 'credential_process');
      return command && { kind: 'process', origin: originOf(profile, 'credential_process'), command };
    }
    default:
      return undefined;
  }
}

export function credentialSourceStep({ variables: env }: Context, profile: Profile, source: Setting): Step {
  const origin = originOf(profile, 'credential_source');
  if (source.value === 'Ec2InstanceMetadata') return { kind: 'machine', origin, source: source.value };
  if (source.value === 'EcsContainer') {
    const address = env.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI || env.AWS_CONTAINER_CREDENTIALS_FULL_URI;
    return { kind: 'machine', origin, source: source.value, address };
  }
  if (source.value !== 'Environment') {
    throw failureAt(
      source,
      `credential_source cannot be ${source.value}`,
      'Write Environment, EcsContainer or Ec2InstanceMetadata.',
    );
  }
  if (!env.AWS_ACCESS_KEY_ID || !env.AWS_SECRET_ACCESS_KEY) {
    throw failureAt(
      source,
      `${profile.name} takes its keys from the environment, which has none`,
      "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. An outer launch's keys do not count: use source_profile for those.",
    );
  }
  const keys = [KEY_ID, SECRET_KEY, SESSION_TOKEN, 'aws_security_token'].map((key): [string, Setting] => [
    key,
    { ...origin, value: env[key.toUpperCase()] ?? '' },
  ]);
  return { ...keysStep(profile.name, new Map(keys), origin), isFromEnvironment: true };
}

function keysStep(name: string, keys: Settings, fallback: Origin): StepOf<'keys'> {
  const [id, secret] = [secretOf(keys, KEY_ID), secretOf(keys, SECRET_KEY)];
  const { file, line } = settingOf(keys, KEY_ID) ?? fallback;
  const origin = { name, file, line };
  if (!id || !secret) {
    throw failureAt(
      origin,
      `${name} has no ${id ? SECRET_KEY : KEY_ID}`,
      'The key id and its secret must stand together in one file.',
    );
  }
  if (/^["'“‘]/.test(id.fingerprint)) {
    throw failureAt(origin, `the key of ${name} is in quotes, which this file does not remove`, 'Remove the quotes.');
  }
  return {
    kind: 'keys',
    origin,
    id,
    secret,
    token: secretOf(keys, 'aws_security_token') ?? secretOf(keys, SESSION_TOKEN),
  };
}

/** Whether a step may give long-term AWS keys. Other providers' keys, and keys with a token, cannot be exchanged. */
export function mayBeLongTerm(step: Step | undefined): boolean {
  return step?.kind === 'process' || (step?.kind === 'keys' && !step.token && step.id.fingerprint.startsWith('AKIA'));
}

export function secretOf(settings: Settings, key: string): Secret | undefined {
  const setting = settingOf(settings, key);
  if (!setting) return undefined;
  const { value, reveal } = setting;
  return reveal
    ? { fingerprint: value, reveal }
    : { fingerprint: fingerprint(key, value), reveal: () => Promise.resolve(value) };
}

export function originOf(profile: Profile, key: string): Step['origin'] {
  const { file, line } = settingOf(profile.settings, key) ?? profile;
  return { name: profile.name, file, line };
}

/** A region in the partition of the steps, for a label that names none. */
export function impliedRegion(steps: Step[]): string {
  const [first] = steps;
  if (first?.kind === 'sso') return first.portal.region;
  const arns = steps.map((step) => ('roleArn' in step ? step.roleArn : 'mfa' in step ? step.mfa?.serial : undefined));
  return partitionOfArn(arns.find(Boolean) ?? '').defaultRegion;
}
