// `--also`: more labels in the folder of `--only`. Each comes as in a launch of its own, with its guards and its policy.

import { approachGate, type AtGate } from '../credentials/guards/gate.js';
import { impliesOnly } from '../credentials/guards/only.js';
import { obtainCredentials } from '../credentials/obtain.js';
import { planFor } from '../credentials/plan/plan.js';
import type { Plan } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { Failure, UsageFailure } from '../system/errors.js';
import { bareNameOf } from './private-config/client-view.js';
import type { LaunchOptions, Obtained } from './types.js';

type Options = Pick<LaunchOptions, 'request' | 'yes' | 'only' | 'also'>;

export function checkAlso(plan: Plan, { only, also, request }: Options): void {
  if (also.length > 0 && !only && !impliesOnly(plan)) {
    const hint = 'Add --only. In any other launch, a program can name all your labels as profiles.';
    throw new UsageFailure(`--also needs --only, or awsenv_only in ${plan.label}`, hint);
  }
  // The name would have more rights than the launch, or those of another account.
  const same = also.find((label) => label === plan.label || [label, `/${label}`].includes(plan.profile.uri));
  if (same && (request.roleArn || request.policyArns)) throw nameIsTaken(same);
}

export async function obtainAlso(catalogue: Catalogue, { also, request, yes }: Options): Promise<Obtained[]> {
  const obtained = [];
  for (const label of also) {
    obtained.push(await obtainCredentials(catalogue, label, { noCache: request.noCache }, yes, checkName));
  }
  return obtained;
}

/** For `each`, which asks about these labels together with its own. */
export async function approachAlso(catalogue: Catalogue, { also, request, yes }: Options): Promise<AtGate[]> {
  const gates = [];
  for (const label of also) {
    const plan = await planFor(catalogue, label, { noCache: request.noCache });
    checkName(plan);
    gates.push(await approachGate(catalogue, plan, { yes }));
  }
  return gates;
}

function checkName(plan: Plan): void {
  if ((bareNameOf(plan) ?? 'default') === 'default') throw nameIsTaken(plan.label);
}

function nameIsTaken(label: string): Failure {
  return new Failure(
    `--also cannot add ${label}: in the folder, that name means the launch itself`,
    `Add a profile with  source_profile = ${label}  and name that one.`,
  );
}
