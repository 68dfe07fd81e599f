// What the user had in the variables that a label has set, and how that is written into the undo record.

import { pickVariables, type BaseEnv, type Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { decrypt, encrypt, type Encrypted } from './own-encryption.js';

export interface OwnValues {
  /** A name that is absent was not set. */
  variables: Variables;
  /** The user's keys. Only `switch` opens them, and they reach no launch. */
  sealed?: Encrypted;
  /** The other values that may be secret. After `openValues`, this is there only if they are lost. */
  closed?: { names: string[]; encrypted?: Encrypted };
}

/** These are no secrets, and an inner awsenv needs them even in a sandbox that hides the key. */
const PLAIN =
  /^(PATH|NO_PROXY|no_proxy|AWS_(\w*PROFILE|\w*REGION|\w+_FILE|CA_BUNDLE|SDK_LOAD_CONFIG|EC2_METADATA_DISABLED|ENDPOINT_URL\w*))$/;

/** Where nothing can be written, the values are left out. */
export function closeValues(base: BaseEnv, own: OwnValues): OwnValues {
  const secrets = pickVariables(own.variables, mayBeSecret);
  const names = Object.keys(secrets);
  if (names.length === 0) return own;
  return {
    variables: pickVariables(own.variables, (name) => !mayBeSecret(name)),
    sealed: own.sealed,
    closed: { names, encrypted: attempt(() => encrypt(base, secrets)) },
  };
}

export function openValues(own: OwnValues): OwnValues {
  const secrets = own.closed?.encrypted && decrypt(own.closed.encrypted);
  return secrets ? { variables: { ...own.variables, ...secrets }, sealed: own.sealed } : own;
}

export function mayBeSecret(name: string): boolean {
  return !PLAIN.test(name);
}
