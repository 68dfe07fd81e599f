import { connectionFor, servicesOf } from '../aws/connection.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { flagOf, settingOf } from '../profiles/entry.js';
import type { Profile } from '../profiles/profile.js';
import { rowOf } from '../profiles/settings.js';
import { describeMisspelt, misspeltSettings } from '../profiles/slips.js';
import { failureAt } from '../system/errors.js';
import { notice } from '../system/terminal/output.js';
import { chainOf } from './chain.js';
import { fits, homeOfChain, inheritedRegion, regionOf, stsRegionFor } from './regions.js';
import type { Plan, Request } from './types.js';

export async function planFor(catalogue: Catalogue, label: string, request: Request = {}): Promise<Plan> {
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
  const { context, aws } = catalogue;
  const { steps, root, notices } = await chainOf(catalogue, profile, request);
  for (const key of profile.settings.keys()) if (rowOf(key)?.isFlag) flagOf(profile.settings, key);

  const defaults = catalogue.inAwsFiles('default').settings;
  const home = homeOfChain(steps, root);
  const region = request.region ?? regionOf(profile);
  if (region && !fits(home, region)) {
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
  return {
    context,
    label,
    profile,
    steps,
    request,
    region,
    home,
    defaults,
    services,
    connection,
    pin: pinOf(profile),
    notices,
  };
}

function pinOf(profile: Profile): Plan['pin'] {
  const pin = settingOf(profile.settings, 'aws_account_id');
  if (!pin) return undefined;
  // The console shows account ids in groups of four.
  const value = pin.value.replace(/[- ]/g, '');
  if (/^\d+$/.test(value)) return { ...pin, value };
  throw failureAt(pin, 'aws_account_id is not an account id', 'Write its twelve digits, with no quotes.');
}
