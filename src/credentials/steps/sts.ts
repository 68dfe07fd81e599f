import { isRefusal } from '../../aws/client.js';
import { assumeRole, assumeRoleWithWebIdentity, getSessionToken } from '../../aws/sts.js';
import { accountInArn } from '../../profiles/profile.js';
import { describeOrigin, failureAt } from '../../system/errors.js';
import { wakeWaitingShells } from '../../system/files/marks.js';
import { readText } from '../../system/files/read.js';
import { notice } from '../../system/terminal/output.js';
import { SECOND } from '../../system/time.js';
import { cappedNotice, CHAINED_ROLE_SECONDS } from '../chain.js';
import { getMfaCode } from '../mfa.js';
import type { Credentials, Mfa, Plan, Step, StepOf } from '../types.js';

export function isLongTerm({ accessKeyId, sessionToken }: Credentials): boolean {
  return !sessionToken && accessKeyId.startsWith('AKIA');
}

/** Exchanges long-term keys for temporary ones. Anything else that a helper gave passes as it is. */
export async function startSession(step: StepOf<'session'>, plan: Plan, signer: Credentials): Promise<Credentials> {
  if (!isLongTerm(signer)) return signer;
  const hint = step.mfa
    ? `Check mfa_serial (${describeOrigin(step.origin)}) and the key. Each code works once, so wait for the next.`
    : `Check that the key (${describeOrigin(step.origin)}) is right and active. --no-session hands it over as it is.`;
  const call = { connection: plan.connection, signer, hint, action: `start a session for ${plan.label}` };
  const session = await withMfa(step.mfa, step, plan, (mfa) =>
    getSessionToken(call, { DurationSeconds: step.duration, ...mfa }),
  );
  if (!step.mfa) {
    notice(`the new session for ${plan.label} had no MFA, so it cannot call IAM; use --no-session for that`);
  }
  return { ...session, mfaSerial: step.mfa?.serial };
}

export async function enterRole(step: StepOf<'role'>, plan: Plan, signer: Credentials): Promise<Credentials> {
  const call = { ...roleCall(step, plan), signer };
  const input = { ...roleInput(step), ExternalId: await step.externalId?.reveal() };
  const missingMfa = step.mfa?.serial === signer.mfaSerial ? undefined : step.mfa;
  const role = await withMfa(missingMfa, step, plan, (mfa) =>
    assumeRole(call, { ...input, ...mfa }).catch((error: unknown) => {
      // Only AWS can tell that what a helper or the environment gave is itself a role.
      if (!isRefusal(error, 'ValidationError') || !/role chaining/i.test(error.message)) throw error;
      notice(cappedNotice(step.origin.name));
      return assumeRole(call, { ...input, ...mfa, DurationSeconds: CHAINED_ROLE_SECONDS });
    }),
  );
  return { ...role, account: accountInArn(step.roleArn) };
}

export async function fromWebIdentity(step: StepOf<'web-identity'>, plan: Plan): Promise<Credentials> {
  const token = readText(step.tokenFile)?.trim();
  if (!token) {
    throw failureAt(
      step.origin,
      `the token file ${step.tokenFile} is missing or empty`,
      'Check web_identity_token_file.',
    );
  }
  const role = await assumeRoleWithWebIdentity(roleCall(step, plan), { ...roleInput(step), WebIdentityToken: token });
  return { ...role, account: accountInArn(step.roleArn) };
}

function roleCall({ roleArn, origin }: StepOf<'role' | 'web-identity'>, { connection }: Plan) {
  const hint = `Check the settings of ${origin.name} (${describeOrigin(origin)}) and the role's trust policy.`;
  return { connection, hint, action: `assume the role ${roleArn}` };
}

function roleInput({ roleArn, sessionName, duration }: StepOf<'role' | 'web-identity'>) {
  return {
    RoleArn: roleArn,
    RoleSessionName: sessionName ?? `awsenv-${Math.floor(Date.now() / SECOND)}`,
    DurationSeconds: duration,
  };
}

async function withMfa<T>(
  mfa: Mfa | undefined,
  step: Step,
  plan: Plan,
  send: (input: { SerialNumber?: string; TokenCode?: string }) => Promise<T>,
): Promise<T> {
  if (!mfa) return send({});
  const result = await send({ SerialNumber: mfa.serial, TokenCode: await getMfaCode(mfa, step, plan) });
  wakeWaitingShells(plan.context);
  return result;
}
