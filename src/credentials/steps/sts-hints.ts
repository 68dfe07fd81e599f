// What to do about a refusal from STS, as far as the config shows its cause.

import type { Refusal } from '../../aws/refusal.js';
import { describeOrigin } from '../../system/errors.js';
import { deviceOf } from '../mfa-device.js';
import { mayBeLongTerm } from '../sources.js';
import type { Mfa, Plan, StepOf } from '../types.js';

export function durationHint({ kind, message }: Refusal): string | undefined {
  const isDuration = kind === 'ValidationError' && /duration/i.test(message);
  return isDuration
    ? 'Change --duration or duration_seconds. A role allows one hour unless it is set to more.'
    : undefined;
}

export function wrongCodeHint({ origin }: Mfa): string {
  return `Check that mfa_serial (${describeOrigin(origin)}) is this user's device. Each code works once, so wait for the next.`;
}

export function roleHint({ kind, message }: Refusal, step: StepOf<'role' | 'web-identity'>, plan: Plan): string {
  const [root = step] = plan.steps;
  const mfa = deviceOf(plan.steps);
  const profile = `${step.origin.name} (${describeOrigin(step.origin)})`;
  if (step.kind === 'web-identity') return `Check that the token is current, and the trust policy of ${profile}.`;
  if (mfa && /MultiFactorAuthentication/.test(message)) return wrongCodeHint(mfa);
  if (['InvalidClientTokenId', 'SignatureDoesNotMatch', 'ExpiredToken'].includes(kind)) {
    return `AWS does not take the credentials of ${root.origin.name} (${describeOrigin(root.origin)}). Check that they are right and active.`;
  }
  if (step.policyArns && /polic/i.test(kind)) {
    return "Check --policy-arn: each policy must be AWS's, or in the role's account.";
  }
  const lacksMfa = !mfa && mayBeLongTerm(root);
  return [
    `Check the settings of ${profile} and the role's trust policy.`,
    step.tags && 'For session_tags, that policy must allow sts:TagSession.',
    step.sourceIdentity && 'For source_identity, that policy must allow sts:SetSourceIdentity.',
    lacksMfa && `If the role wants MFA, add to ${root.origin.name}:  mfa_serial = arn:aws:iam::ACCOUNT:mfa/NAME`,
  ]
    .filter(Boolean)
    .join('\n');
}
