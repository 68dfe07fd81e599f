import { connectionFor, servicesOf } from '../../aws/connection.js';
import { provenAccount } from '../../profiles/account-settings.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { chooseStore, openStore } from '../../profiles/choose-store.js';
import { flagOf } from '../../profiles/entry.js';
import { labelNames } from '../../profiles/listing.js';
import type { Profile } from '../../profiles/profile.js';
import { regionIn } from '../../profiles/region-names.js';
import { findRenamed } from '../../profiles/renamed.js';
import { rowOf } from '../../profiles/settings.js';
import { describeStray, placeFor, straysMeantFor, withoutOwnSections } from '../../profiles/stray-settings.js';
import { describeMisspelt, misspeltSettings } from '../../profiles/typos.js';
import { notice } from '../../system/terminal/output.js';
import { lookUp } from '../cache/cache.js';
import { sourceRegionOf, withAliasSource } from './alias.js';
import { chainOf, type Chain } from './chain.js';
import { launchProfile } from './label-settings.js';
import { planInsideOnly } from '../guards/only.js';
import { pinOf } from '../guards/pin.js';
import { canBeNarrowed, cannotNarrow, narrowed, narrowingOf, unreadPolicies } from './policies.js';
import { fitForOptIn, fitsPartition, homeRegionOf, inheritedRegion, stsRegionFor } from './regions.js';
import { roleTitle } from './role-settings.js';
import { routesOf } from './routes.js';
import type { Notice, Plan, Request, Step } from '../types.js';

/** The settings of `awsenv.ini` that bear on how credentials are made. */
const SHAPES_PLAN = ['awsenv_session', 'awsenv_dialog', 'region'];

export function planFor(catalogue: Catalogue, label: string, asked: Request = {}): Promise<Plan> {
  const { only } = catalogue.context;
  const plan = (request: Request) => planLabel(catalogue, label, request);
  return only ? planInsideOnly(only, label, asked, plan) : plan(asked);
}

async function planLabel(caller: Catalogue, label: string, request: Request): Promise<Plan> {
  const catalogue = caller.askingAs(label);
  const isEarlierName = request.isEarlierName || label === caller.context.rawEnv.AWSENV_LABEL;
  const profile = (await catalogue.find(label)) ?? (isEarlierName ? await findRenamed(catalogue, label) : undefined);
  if (!profile) {
    const { explainMissingLabel } = await import('../../profiles/missing-label.js');
    throw await explainMissingLabel(catalogue, label, `unknown label "${label}"`);
  }
  await warnOfMisspelt([profile]);
  const plan = await planProfile(catalogue, label, profile, request);
  // A source's guards and policy hold for the label too.
  await warnOfMisspelt(plan.chain.path.slice(1));
  for (const what of unreadPolicies(plan)) notice(`warning: ${what}`);
  const strays = plan.strays.length > 0 ? withoutOwnSections(plan.strays, await labelNames(catalogue, true)) : [];
  for (const stray of strays) {
    notice(`warning: ${describeStray(stray)}; move it to ${placeFor(stray, plan.context)}`);
  }
  return plan;
}

async function warnOfMisspelt(profiles: Profile[]): Promise<void> {
  for (const misspelt of profiles.flatMap(misspeltSettings)) notice(`warning: ${await describeMisspelt(...misspelt)}`);
}

export async function planProfile(
  catalogue: Catalogue,
  label: string,
  declared: Profile,
  request: Request,
): Promise<Plan> {
  return planChain(catalogue, label, await chainOf(catalogue, declared), request);
}

/** The plan once more, for a label whose account its settings do not give. That account's sections may change it. */
export async function planInAccount(catalogue: Catalogue, plan: Plan, account: string | undefined): Promise<Plan> {
  if (!account || provenAccount(plan.profile)) return plan;
  const { rules } = catalogue;
  const { label, chain, steps, request, notices } = plan;
  // Most sections change only what the command is given, and a cached launch is spared the second planning.
  if (!rules.ofAccount(account).some(({ settings }) => SHAPES_PLAN.some((key) => settings.has(key)))) {
    return { ...plan, profile: launchProfile(rules, withAliasSource(chain.path), request, account) };
  }
  const source = steps[0] ?? chain.source;
  return { ...(await planChain(catalogue.askingAs(label), label, { ...chain, source }, request, account)), notices };
}

async function planChain(
  catalogue: Catalogue,
  label: string,
  chain: Chain,
  asked: Request,
  account?: string,
): Promise<Plan> {
  const { aws, rules } = catalogue;
  const narrowing = narrowingOf(chain, asked.policyArns);
  const request = { ...asked, policyArns: narrowing?.arns };
  const profile = launchProfile(rules, withAliasSource(chain.path), request, account);
  const asking = flagOf(profile.settings, 'awsenv_dialog') ? catalogue.withDialog() : catalogue;
  const context = catalogue.mayOpen ? await openStore(asking) : chooseStore(asking);
  const notices: Notice[] = [];
  const { usual, withMfa, ifCached } = routesOf(catalogue, chain, profile, request, notices);
  if (narrowing && !canBeNarrowed(usual)) throw await cannotNarrow(catalogue, chain, narrowing);
  const narrow = (route: Step[]) => narrowed(route, request.policyArns);
  const steps = narrow(usual);
  // flagOf fails on a value that is neither true nor false, so a mistyped flag is named before anything runs.
  for (const key of profile.settings.keys()) if (rowOf(key)?.isFlag) flagOf(profile.settings, key);

  const defaults = catalogue.inAwsFiles('default').settings;
  const homeRegion = homeRegionOf(steps, chain.root);
  const region = request.region ?? regionIn(profile.settings);
  if (region && !fitsPartition(homeRegion, region)) {
    const text = `${region} is not in ${label}'s partition, ${homeRegion.partition?.name}`;
    notices.push({ code: 'other-partition', text });
  }
  const inEffect = region ?? inheritedRegion(context, homeRegion, defaults, sourceRegionOf(profile));
  const stsRegion = stsRegionFor(inEffect, homeRegion, steps);
  const connection = fitForOptIn(connectionFor(context, profile.settings, aws.config, inEffect, stsRegion));
  const services = servicesOf(profile.settings, aws.config);
  const plan: Plan = {
    context,
    label,
    title: request.roleArn ? roleTitle(request.roleArn) : label,
    profile,
    chain,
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
    strays: straysMeantFor(aws, profile, chain.path),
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
