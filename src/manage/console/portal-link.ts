// `console --portal`: the access portal signs the browser in, so the link holds no secret and takes no call to make.

import { refuseOtherAccount } from '../../credentials/guards/pin.js';
import { isNarrowed } from '../../credentials/plan/policies.js';
import type { Plan, StepOf } from '../../credentials/types.js';
import { Failure, failureAt } from '../../system/errors.js';
import { looksLikeSecret } from '../../system/secrets.js';

export function portalLink(plan: Plan, destination: string): { link: string; account: string } {
  const { origin, portal, accountId, roleName } = onlyStepOf(plan);
  if (plan.pin) refuseOtherAccount(plan.label, plan.pin, accountId);
  // A launch asks the portal whether such a name is a role's. This link is made with no call, and is for sharing.
  if (looksLikeSecret(roleName)) {
    throw failureAt(
      origin,
      `the sso_role_name of ${origin.name} looks like a secret`,
      'Mend it, or leave out --portal.',
    );
  }
  const url = URL.parse(portal.startUrl);
  if (!url || !['https:', 'http:'].includes(url.protocol)) {
    throw failureAt(
      origin,
      `the start URL of ${origin.name} is not a URL`,
      'Write it like https://acme.awsapps.com/start.',
    );
  }
  const fields = Object.entries({ account_id: accountId, role_name: roleName, destination });
  const query = fields.map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join('&');
  return { link: `${url.origin}${url.pathname.replace(/\/+$/, '')}/#/console?${query}`, account: accountId };
}

/** The portal knows nothing of a later role or policy, and would open another account, or give more rights. */
function onlyStepOf(plan: Plan): StepOf<'sso'> {
  const [first, later] = plan.steps;
  const isSso = first?.kind === 'sso';
  if (isSso && !later && !isNarrowed(plan)) return first;
  const why = plan.context.only
    ? 'under --only, the portal is out of reach'
    : isSso
      ? 'the portal would leave out its role or policy'
      : 'it is no IAM Identity Center label';
  throw new Failure(`--portal cannot open ${plan.title}: ${why}`, 'Leave out --portal.');
}
