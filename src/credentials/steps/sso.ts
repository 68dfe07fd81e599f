import type { Access } from '../../sso/access.js';
import { getRoleCredentials } from '../../sso/portal-calls.js';
import { browserOf, type Portal } from '../../sso/portal.js';
import type { Credentials, Plan, StepOf } from '../types.js';

export function accessFor({ context, connection, label, profile }: Plan, portal: Portal): Access {
  return { context, portal, connection, loginName: label, browser: browserOf(profile.settings, portal) };
}

export async function fromIdentityCenter(step: StepOf<'sso'>, plan: Plan): Promise<Credentials> {
  return {
    ...(await getRoleCredentials(accessFor(plan, step.portal), step.accountId, step.roleName)),
    account: step.accountId,
  };
}
