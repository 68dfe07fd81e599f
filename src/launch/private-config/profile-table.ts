// What the private config writes for each kind of profile, in each mode of launch.

import { isGuarded } from '../../credentials/guards/gate.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import type { Profile } from '../../profiles/profile.js';
import { profileKindOf, type ProfileKind } from './client-view.js';

/**
 * - `keys`: the launch hands over keys, and nothing else would serve a name that fails.
 * - `legacy`: the same, but botocore would fall through to a long-term key in the legacy file.
 * - `refresh`: clients fall through to the launch's port, and the C++ SDK resolves few profiles by itself.
 */
export type Mode = 'keys' | 'legacy' | 'refresh';

/** A credential_process that calls awsenv takes the place of the profile's source. */
export interface Callback {
  options: string[];
  /** `sso_*` stays for `aws sso login` and `aws configure get`. botocore then goes past awsenv. */
  keepsSignIn?: true;
}

/** The client's kinds, and those that only awsenv can tell apart. */
export type Row = ProfileKind | 'guarded-identity-center' | 'empty-default';

const AS_WRITTEN = undefined;
/** As a launch of the label would, with its pin and confirmation. */
const LABEL: Callback = { options: [] };
/** The same, but a long-term key stays one, as the client would have had it. */
const OWN_KEY: Callback = { options: ['--no-session'] };
/** A plain launch has a copy only now and then, which must not change who is asked what. */
const UNASKED: Callback = { options: ['--no-session', '--yes'] };
/** `use` has had the confirmation. */
const CONFIRMED: Callback = { options: ['--yes'] };
/** A failure, or the launch itself for a program that has lost AWS_PROFILE. */
const NO_DEFAULT: Callback = { options: ['--empty-default'] };

export const WRITTEN: Record<Row, Record<Mode, Callback | undefined>> = {
  'in-credentials-file': { keys: AS_WRITTEN, legacy: AS_WRITTEN, refresh: AS_WRITTEN },
  // Go refuses a role's source beside a credential_process.
  'fixed-role': { keys: AS_WRITTEN, legacy: AS_WRITTEN, refresh: AS_WRITTEN },
  role: { keys: AS_WRITTEN, legacy: AS_WRITTEN, refresh: LABEL },
  'identity-center': { keys: AS_WRITTEN, legacy: AS_WRITTEN, refresh: { ...LABEL, keepsSignIn: true } },
  'guarded-identity-center': { keys: AS_WRITTEN, legacy: AS_WRITTEN, refresh: LABEL },
  helper: { keys: AS_WRITTEN, legacy: UNASKED, refresh: OWN_KEY },
  imported: { keys: AS_WRITTEN, legacy: OWN_KEY, refresh: OWN_KEY },
  'used-default': { keys: AS_WRITTEN, legacy: CONFIRMED, refresh: CONFIRMED },
  'keys-in-config': { keys: UNASKED, legacy: UNASKED, refresh: OWN_KEY },
  'needs-awsenv': { keys: LABEL, legacy: LABEL, refresh: LABEL },
  empty: { keys: AS_WRITTEN, legacy: { ...LABEL, keepsSignIn: true }, refresh: { ...LABEL, keepsSignIn: true } },
  'empty-default': { keys: AS_WRITTEN, legacy: NO_DEFAULT, refresh: NO_DEFAULT },
};

/** `label` is what awsenv finds under the name, if anything. */
export async function rowFor(catalogue: Catalogue, name: string, label: Profile | undefined): Promise<Row> {
  const kind = profileKindOf(catalogue, name);
  if (kind === 'empty') return label ? 'needs-awsenv' : name === 'default' ? 'empty-default' : kind;
  if (kind !== 'identity-center') return kind;
  return !label || (await isGuarded(catalogue, label)) ? 'guarded-identity-center' : kind;
}
