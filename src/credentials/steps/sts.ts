import { userInfo } from 'node:os';
import { isRefusal, type Refusal } from '../../aws/refusal.js';
import { assumeRole, assumeRoleWithWebIdentity, getCallerIdentity, getSessionToken } from '../../aws/sts.js';
import { accountInArn } from '../../profiles/profile.js';
import type { Context } from '../../system/context.js';
import { attempt, describeOrigin } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { spendCode } from '../mfa.js';
import { findAccount, refuseOtherAccount } from '../pin.js';
import { cappedNotice, CHAINED_ROLE_SECONDS } from '../routes.js';
import type { Credentials, Plan, StepOf } from '../types.js';
import { durationHint, roleHint, wrongCodeHint } from './sts-hints.js';
import { getWebToken } from './web-token.js';

export function isLongTerm({ accessKeyId, sessionToken }: Credentials): boolean {
  return !sessionToken && accessKeyId.startsWith('AKIA');
}

/** Exchanges long-term keys for temporary ones. Anything else that a helper gave passes as it is. */
export async function startSession(step: StepOf<'session'>, plan: Plan, signer: Credentials): Promise<Credentials> {
  if (!isLongTerm(signer)) return signer;
  const { mfa, origin } = step;
  const input = { DurationSeconds: step.duration ?? step.usualDuration };
  const hint = (refusal: Refusal) =>
    durationHint(refusal) ??
    (mfa && refusal.kind === 'AccessDenied'
      ? wrongCodeHint(mfa)
      : `Check that the key (${describeOrigin(origin)}) is right and active. --no-session hands it over as it is.`);
  const call = { connection: plan.connection, signer, hint, action: `start a session for ${plan.label}` };
  if (mfa) return spendCode(mfa, plan, (code) => getSessionToken({ ...call, attempts: 1 }, { ...input, ...code }));
  const session = await getSessionToken(call, input);
  notice(`the new session for ${plan.label} had no MFA, so it cannot call IAM; use --no-session for that`);
  return { ...session, cannotCallIam: true };
}

export async function enterRole(step: StepOf<'role'>, plan: Plan, signer: Credentials): Promise<Credentials> {
  if (step.sourcePin) refuseOtherAccount(plan.label, step.sourcePin, await findAccount(plan, signer));
  const input = {
    ...roleInput(step, plan),
    ExternalId: await step.externalId?.reveal(),
    Tags: step.tags?.map(([Key, Value]) => ({ Key, Value })),
    TransitiveTagKeys: step.transitiveTags,
    SourceIdentity: step.sourceIdentity,
  };
  const send = (code?: object) => {
    // A second attempt would send a code that the first has spent.
    const call = { ...roleCall(step, plan), signer, attempts: code && 1 };
    return assumeRole(call, { ...input, ...code }).catch((error: unknown) => {
      // Only AWS can tell that what a helper or the environment gave is itself a role.
      if (!isRefusal(error, 'ValidationError') || !/role chaining/i.test(error.message)) throw error;
      notice(cappedNotice(step.origin.name));
      return assumeRole(call, { ...input, ...code, DurationSeconds: CHAINED_ROLE_SECONDS });
    });
  };
  const role = await (step.mfa && (await canAddMfa(plan, signer)) ? spendCode(step.mfa, plan, send) : send());
  return { ...role, account: accountInArn(step.roleArn) };
}

export async function fromWebIdentity(step: StepOf<'web-identity'>, plan: Plan): Promise<Credentials> {
  const input = { ...roleInput(step, plan), WebIdentityToken: await getWebToken(plan.context, step) };
  return { ...(await assumeRoleWithWebIdentity(roleCall(step, plan), input)), account: accountInArn(step.roleArn) };
}

/** A role's session has no device, and only STS can tell whether a helper's or saved credentials are one. */
async function canAddMfa({ connection }: Plan, signer: Credentials): Promise<boolean> {
  if (signer.mfaAt !== undefined) return false;
  return !signer.sessionToken || !(await getCallerIdentity(connection, signer)).arn.includes(':assumed-role/');
}

function roleCall(step: StepOf<'role' | 'web-identity'>, plan: Plan) {
  const hint = (refusal: Refusal) => durationHint(refusal) ?? roleHint(refusal, step, plan);
  return { connection: plan.connection, hint, action: `assume the role ${step.roleArn}` };
}

function roleInput({ roleArn, sessionName, duration, policyArns }: StepOf<'role' | 'web-identity'>, plan: Plan) {
  return {
    RoleArn: roleArn,
    RoleSessionName: sessionName ?? usualSessionName(plan.context),
    DurationSeconds: duration,
    PolicyArns: policyArns?.map((arn) => ({ arn })),
  };
}

/** CloudTrail shows it, so it names the person. */
function usualSessionName({ variables }: Context): string {
  const user = variables.USER || variables.LOGNAME || variables.USERNAME || attempt(() => userInfo().username);
  const plain = (user ?? 'user').normalize('NFKD').replace(/\p{M}/gu, '');
  return `awsenv-${plain.replace(/[^\w+=,.@-]/gu, '_')}`.slice(0, 64);
}
