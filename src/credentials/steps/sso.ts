import { getRoleCredentials } from '../../sso/portal-calls.js';
import type { Credentials, Plan, StepOf } from '../types.js';

export async function fromIdentityCenter(step: StepOf<'sso'>, { connection, label }: Plan): Promise<Credentials> {
  const access = { portal: step.portal, connection, loginName: label };
  return { ...(await getRoleCredentials(access, step.accountId, step.roleName)), account: step.accountId };
}
