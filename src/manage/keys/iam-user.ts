// How `rotate` signs its calls to IAM: with the key itself, or with its user's MFA session where a policy insists.

import type { Signer } from '../../aws/client.js';
import { keepCredentials, lookUp } from '../../credentials/cache.js';
import { deviceOf, deviceOfRolesOn, offeredDevice } from '../../credentials/mfa-device.js';
import { planFor, preferSpentCode } from '../../credentials/plan.js';
import { resolveCredentials, withMfaAsNeeded } from '../../credentials/resolve.js';
import { mfaSession } from '../../credentials/routes.js';
import { secretFor } from '../../credentials/sources.js';
import type { Plan, Request, Step } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import { KEY_ID, SECRET_KEY } from '../../profiles/settings.js';

/** A session without MFA cannot call IAM, and the label's role is not the user, so both are left out. */
export async function planForUser(catalogue: Catalogue, uri: string, request: Request): Promise<Plan> {
  const plan = await planFor(catalogue, uri, request);
  const [keys] = plan.steps as [Step];
  const isRole = plan.steps.at(-1)?.kind === 'role';
  // The pin of a role says nothing about the account of its source.
  const user = { ...plan, steps: [keys], withMfa: undefined, pin: isRole ? undefined : plan.pin };
  const required = plan.steps[1]?.kind === 'session' ? plan.steps[1].mfa : undefined;
  if (required) return { ...user, steps: [keys, mfaSession(keys, required)] };
  const chain = { source: keys, root: plan.profile, roles: [] };
  const mfa = deviceOf(plan.steps) ?? deviceOfRolesOn(catalogue, plan.profile) ?? offeredDevice(catalogue, chain);
  const withMfa = mfa && [keys, mfaSession(keys, mfa)];
  return withMfa ? preferSpentCode({ ...user, withMfa }, [withMfa]) : user;
}

/** Each call starts with whatever the last one turned out to need. */
export function signingAs(plan: Plan): <T>(call: (signer: Signer) => Promise<T>) => Promise<T> {
  let working = plan;
  return (call) =>
    withMfaAsNeeded(working, async (route) => {
      const result = await call(await resolveCredentials({ ...route, withMfa: undefined }));
      working = route;
      return result;
    });
}

/** A session outlives the key that made it, so running commands go on renewing with no new code. */
export function carryMfaSession(plan: Plan, { accessKeyId, secretAccessKey }: KeyPair): void {
  const [keys, session] = plan.withMfa ?? plan.steps;
  if (keys?.kind !== 'keys' || !session) return;
  const { credentials } = lookUp({ ...plan, steps: [keys, session] });
  const renewed = { ...keys, id: secretFor(KEY_ID, accessKeyId), secret: secretFor(SECRET_KEY, secretAccessKey) };
  if (credentials) keepCredentials({ ...plan, steps: [renewed, session] }, 2, credentials);
}
