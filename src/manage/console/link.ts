import { randomUUID } from 'node:crypto';
import { consoleLink } from '../../aws/federation.js';
import { getFederationToken } from '../../aws/sts.js';
import { resolveCredentials } from '../../credentials/resolve.js';
import { isLongTerm } from '../../credentials/steps/sts.js';
import type { Plan } from '../../credentials/types.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { listenOnce, reply } from '../../system/loopback.js';
import { hasLocalBrowser, openBrowser } from '../../system/processes/browser.js';
import { SECOND } from '../../system/time.js';

/** A federated user gets what both this policy and the user's own allow, and without one gets nothing. */
const ALLOW_ALL = JSON.stringify({
  Version: '2012-10-17',
  Statement: [{ Effect: 'Allow', Action: '*', Resource: '*' }],
});

export async function signInLink(plan: Plan): Promise<string> {
  const { connection, label, request } = plan;
  // The console refuses what GetSessionToken makes, so that step is left out.
  const steps = plan.steps.at(-1)?.kind === 'session' ? plan.steps.slice(0, -1) : plan.steps;
  const credentials = await resolveCredentials({ ...plan, steps });
  if (credentials.sessionToken) return consoleLink(connection, credentials);
  if (!isLongTerm(credentials)) {
    throw new Failure(`${label} has no AWS console: its key is not one of AWS's`, 'Name another label.');
  }

  const call = {
    connection,
    signer: credentials,
    action: `open the console of ${label}`,
    hint: 'The user needs sts:GetFederationToken.',
  };
  return consoleLink(
    connection,
    await getFederationToken(call, { Name: 'awsenv', Policy: ALLOW_ALL, DurationSeconds: request.duration }),
  );
}

/** Tells whether a browser took the link. */
export async function openConsole(context: Context, link: string): Promise<boolean> {
  // The user's own BROWSER may forward the link to another machine, where a loopback address means nothing.
  if (context.variables.BROWSER || !hasLocalBrowser(context)) return openBrowser(context, link);

  // Any user can read a browser's arguments for as long as it runs, so it gets an address that works only once.
  const listener = await listenOnce(`/${randomUUID()}`, 30 * SECOND);
  try {
    const redirected = listener.visit.then((visit) => visit && reply(visit, 302, { Location: link }).then(() => true));
    return (await openBrowser(context, listener.url)) && (await redirected) === true;
  } finally {
    listener.close();
  }
}
