import { connectionFor, servicesOf } from '../aws/connection.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { flagOf } from '../profiles/entry.js';
import type { Profile } from '../profiles/profile.js';
import { rowOf } from '../profiles/settings.js';
import { describeMisspelt, misspeltSettings } from '../profiles/slips.js';
import { notice } from '../system/terminal/output.js';
import { lookUp } from './cache.js';
import { chainOf } from './chain.js';
import { pinOf } from './pin.js';
import { fitsPartition, homeOfChain, inheritedRegion, regionOf, stsRegionFor } from './regions.js';
import { narrowed, roleTitle } from './role-settings.js';
import { routesOf } from './routes.js';
import type { Plan, Request, Step } from './types.js';

export async function planFor(caller: Catalogue, label: string, request: Request = {}): Promise<Plan> {
  const catalogue = caller.askingAs(label);
  const profile = await catalogue.find(label);
  if (!profile) {
    const { explainMissingLabel } = await import('../profiles/missing-label.js');
    throw await explainMissingLabel(catalogue, label, `unknown label "${label}"`);
  }
  for (const misspelt of misspeltSettings(profile)) notice(`warning: ${await describeMisspelt(...misspelt)}`);
  return planProfile(catalogue, label, profile, request);
}

export async function planProfile(
  catalogue: Catalogue,
  label: string,
  profile: Profile,
  request: Request,
): Promise<Plan> {
  const { aws } = catalogue;
  const context = flagOf(profile.settings, 'awsenv_dialog') ? catalogue.withDialog().context : catalogue.context;
  const chain = await chainOf(catalogue, profile);
  const { usual, withMfa, ifCached, notices } = routesOf(catalogue, chain, profile, request);
  const narrow = (route: Step[]) => narrowed(route, label, request.policyArns);
  const steps = narrow(usual);
  for (const key of profile.settings.keys()) if (rowOf(key)?.isFlag) flagOf(profile.settings, key);

  const defaults = catalogue.inAwsFiles('default').settings;
  const home = homeOfChain(steps, chain.root);
  const region = request.region ?? regionOf(profile);
  if (region && !fitsPartition(home, region)) {
    notices.push(`warning: ${region} is not in ${label}'s partition, ${home.partition?.name}`);
  }
  const inEffect = region ?? inheritedRegion(context, home, defaults);
  const connection = connectionFor(
    context,
    profile.settings,
    aws.config,
    inEffect,
    stsRegionFor(inEffect, home, steps),
  );
  const services = servicesOf(profile.settings, aws.config);
  const plan: Plan = {
    context,
    label,
    title: request.roleArn ? roleTitle(request.roleArn) : label,
    profile,
    steps,
    withMfa: withMfa && narrow(withMfa),
    request,
    region,
    home,
    defaults,
    services,
    connection,
    pin: request.roleArn ? undefined : pinOf(profile),
    notices,
  };
  return preferSpentCode(plan, ifCached.map(narrow));
}

/** Takes another route where the cache holds what an MFA code has bought on it. */
export function preferSpentCode(plan: Plan, routes: Step[][]): Plan {
  if (routes.length === 0) return plan;
  const others = routes.map((steps) => ({ ...plan, steps, withMfa: undefined }));
  const holdsMfa = (other: Plan) =>
    other.steps.some((_, index) => {
      const { credentials, isFresh } = lookUp(other, index + 1);
      return isFresh && credentials?.mfaAt !== undefined;
    });
  return [...others, plan].find((one) => lookUp(one).isFresh) ?? others.find(holdsMfa) ?? plan;
}
