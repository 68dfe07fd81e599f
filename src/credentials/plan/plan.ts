import { connectionFor, servicesOf } from '../../aws/connection.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { chooseStore, openStore } from '../../profiles/choose-store.js';
import { flagOf } from '../../profiles/entry.js';
import type { Profile } from '../../profiles/profile.js';
import { rowOf } from '../../profiles/settings.js';
import { describeMisspelt, misspeltSettings } from '../../profiles/typos.js';
import { notice } from '../../system/terminal/output.js';
import { lookUp } from '../cache/cache.js';
import { labelProfile } from './alias.js';
import { chainOf } from './chain.js';
import { withinOnly } from '../guards/only.js';
import { pinOf } from '../guards/pin.js';
import { fitForOptIn, fitsPartition, homeRegionOf, inheritedRegion, regionOf, stsRegionFor } from './regions.js';
import { narrowed, roleTitle } from './role-settings.js';
import { routesOf } from './routes.js';
import type { Notice, Plan, Request, Step } from '../types.js';

export async function planFor(caller: Catalogue, label: string, asked: Request = {}): Promise<Plan> {
  // A sealed catalogue only looks.
  const request = caller.mayOpen ? withinOnly(caller.context, label, asked) : asked;
  const catalogue = caller.askingAs(label);
  const profile = await catalogue.find(label);
  if (!profile) {
    const { explainMissingLabel } = await import('../../profiles/missing-label.js');
    throw await explainMissingLabel(catalogue, label, `unknown label "${label}"`);
  }
  for (const misspelt of misspeltSettings(profile)) notice(`warning: ${await describeMisspelt(...misspelt)}`);
  return planProfile(catalogue, label, profile, request);
}

export async function planProfile(
  catalogue: Catalogue,
  label: string,
  declared: Profile,
  request: Request,
): Promise<Plan> {
  const { aws } = catalogue;
  const asking = flagOf(declared.settings, 'awsenv_dialog') ? catalogue.withDialog() : catalogue;
  const context = catalogue.mayOpen ? await openStore(asking) : chooseStore(asking);
  const chain = await chainOf(catalogue, declared);
  const profile = labelProfile(declared, chain.path.slice(1));
  const notices: Notice[] = [];
  const { usual, withMfa, ifCached } = routesOf(catalogue, chain, profile, request, notices);
  const narrow = (route: Step[]) => narrowed(route, label, request.policyArns);
  const steps = narrow(usual);
  // flagOf fails on a value that is neither true nor false, so a mistyped flag is named before anything runs.
  for (const key of profile.settings.keys()) if (rowOf(key)?.isFlag) flagOf(profile.settings, key);

  const defaults = catalogue.inAwsFiles('default').settings;
  const homeRegion = homeRegionOf(steps, chain.root);
  const region = request.region ?? regionOf(profile);
  if (region && !fitsPartition(homeRegion, region)) {
    const text = `${region} is not in ${label}'s partition, ${homeRegion.partition?.name}`;
    notices.push({ code: 'other-partition', text });
  }
  const inEffect = region ?? inheritedRegion(context, homeRegion, defaults);
  const stsRegion = stsRegionFor(inEffect, homeRegion, steps);
  const connection = fitForOptIn(connectionFor(context, profile.settings, aws.config, inEffect, stsRegion));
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
    homeRegion,
    defaults,
    services,
    connection,
    pin: request.roleArn ? undefined : pinOf(profile),
    notices,
  };
  return preferCachedMfaSession(plan, ifCached.map(narrow));
}

/** Switches to one of `routes` if the cache holds its credentials, or a step of it that was made with MFA. */
export function preferCachedMfaSession(plan: Plan, routes: Step[][]): Plan {
  if (routes.length === 0) return plan;
  const others = routes.map((steps) => ({ ...plan, steps, withMfa: undefined }));
  const holdsMfa = (other: Plan) =>
    other.steps.some((_, index) => {
      const { credentials, isFresh } = lookUp(other, index + 1);
      return isFresh && credentials?.mfaAt !== undefined;
    });
  return [...others, plan].find((one) => lookUp(one).isFresh) ?? others.find(holdsMfa) ?? plan;
}
