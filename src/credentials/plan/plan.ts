import { connectionFor, servicesOf } from '../../aws/connection.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { chooseStore, openStore } from '../../profiles/choose-store.js';
import { flagOf } from '../../profiles/entry.js';
import { accountInArn, expectedAccount, type Profile } from '../../profiles/profile.js';
import { findRenamed } from '../../profiles/renamed.js';
import type { Rules } from '../../profiles/rules.js';
import { rowOf } from '../../profiles/settings.js';
import { describeStray, placeFor, straysMeantFor } from '../../profiles/stray-settings.js';
import { describeMisspelt, misspeltSettings } from '../../profiles/typos.js';
import { notice } from '../../system/terminal/output.js';
import { lookUp } from '../cache/cache.js';
import { labelProfile, sourceRegionOf } from './alias.js';
import { chainOf } from './chain.js';
import { withinOnly } from '../guards/only.js';
import { knownAccount, pinOf, plannedAccount } from '../guards/pin.js';
import { fitForOptIn, fitsPartition, homeRegionOf, inheritedRegion, regionOf, stsRegionFor } from './regions.js';
import { narrowed, roleTitle } from './role-settings.js';
import { routesOf } from './routes.js';
import type { Notice, Plan, Request, Step } from '../types.js';

export async function planFor(caller: Catalogue, label: string, asked: Request = {}): Promise<Plan> {
  // A sealed catalogue only looks.
  const request = caller.mayOpen ? withinOnly(caller.context, label, asked) : asked;
  const catalogue = caller.askingAs(label);
  const isEarlierName = request.isEarlierName || label === caller.context.rawEnv.AWSENV_LABEL;
  const profile = (await catalogue.find(label)) ?? (isEarlierName ? await findRenamed(catalogue, label) : undefined);
  if (!profile) {
    const { explainMissingLabel } = await import('../../profiles/missing-label.js');
    throw await explainMissingLabel(catalogue, label, `unknown label "${label}"`);
  }
  for (const misspelt of misspeltSettings(profile)) notice(`warning: ${await describeMisspelt(...misspelt)}`);
  const plan = await planProfile(catalogue, label, profile, request);
  for (const stray of plan.strays) {
    notice(`warning: ${describeStray(stray)}; move it to ${placeFor(stray, plan.context)}`);
  }
  return plan;
}

export async function planProfile(
  catalogue: Catalogue,
  label: string,
  declared: Profile,
  request: Request,
): Promise<Plan> {
  const { aws, rules } = catalogue;
  const asksInWindow = flagOf(withRoleRules(rules, declared, request).settings, 'awsenv_dialog');
  const asking = asksInWindow ? catalogue.withDialog() : catalogue;
  const context = catalogue.mayOpen ? await openStore(asking) : chooseStore(asking);
  const chain = await chainOf(catalogue, declared);
  const profileIn = (account?: string) =>
    withRoleRules(rules, labelProfile(rules, declared, chain.path.slice(1), account), request);
  const profile = profileIn();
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
  const inEffect = region ?? inheritedRegion(context, homeRegion, defaults, sourceRegionOf(profile));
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
    strays: straysMeantFor(aws, profile, chain.path),
  };
  const chosen = preferCachedMfaSession(plan, ifCached.map(narrow));
  // A key's or a helper's account is known only from an earlier launch.
  const account = rules.hasAccounts && !plannedAccount(chosen) ? knownAccount(chosen) : undefined;
  return account ? { ...chosen, profile: profileIn(account) } : chosen;
}

/** `--role-arn` into another account takes on that account's sections. The label's own confirmation stays. */
function withRoleRules(rules: Rules, label: Profile, { roleArn }: Request): Profile {
  const account = roleArn && accountInArn(roleArn);
  if (!account || account === expectedAccount(label)) return label;
  const profile = rules.applyOver(label, account);
  const confirm = flagOf(label.settings, 'awsenv_confirm') && label.settings.get('awsenv_confirm');
  return confirm ? { ...profile, settings: new Map(profile.settings).set('awsenv_confirm', confirm) } : profile;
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
