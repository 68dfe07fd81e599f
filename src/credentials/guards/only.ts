// Which launches give one identity alone, and how a label is planned inside one.

import { flagOf } from '../../profiles/entry.js';
import { onlyRefusal, servedLabels } from '../../profiles/only-folder.js';
import { ONLY } from '../../profiles/settings.js';
import { launchLine } from '../../system/command-line/command-words.js';
import type { OnlyLaunch } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { describeSpan, SECOND } from '../../system/time.js';
import { equivalentsOf } from '../plan/alias.js';
import { roleTitle } from '../plan/role-settings.js';
import type { Plan, Request } from '../types.js';

/** A launch inside `--only` is one too. As with any guard, an alias cannot lift what its source has. */
export function impliesOnly({ context, profile }: Plan): boolean {
  return Boolean(context.only) || equivalentsOf(profile).some(({ settings }) => flagOf(settings, ONLY));
}

/** `way` leaves no awsenv beside the command, which the folder needs. */
export function refuseWithoutKeeper(plan: Plan, way: 'switch' | '--exec'): void {
  if (!impliesOnly(plan)) return;
  throw new Failure(
    `${way} cannot go with ${plan.label}, which has ${ONLY}: an awsenv must stay to renew its folder`,
    way === 'switch' ? `Start a new shell instead, with ${launchLine(plan.label)}` : 'Leave out --exec.',
  );
}

/**
 * The folder's credentials have the launch's role and policies already. So `planKeys` is asked for neither, and its plan
 * then only says that it has them.
 */
export async function planInsideOnly(
  only: OnlyLaunch,
  label: string,
  asked: Request,
  planKeys: (request: Request) => Promise<Plan>,
): Promise<Plan> {
  const plan = await planKeys({ ...asked, roleArn: undefined, policyArns: undefined, noCache: true });
  const { roleArn, policyArns, account } = servedLabels(only).find((one) => one.label === plan.profile.name) ?? {};
  if (asked.roleArn !== roleArn) throw onlyRefusal(only, `${label} with another role is refused`);
  if (asked.policyArns && asked.policyArns.join() !== policyArns?.join()) {
    throw onlyRefusal(only, `${label} with another policy is refused`);
  }
  return {
    ...plan,
    title: roleArn ? roleTitle(roleArn) : plan.title,
    steps: plan.steps.map((step) => (step.kind === 'keys' ? { ...step, account } : step)),
    request: { ...plan.request, roleArn, policyArns },
  };
}

/** Only the launch outside can renew what its folder holds. */
export function checkTimeInFolder({ label, request: { minTtl = 0 } }: Plan, endsAt = Infinity): void {
  const left = endsAt - Date.now();
  if (left <= 0) {
    const hint = `The launch outside renews them as soon as it can. In another terminal, run ${launchLine(label)} -- true`;
    throw new Failure(`the credentials of ${label} in the folder of --only have ended`, hint);
  }
  if (left < minTtl * SECOND) notice(`the credentials of ${label} in the folder of --only last ${describeSpan(left)}`);
}
