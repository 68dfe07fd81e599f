import { digest } from '../system/digest.js';
import { failureAt } from '../system/errors.js';
import { debug } from '../system/terminal/output.js';
import { lookUp, readCache, writeCache } from './cache.js';
import { refuseEndedKeys } from './sources.js';
import type { Credentials, Plan } from './types.js';

/** The credentials of a plan, checked against its pin. With a fresh cache, no SDK is loaded. */
export async function resolveCredentials(plan: Plan): Promise<Credentials> {
  const credentials = await resolveSteps(plan, plan.steps.length);
  const { pin, label } = plan;
  if (!pin) return credentials;

  const account = await findAccount(plan, credentials);
  if (account === pin.value) return { ...credentials, account };
  throw failureAt(
    pin,
    `${label} is pinned to account ${pin.value}, but its credentials belong to account ${account}`,
    'Nothing was run. Mend the credentials, or aws_account_id if that is what is wrong.',
  );
}

/** The result of the first `length` steps. */
async function resolveSteps(plan: Plan, length: number): Promise<Credentials> {
  const step = plan.steps[length - 1];
  if (step?.kind === 'keys') {
    refuseEndedKeys(step);
    return {
      // Nothing can renew saved keys early, so they are due only at their end.
      expiresAt: step.endsAt,
      issuedAt: step.endsAt,
      accessKeyId: await step.id.reveal(),
      secretAccessKey: await step.secret.reveal(),
      sessionToken: await step.token?.reveal(),
    };
  }
  const { credentials, isFresh } = lookUp(plan, length);
  debug(`${plan.label}: step ${length} (${step?.kind}) is ${isFresh ? 'cached' : 'due'}`);
  if (credentials && isFresh) return credentials;
  const { renew } = await import('./renew.js');
  return renew(plan, length, () => resolveSteps(plan, length - 1));
}

/** Asks STS once for credentials that do not say whose they are. */
export async function findAccount(plan: Plan, credentials: Credentials): Promise<string> {
  const key = digest(JSON.stringify(['account', credentials.accessKeyId, plan.connection.endpoints.sts]));
  const known = credentials.account ?? (plan.request.noCache ? undefined : readCache(plan.context, key).account);
  if (known) return known;
  const { getCallerIdentity } = await import('../aws/sts.js');
  const { account } = await getCallerIdentity(plan.connection, credentials);
  if (!plan.request.noCache) writeCache(plan.context, key, { account });
  return account;
}
