import { connectionFor } from '../aws/connection.js';
import { isRegionName, partitionOfRegion } from '../aws/partitions.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { settingOf } from '../profiles/entry.js';
import type { Profile } from '../profiles/profile.js';
import type { Context } from '../system/context.js';
import { digest } from '../system/digest.js';
import { Failure, failureAt } from '../system/errors.js';
import { Chain } from './chain.js';
import { impliedRegion } from './sources.js';
import type { Plan, Request } from './types.js';

export async function planFor(catalogue: Catalogue, label: string, request: Request = {}): Promise<Plan> {
  const profile = await catalogue.find(label);
  if (profile) return planProfile(catalogue, label, profile, request);
  const { explainMissingLabel } = await import('../profiles/missing-label.js');
  throw await explainMissingLabel(catalogue, label, `unknown label "${label}"`);
}

export async function planProfile(
  catalogue: Catalogue,
  label: string,
  profile: Profile,
  request: Request,
): Promise<Plan> {
  const { context } = catalogue;
  const chain = new Chain(catalogue, request);
  const steps = await chain.stepsFor(profile);
  const region = request.region ?? regionOf(profile);
  const connection = connectionFor(
    context,
    profile.settings,
    catalogue.aws.config,
    region ?? inheritedRegion(context) ?? impliedRegion(steps),
  );
  return { context, label, profile, steps, request, region, connection, pin: pinOf(profile), notices: chain.notices };
}

/** Names the result of the first `length` steps. Any edit that could change that result changes the name. */
export function cacheKey({ steps, connection }: Plan, length = steps.length): string {
  const { sts, sso, signin } = connection.endpoints;
  const identity = [steps.slice(0, length), partitionOfRegion(connection.region).name, sts, sso, signin];
  return digest(
    JSON.stringify(identity, (key, value: unknown) => (key === 'origin' || key === 'helper' ? undefined : value)),
  );
}

function regionOf(profile: Profile): string | undefined {
  const region = settingOf(profile.settings, 'region');
  if (!region || isRegionName(region.value)) return region?.value;
  throw failureAt(region, `${region.value} is not a region`, 'Write it like us-east-1, with no quotes.');
}

function inheritedRegion({ variables }: Context): string | undefined {
  const name = variables.AWS_REGION ? 'AWS_REGION' : 'AWS_DEFAULT_REGION';
  const region = variables[name] || undefined;
  if (!region || isRegionName(region)) return region;
  throw new Failure(`${name} is not a region: ${region}`, 'Unset it, or pass --region.');
}

function pinOf(profile: Profile): Plan['pin'] {
  const pin = settingOf(profile.settings, 'aws_account_id');
  if (!pin) return undefined;
  // The console shows account ids in groups of four.
  const value = pin.value.replace(/[- ]/g, '');
  if (/^\d+$/.test(value)) return { ...pin, value };
  throw failureAt(pin, 'aws_account_id is not an account id', 'Write its twelve digits, with no quotes.');
}
