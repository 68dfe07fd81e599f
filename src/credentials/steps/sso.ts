import { browserOf } from '../../profiles/browser-line.js';
import type { Access } from '../../sso/access.js';
import { getRoleCredentials, listRolesPage } from '../../sso/portal-calls.js';
import type { Portal } from '../../sso/portal.js';
import { failureAt } from '../../system/errors.js';
import type { Browser } from '../../system/processes/browser.js';
import { looksLikeSecret } from '../../system/secrets.js';
import { portalsOf } from '../plan/sources.js';
import type { Credentials, Plan, StepOf } from '../types.js';

export function accessFor(plan: Plan, portal: Portal): Access {
  const { context, connection, label } = plan;
  return { context, portal, connection, loginName: label, browser: browserFor(plan, portal) };
}

/** A second name gets the container of its label, and the role of `--role-arn` one of its own. */
export function browserFor(plan: Plan, portal = portalsOf(plan)[0]): Browser | undefined {
  const { profile, request, title } = plan;
  return browserOf(request.roleArn ? title : profile.name, profile.settings, portal?.browser);
}

export async function fromIdentityCenter(step: StepOf<'sso'>, plan: Plan): Promise<Credentials> {
  const access = accessFor(plan, step.portal);
  if (looksLikeSecret(step.roleName)) await requireListedRole(access, step);
  return { ...(await getRoleCredentials(access, step.accountId, step.roleName)), account: step.accountId };
}

/** A role's name travels in a URL, which gets logged. The portal's list tells a real name from a pasted secret. */
async function requireListedRole(access: Access, { origin, accountId, roleName }: StepOf<'sso'>): Promise<void> {
  const { roleList = [], nextToken } = await listRolesPage(access, accountId);
  if (nextToken || roleList.some((role) => role.roleName === roleName)) return;
  const why = `the sso_role_name of ${origin.name} is none of your roles in account ${accountId}`;
  throw failureAt(origin, why, 'Copy the name from the access portal.');
}
