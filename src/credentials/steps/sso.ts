import { getRoleCredentials } from '../../sso/portal-calls.js';
import type { Credentials, Plan, StepOf } from '../types.js';

export async function fromIdentityCenter(
  step: StepOf<'sso'>,
  { context, connection, label }: Plan,
): Promise<Credentials> {
  const access = { context, portal: step.portal, connection, loginName: label };
  return { ...(await getRoleCredentials(access, step.accountId, step.roleName)), account: step.accountId };
}
