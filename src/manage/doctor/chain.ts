import { lookUp } from '../../credentials/cache/cache.js';
import { deviceOf } from '../../credentials/mfa/device.js';
import { borrowedRegion } from '../../credentials/plan/alias.js';
import { isNarrowed } from '../../credentials/plan/policies.js';
import type { Plan, Step, StepOf } from '../../credentials/types.js';
import { settingOf } from '../../profiles/entry.js';
import { INCLUDE_SETTINGS } from '../../profiles/peer-settings.js';
import { canRefresh, readToken } from '../../sso/token-cache.js';
import { describeOrigin } from '../../system/errors.js';
import type { StoreContext } from '../../system/store.js';
import { describeSpan } from '../../system/time.js';

export function describeChain(plan: Plan): string[] {
  const steps = plan.steps.flatMap((step, index) => [
    `${index + 1}. ${describeStep(step)} (${step.origin.name}, ${describeOrigin(step.origin)})`,
    ...(step.kind === 'sso' ? [`   token: ${describeToken(plan.context, step)}`] : []),
    ...(step.kind === 'role' ? describeRole(step) : []),
    ...(step.kind === 'keys' && step.endsAt ? [`   keys: ${describeExpiry(step.endsAt)}`] : []),
    ...(step.kind === 'keys' ? [] : [`   cache: ${describeCache(plan, index + 1)}`]),
  ]);
  const pin = plan.pin ? [`pinned to account ${plan.pin.value} (${describeOrigin(plan.pin)})`] : [];
  const offered = deviceOf(plan.withMfa ?? []);
  const mfa = offered ? [`MFA if AWS asks for it (${describeOrigin(offered.origin)})`] : [];
  const includes = INCLUDE_SETTINGS.flatMap((key) => {
    const setting = settingOf(plan.profile.settings, key);
    return setting ? `${key}: ${setting.value} (${describeOrigin(setting)})` : [];
  });
  const alias = plan.profile.aliasOf ? [`alias of ${plan.profile.aliasOf.name}`] : [];
  const borrowed = borrowedRegion(plan);
  const region = plan.region ?? (borrowed ? `${borrowed}, from its source` : 'none of its own');
  const policies = isNarrowed(plan) ? [`narrowed by ${plan.request.policyArns?.join(', ')}`] : [];
  return [...alias, ...steps, ...policies, ...mfa, ...includes, `region: ${region}`, ...pin];
}

function describeRole({ tags, transitiveTags, sourceIdentity }: StepOf<'role'>): string[] {
  // The values of these settings often name a person, and so are left out.
  return [
    ...(tags ? [`   session_tags: ${tags.map(([key]) => `${key}=…`).join(', ')}`] : []),
    ...(transitiveTags ? [`   transitive_session_tags: ${transitiveTags.join(', ')}`] : []),
    ...(sourceIdentity ? ['   source_identity: …'] : []),
  ];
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
      return `assume ${step.roleArn} with a web identity${step.tokenFile ? '' : ' from web_identity_token_process'}`;
    case 'session':
      return `exchange long-term keys for a session${mfa}`;
    case 'role':
      return `assume ${step.roleArn}${mfa}`;
  }
}

function describeToken(context: StoreContext, { portal }: StepOf<'sso'>): string {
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
