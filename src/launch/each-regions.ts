// `each --regions`: a label has a plan for each region, and one set of credentials for them all.

import { planFor } from '../credentials/plan/plan.js';
import type { Plan, Request } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { isOptIn } from '../profiles/region-names.js';

export interface RegionsRequest {
  request: Request;
  regions?: string[];
}

/** With no regions, the label has one plan. */
export async function planRegions(catalogue: Catalogue, label: string, { request, regions }: RegionsRequest) {
  const plans: Plan[] = [];
  for (const region of regions ?? [request.region]) plans.push(await planFor(catalogue, label, { ...request, region }));
  return plans;
}

/** The plan whose credentials serve every region. Those for an opt-in region work everywhere, and others may not. */
export function planForAll(plans: Plan[]): Plan {
  const plan = plans.reduce((best, one) => (isOptIn(one.region ?? '') ? one : best));
  return { ...plan, notices: plans.flatMap(({ notices }) => notices) };
}
