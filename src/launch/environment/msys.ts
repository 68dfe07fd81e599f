// Git Bash and MSYS2 take a value that starts with / for a path, and rewrite it for each Windows program that they
// start. One secret key in 64 starts so.

import { defined, type Variables } from '../../system/context.js';
import { IS_WINDOWS } from '../../system/platform.js';

export const MSYS_EXCLUSIONS = 'MSYS2_ENV_CONV_EXCL';

const SECRETS = 'AWS_SECRET_ACCESS_KEY;AWS_SECRET_KEY;AWS_SESSION_TOKEN;AWS_SECURITY_TOKEN';

/** Any Windows program may start such a shell, and a renewal may bring such a secret, so all keys get this. */
export function addMsysExclusions(env: Variables): Variables {
  const own = env[MSYS_EXCLUSIONS];
  // * excludes every variable, but only while it stands alone.
  if (!IS_WINDOWS || !env.AWS_SECRET_ACCESS_KEY || own === '*' || own?.includes(SECRETS)) return env;
  return { ...env, [MSYS_EXCLUSIONS]: own ? `${own};${SECRETS}` : SECRETS };
}

/** Leaves the user's own exclusions. */
export function removeMsysExclusions(env: Variables): Variables {
  const listed = env[MSYS_EXCLUSIONS];
  if (!listed?.includes(SECRETS)) return env;
  return defined({
    ...env,
    [MSYS_EXCLUSIONS]: listed.replace(new RegExp(`;${SECRETS}|${SECRETS};?`), '') || undefined,
  });
}

export function looksRewritten(secret: string): boolean {
  return IS_WINDOWS && /^[A-Z]:[\\/]/i.test(secret);
}
