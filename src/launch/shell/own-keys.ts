// The keys that a user had in a shell's variables. A switch keeps them encrypted in the undo record, until `--off`.

import { isIdentityVariable, PROFILE_VARIABLES } from '../../profiles/identity-variables.js';
import { pickVariables, type Context } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { say } from '../../system/terminal/output.js';
import { withEarlierIdentity } from '../environment/layers.js';
import { decrypt, encrypt } from '../environment/own-encryption.js';
import type { OwnValues } from '../environment/own-values.js';

export interface OwnKeys {
  seal: (own: OwnValues) => OwnValues;
  unseal: (own: OwnValues) => OwnValues;
}

/** For work that must put the label back even where no file can be written. */
export function ownKeysOf(context: Context): OwnKeys {
  return { unseal, seal: (own) => attempt(() => seal(context, own)) ?? own };
}

export function seal(context: Context, own: OwnValues): OwnValues {
  const secrets = pickVariables(own.variables, (name) => isIdentityVariable(name) && !PROFILE_VARIABLES.includes(name));
  return Object.keys(secrets).length === 0 ? own : { ...own, sealed: encrypt(context, secrets) };
}

export function unseal({ variables, sealed }: OwnValues): OwnValues {
  if (!sealed) return { variables };
  const keys = decrypt(sealed);
  if (keys) return { variables: withEarlierIdentity(variables, keys) };
  say(
    `warning: ${sealed.keyFile} is gone or changed, so the keys that this shell had cannot come back; set them again`,
  );
  return { variables };
}
