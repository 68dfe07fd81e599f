import { quote } from 'shlex';
import { lookUp } from '../../credentials/cache.js';
import type { Plan, Step, StepOf } from '../../credentials/types.js';
import { accountOf } from '../../profiles/profile.js';
import { canRefresh, readToken } from '../../sso/token-cache.js';
import type { Context } from '../../system/context.js';
import { describeOrigin } from '../../system/errors.js';
import { statFile } from '../../system/files/read.js';
import { describeSpan } from '../../system/time.js';
import type { Problem } from './report.js';

export function describeChain(plan: Plan): string[] {
  const steps = plan.steps.flatMap((step, index) => [
    `${index + 1}. ${describeStep(step)} (${step.origin.name}, ${describeOrigin(step.origin)})`,
    ...(step.kind === 'sso' ? [`   token: ${describeToken(plan.context, step)}`] : []),
    ...(step.kind === 'keys'
      ? step.endsAt
        ? [`   keys: ${describeExpiry(step.endsAt)}`]
        : []
      : [`   cache: ${describeCache(plan, index + 1)}`]),
  ]);
  const pin = plan.pin ? [`pinned to account ${plan.pin.value} (${describeOrigin(plan.pin)})`] : [];
  return [...steps, `region: ${plan.region ?? 'none of its own'}`, ...pin, ...plan.notices];
}

export function chainProblems(plan: Plan): Problem[] {
  const { steps, label, pin } = plan;
  const [first] = steps;
  const problems: Problem[] = [];
  if (first?.kind === 'sso' && !isSignedIn(plan.context, first)) {
    problems.push({ what: `${label} needs a sign-in`, fix: `Run awsenv login ${quote(label)}` });
  }
  if (first?.kind === 'web-identity' && !statFile(first.tokenFile)) {
    problems.push({ what: `the token file ${first.tokenFile} is missing`, fix: 'Check web_identity_token_file.' });
  }
  const account = lookUp(plan).credentials?.account ?? accountOf(plan.profile);
  if (pin && account && /^\d+$/.test(account) && account !== pin.value) {
    problems.push({
      what: `${label} is pinned to ${pin.value}, but leads to ${account}`,
      fix: `Mend the profile or ${describeOrigin(pin)}.`,
    });
  }
  return problems;
}

function describeStep(step: Step): string {
  const mfa = 'mfa' in step && step.mfa ? `, with MFA ${step.mfa.helper ? 'from mfa_process' : 'by question'}` : '';
  switch (step.kind) {
    case 'keys':
      return `${step.token ? 'temporary' : 'long-term'} keys${step.isFromEnvironment ? ' from the environment' : ''}`;
    case 'process':
      return 'credential_process';
    case 'login':
      return 'the sign-in of aws login';
    case 'sso':
      return `Identity Center role ${step.roleName} in account ${step.accountId}`;
    case 'machine':
      return `this machine's role, from ${step.source}`;
    case 'web-identity':
      return `assume ${step.roleArn} with a web identity`;
    case 'session':
      return `exchange long-term keys for a session${mfa}`;
    case 'role':
      return `assume ${step.roleArn}${mfa}`;
  }
}

function isSignedIn(context: Context, { portal }: StepOf<'sso'>): boolean {
  const token = readToken(context, portal);
  return (token?.expiresAt ?? 0) > Date.now() || canRefresh(token);
}

function describeToken(context: Context, { portal }: StepOf<'sso'>): string {
  const token = readToken(context, portal);
  return token
    ? `${describeExpiry(token.expiresAt)}, ${canRefresh(token) ? 'renews itself' : 'cannot be renewed'}`
    : 'none';
}

function describeCache(plan: Plan, length: number): string {
  const expiresAt = lookUp(plan, length).credentials?.expiresAt;
  return expiresAt === undefined ? 'empty' : describeExpiry(expiresAt);
}

function describeExpiry(time: number): string {
  return time > Date.now() ? `valid for ${describeSpan(time - Date.now())}` : 'expired';
}
