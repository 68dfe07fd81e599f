// What to do about a refusal from STS, as far as the config shows its cause.

import type { Refusal } from '../../aws/refusal.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import { describeOrigin } from '../../system/errors.js';
import { deviceOf, isCodeRefused } from '../mfa/device.js';
import { mayBeLongTerm } from '../plan/sources.js';
import type { Mfa, Plan, StepOf } from '../types.js';

export function sessionHint(refusal: Refusal, { mfa, origin }: StepOf<'session'>, plan: Plan): string {
  if (isAboutDuration(refusal)) return 'Change --duration or duration_seconds. A session lasts 15 minutes to 36 hours.';
  if (mfa && refusal.kind === 'AccessDenied') return wrongCodeHint(mfa);
  const hint = `Check that the key (${describeOrigin(origin)}) is right and active.`;
  const isLast = plan.steps.at(-1)?.kind === 'session';
  return isLast ? `${hint} If it is for another service than AWS, --no-session hands it over as it is.` : hint;
}

export function roleHint(refusal: Refusal, step: StepOf<'role' | 'web-identity'>, plan: Plan): string {
  const { kind } = refusal;
  const [root = step] = plan.steps;
  const mfa = deviceOf(plan.steps);
  const profile = `${step.origin.name} (${describeOrigin(step.origin)})`;
  if (isAboutDuration(refusal)) {
    return 'Change --duration or duration_seconds. A role allows 15 minutes to one hour, unless it is set to more.';
  }
  if (kind.startsWith('PackedPolicyTooLarge')) {
    return 'The policies and tags of the session are too large together. Name fewer or smaller policies in --policy-arn or awsenv_policy_arn, or shorten session_tags.';
  }
  if (step.policyArns && /polic/i.test(kind)) {
    return "Check --policy-arn or awsenv_policy_arn: each policy must be AWS's, or in the role's account.";
  }
  if (step.kind === 'web-identity') return `Check that the token is current, and the trust policy of ${profile}.`;
  if (mfa && isCodeRefused(refusal)) return wrongCodeHint(mfa);
  if (['InvalidClientTokenId', 'SignatureDoesNotMatch', 'ExpiredToken'].includes(kind)) {
    const hint = `Check that the credentials of ${root.origin.name} (${describeOrigin(root.origin)}) are right and active.`;
    const isSignedByKeys = root.kind === 'keys' && plan.steps[1] === step;
    return isSignedByKeys ? hint : `AWS does not take a session that awsenv may have cached. Run awsenv lock\n${hint}`;
  }
  const lacksMfa = !mfa && mayBeLongTerm(root);
  return [
    `Check the settings of ${profile} and the role's trust policy.`,
    step.tags && 'For session_tags, that policy must allow sts:TagSession.',
    step.sourceIdentity && 'For source_identity, that policy must allow sts:SetSourceIdentity.',
    lacksMfa && addDeviceHint(refusal, root.origin.name),
  ]
    .filter(Boolean)
    .join('\n');
}

function isAboutDuration({ kind, message }: Refusal): boolean {
  return kind === 'ValidationError' && /duration/i.test(message);
}

function wrongCodeHint({ origin }: Mfa): string {
  return `Check that mfa_serial (${describeOrigin(origin)}) is this user's device. Each code works once, so wait for the next.`;
}

/** The device is in the user's account and not in the role's. A stored key may have no section in the config yet. */
function addDeviceHint({ message }: Refusal, name: string): string {
  const account = /arn:[\w-]+:iam::\d+(?=:user\/)/.exec(message)?.[0] ?? 'arn:aws:iam::ACCOUNT';
  return [
    `If the role wants MFA, add to ${name}:  mfa_serial = ${account}:mfa/NAME`,
    `That line goes into the AWS config, under ${formatHeader('config', name)}.`,
  ].join('\n');
}
