// What an AWS client would make of a profile by itself, and so which names the private config must lead back to awsenv.

import type { Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { chooseStore } from '../../profiles/choose-store.js';
import { isComplete, placeExportedBy } from '../../profiles/completeness.js';
import { valueOf } from '../../profiles/entry.js';
import { INCLUDE_SETTINGS } from '../../profiles/peer-settings.js';
import { buildProfile, sourceKindOf, type Profile, type SourceKind } from '../../profiles/profile.js';
import { MAX_CHAIN_LINKS } from '../../system/limits.js';
import { notice } from '../../system/terminal/output.js';

/**
 * - `clients`: every client resolves it, and stops if that fails.
 * - `helper`: a program supplies it. Where that fails, some clients go on to their next source.
 * - `config-keys`: its keys stand in the config, of which no copy may hold them.
 * - `awsenv`: it needs a stored key, MFA or the settings of another tool.
 * - `none`: its sections name no source.
 */
export type Resolver = 'clients' | 'helper' | 'config-keys' | 'awsenv' | 'none';

const UNKNOWN_TO_CLIENTS = [
  ...INCLUDE_SETTINGS,
  'web_identity_token_process',
  'session_tags',
  'source_identity',
  'granted_sso_start_url',
];

export function resolverOf(catalogue: Catalogue, name: string, depth = 0): Resolver {
  const profile = asWritten(catalogue, name);
  const kind = sourceForClients(profile);
  const has = (key: string) => valueOf(profile.settings, key) !== undefined;
  if (!kind) return 'none';
  if (depth > MAX_CHAIN_LINKS || UNKNOWN_TO_CLIENTS.some(has)) return 'awsenv';
  if (kind === 'sso') return chooseStore(catalogue).store.isEncrypted ? 'awsenv' : 'clients';
  if (kind === 'web-identity') return 'clients';
  if (has('mfa_serial')) return 'awsenv';
  // The key that aws-vault would print may have been imported and rotated since.
  if (kind === 'process' && !isComplete(profile) && !placeExportedBy(profile)) return 'awsenv';
  if (kind === 'process' || kind === 'login') return 'helper';
  if (profile.keysAreInConfig) return kind === 'keys' ? 'config-keys' : 'awsenv';
  if (!isComplete(profile)) return 'awsenv';
  const source = valueOf(profile.settings, 'source_profile');
  if (kind === 'keys' || !source || source === name) return 'clients';
  return ['awsenv', 'none'].includes(resolverOf(catalogue, source, depth + 1)) ? 'awsenv' : 'clients';
}

export function hasNoSource(catalogue: Catalogue, name: string): boolean {
  return sourceForClients(asWritten(catalogue, name)) === undefined;
}

/** Clients put a source in the credentials file first, so no config can lead such a name elsewhere. */
export function isDecidedByCredentialsFile({ aws }: Pick<Catalogue, 'aws'>, name: string): boolean {
  return sourceForClients(buildProfile(name, { credentials: aws.credentials.entry(name) })) !== undefined;
}

function sourceForClients(profile: Profile): SourceKind | undefined {
  const kind = sourceKindOf(profile);
  return kind === 'alias' ? undefined : kind;
}

/** The two sections alone, without what `include_profile` and the like add for awsenv. */
export function asWritten({ aws }: Catalogue, name: string): Profile {
  return buildProfile(name, { config: aws.config.entry(name), credentials: aws.credentials.entry(name) });
}

/**
 * The profile name that is to lead back to the launch itself, if the private config can make it do so. With
 * `--role-arn` the label's name goes on meaning the label.
 */
export function ownNameOf(catalogue: Catalogue, { label, profile, request }: Plan): string | undefined {
  // With a place in front, as in keychain/dev, the bare name may be another label's.
  const name = profile.uri.startsWith('/') || label === 'default' ? profile.name : label;
  if (request.roleArn) return undefined;
  if (!isDecidedByCredentialsFile(catalogue, name)) return name;
  if (request.policyArns) {
    const { file } = catalogue.aws.credentials;
    notice(`warning: a program that names the profile ${name} is not narrowed, since clients find it in ${file}`);
  }
  return undefined;
}
