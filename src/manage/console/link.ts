import { consoleLink, type ConsolePage } from '../../aws/federation.js';
import type { Refusal } from '../../aws/refusal.js';
import { getFederationToken } from '../../aws/sts.js';
import { accountOfCredentials } from '../../credentials/account.js';
import { durationOf } from '../../credentials/plan/routes.js';
import { isLongTerm } from '../../credentials/steps/sts.js';
import type { Credentials, Plan } from '../../credentials/types.js';
import { Failure } from '../../system/errors.js';
import { lastingCredentials } from './lifetime.js';

/** A federated user gets what both this policy and the user's own allow, and without one gets nothing. */
const ALLOW_ALL = JSON.stringify({
  Version: '2012-10-17',
  Statement: [{ Effect: 'Allow', Action: '*', Resource: '*' }],
});

/** The console refuses what GetSessionToken makes, so that step is left out. */
export function planForConsole(plan: Plan): Plan {
  const { steps, request } = plan;
  if (steps.at(-1)?.kind !== 'session') return plan;
  return { ...plan, steps: steps.slice(0, -1), withMfa: undefined, request: { ...request, noSession: true } };
}

/** A link that holds a secret. `checkAccount` is given the account of its credentials, if that can be learned. */
export async function signInLink(
  plan: Plan,
  given: Credentials,
  page: ConsolePage,
  checkAccount?: (account: string) => void,
): Promise<string> {
  const { connection, label, request } = plan;
  const credentials = await lastingCredentials(plan, given);
  checkAccount?.(await accountOfCredentials(plan, credentials).catch(() => 'unknown'));
  if (credentials.sessionToken) return consoleLink(connection, credentials, page);
  if (!isLongTerm(credentials)) {
    throw new Failure(`${label} has no AWS console: its key is not one of AWS's`, 'Name a label of an AWS account.');
  }

  const call = {
    connection,
    signer: credentials,
    action: `open the console of ${label}`,
    hint: (refusal: Refusal) => federationHint(refusal, label),
  };
  const user = { Name: 'awsenv', Policy: ALLOW_ALL, DurationSeconds: request.duration ?? durationOf(plan.profile) };
  return consoleLink(connection, await getFederationToken(call, user), page);
}

function federationHint({ kind }: Refusal, label: string): string {
  if (kind === 'ValidationError') {
    return 'Change --duration or duration_seconds. A session lasts 15 minutes to 36 hours.';
  }
  if (kind !== 'AccessDenied') return `Check that the key of ${label} is right and active.`;
  return [
    'GetFederationToken cannot carry MFA. Where a policy wants MFA, a role is needed: name its label, or pass --role-arn.',
    'Otherwise the user needs sts:GetFederationToken.',
  ].join('\n');
}
