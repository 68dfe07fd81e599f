// What an AWS client would make of a profile by itself.

import { isNarrowed } from '../../credentials/plan/policies.js';
import type { Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { chooseStore } from '../../profiles/choose-store.js';
import { isComplete, placeExportedBy } from '../../profiles/completeness.js';
import { valueOf } from '../../profiles/entry.js';
import { INCLUDE_SETTINGS } from '../../profiles/peer-settings.js';
import { buildProfile, sourceKindOf, type Profile, type SourceKind } from '../../profiles/profile.js';
import { POLICY } from '../../profiles/settings.js';
import { MAX_CHAIN_LINKS } from '../../system/limits.js';
import { notice } from '../../system/terminal/output.js';

export type ProfileKind =
  /** Clients put keys, or any other source, in the credentials file first. */
  | 'in-credentials-file'
  /** A role with a part in the credentials file, or whose source is the variables of the program that names it. */
  | 'fixed-role'
  | 'role'
  | 'identity-center'
  /** A program supplies it. Where that fails, some clients go on to their next source. */
  | 'helper'
  /** Its helper is the line that `import --from credentials` has left in place of its key. */
  | 'imported'
  /** Its helper is the line of `use`. */
  | 'used-default'
  /** No copy of the config may hold those. */
  | 'keys-in-config'
  /** It needs a stored key, MFA, an encrypted sign-in, a saved policy or the settings of another tool. */
  | 'needs-awsenv'
  /** Its sections name no source. */
  | 'empty';

const UNKNOWN_TO_CLIENTS = [
  ...INCLUDE_SETTINGS,
  'web_identity_token_process',
  'session_tags',
  'source_identity',
  'granted_sso_start_url',
  POLICY,
];

const ROLE_SOURCES = ['role_arn', 'source_profile', 'credential_source', 'web_identity_token_file'];

export function profileKindOf(catalogue: Catalogue, name: string): ProfileKind {
  if (isDecidedByCredentialsFile(catalogue, name)) {
    const source = sourceForClients(asWritten(catalogue, name));
    return source === 'role' || source === 'web-identity' ? 'fixed-role' : 'in-credentials-file';
  }
  const kind = kindByBothFiles(catalogue, name, 0);
  return kind === 'role' && (isSplit(catalogue, name) || isOnVariables(catalogue, name)) ? 'fixed-role' : kind;
}

/** Whether clients would find no credentials for the name without awsenv. */
export const isBeyondClients = (kind: ProfileKind) => kind === 'needs-awsenv' || kind === 'empty';

function kindByBothFiles(catalogue: Catalogue, name: string, depth: number): ProfileKind {
  const profile = asWritten(catalogue, name);
  const source = sourceForClients(profile);
  const has = (key: string) => valueOf(profile.settings, key) !== undefined;
  if (!source) return 'empty';
  if (depth > MAX_CHAIN_LINKS || UNKNOWN_TO_CLIENTS.some(has)) return 'needs-awsenv';
  if (source === 'sso') return chooseStore(catalogue).store.isEncrypted ? 'needs-awsenv' : 'identity-center';
  if (source === 'web-identity') return 'role';
  if (has('mfa_serial')) return 'needs-awsenv';
  if (source === 'process' || source === 'login') return kindOfHelper(catalogue, profile);
  if (profile.keysAreInConfig) return source === 'keys' ? 'keys-in-config' : 'needs-awsenv';
  if (!isComplete(profile)) return 'needs-awsenv';
  if (source === 'keys') return 'in-credentials-file';
  const next = valueOf(profile.settings, 'source_profile');
  const isStuck = next && next !== name && isBeyondClients(kindByBothFiles(catalogue, next, depth + 1));
  return isStuck ? 'needs-awsenv' : 'role';
}

function kindOfHelper(catalogue: Catalogue, profile: Profile): ProfileKind {
  // The key that aws-vault would print may have been imported and rotated since.
  if (!isComplete(profile) && !placeExportedBy(profile)) return 'needs-awsenv';
  if (profile.name === 'default' && catalogue.defaultTarget()) return 'used-default';
  return isComplete(profile) ? 'helper' : 'imported';
}

function isSplit({ aws }: Catalogue, name: string): boolean {
  return ROLE_SOURCES.some((key) => aws.credentials.entry(name)?.settings.has(key));
}

function isOnVariables(catalogue: Catalogue, name: string): boolean {
  const chain = new Set([name]);
  for (const link of chain) {
    const { settings } = asWritten(catalogue, link);
    if (['Environment', 'EcsContainer'].includes(valueOf(settings, 'credential_source') ?? '')) return true;
    chain.add(valueOf(settings, 'source_profile') ?? link);
  }
  return false;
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
function asWritten({ aws }: Catalogue, name: string): Profile {
  return buildProfile(name, { config: aws.config.entry(name), credentials: aws.credentials.entry(name) });
}

/** A label of another place may hold a line break. */
export const fitsHeader = (name: string) => !/\p{Cc}/u.test(name);

/** The profile name that stands for the launch itself. With `--role-arn` the label's name goes on meaning the label. */
export function bareNameOf({ label, profile, request }: Plan): string | undefined {
  if (request.roleArn || !fitsHeader(label)) return undefined;
  // With a place in front, as in keychain/dev, the bare name may be another label's.
  return profile.uri.startsWith('/') || label === 'default' ? profile.name : label;
}

/** That name, if the private config can make it lead back to the launch. */
export function ownNameOf(catalogue: Catalogue, plan: Plan): string | undefined {
  const name = bareNameOf(plan);
  if (!name || !isDecidedByCredentialsFile(catalogue, name)) return name;
  if (isNarrowed(plan)) {
    const { file } = catalogue.aws.credentials;
    notice(`warning: a program that names the profile ${name} is not narrowed, since clients find it in ${file}`);
  }
  return undefined;
}
