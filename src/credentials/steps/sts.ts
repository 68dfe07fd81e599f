import { userInfo } from 'node:os';
import { isRefusal, type Refusal } from '../../aws/refusal.js';
import { assumeRole, assumeWebRole, getCallerIdentity, getSessionToken, type Temporary } from '../../aws/sts.js';
import { accountInArn } from '../../profiles/account-settings.js';
import type { Context } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { accountIfTold, accountOfCredentials } from '../account.js';
import { spendCode } from '../mfa/code.js';
import { noticeNoIam } from '../mfa/notices.js';
import { refuseOtherAccount } from '../guards/pin.js';
import { cappedNotice, CHAINED_ROLE_SECONDS } from '../plan/routes.js';
import type { Credentials, Mfa, Plan, StepOf } from '../types.js';
import { roleHint, sessionHint } from './sts-hints.js';
import { getWebToken } from './web-token.js';

export function isLongTerm({ accessKeyId, sessionToken }: Credentials): boolean {
  return !sessionToken && accessKeyId.startsWith('AKIA');
}

/** Exchanges long-term keys for temporary ones. Anything else that a helper gave passes as it is. */
export async function startSession(step: StepOf<'session'>, plan: Plan, signer: Credentials): Promise<Credentials> {
  if (!isLongTerm(signer)) return signer;
  const { mfa } = step;
  const input = { DurationSeconds: step.duration ?? step.usualDuration };
  const hint = (refusal: Refusal) => sessionHint(refusal, step, plan);
  const call = { connection: plan.connection, signer, hint, action: `start a session for ${plan.label}` };
  const account = await accountIfTold(plan, signer);
  const withCode = (code: object) => getSessionToken({ ...call, attempts: 1 }, { ...input, ...code });
  if (mfa) return { ...(await spendCode(mfa, plan, withCode)), account };
  const session = await getSessionToken(call, input);
  noticeNoIam(plan);
  return { ...session, account, cannotCallIam: true };
}

export async function enterRole(step: StepOf<'role'>, plan: Plan, signer: Credentials): Promise<Credentials> {
  if (step.sourcePin) refuseOtherAccount(plan.label, step.sourcePin, await accountOfCredentials(plan, signer));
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
      // Only AWS can tell that the credentials of a helper or of the environment are a role's.
      if (!isRefusal(error, 'ValidationError') || !/role chaining/i.test(error.message)) throw error;
      notice(cappedNotice(step.origin.name));
      return assumeRole(call, { ...input, ...code, DurationSeconds: CHAINED_ROLE_SECONDS });
    });
  };
  const role = await sendWithMfa(step.mfa, plan, signer, send);
  return { ...role, account: accountInArn(step.roleArn), sourceAccount: await accountIfTold(plan, signer) };
}

export async function fromWebIdentity(step: StepOf<'web-identity'>, plan: Plan): Promise<Credentials> {
  const input = { ...roleInput(step, plan), WebIdentityToken: await getWebToken(plan.context, step) };
  return { ...(await assumeWebRole(roleCall(step, plan), input)), account: accountInArn(step.roleArn) };
}

/** Adds a code to AssumeRole, unless the signer has had one or cannot take one. */
async function sendWithMfa(
  mfa: Mfa | undefined,
  plan: Plan,
  signer: Credentials,
  send: (code?: object) => Promise<Temporary>,
): Promise<Temporary> {
  if (!mfa || signer.mfaAt !== undefined) return send();
  if (!signer.sessionToken) return spendCode(mfa, plan, send);
  // Only STS can tell whether a session from elsewhere has MFA already, or is a role's and so has no device.
  const isOfRole = async () => (await getCallerIdentity(plan.connection, signer)).arn.includes(':assumed-role/');
  if (plan.request.mfaCode) return (await isOfRole()) ? send() : spendCode(mfa, plan, send);
  return send().catch(async (error: unknown) => {
    if (!isRefusal(error, 'AccessDenied') || (await isOfRole())) throw error;
    return spendCode(mfa, plan, send);
  });
}

function roleCall(step: StepOf<'role' | 'web-identity'>, plan: Plan) {
  const hint = (refusal: Refusal) => roleHint(refusal, step, plan);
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

/** CloudTrail shows the session's name, so that name is the person's. */
function usualSessionName({ userEnv }: Context): string {
  const user = userEnv.USER || userEnv.LOGNAME || userEnv.USERNAME || attempt(() => userInfo().username);
  const plain = (user ?? 'user').normalize('NFKD').replace(/\p{M}/gu, '');
  return `awsenv-${plain.replace(/[^\w+=,.@-]/gu, '_')}`.slice(0, 64);
}
