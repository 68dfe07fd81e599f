import { serviceEndpoints } from '../../aws/connection.js';
import { borrowedRegion } from '../../credentials/plan/alias.js';
import { fitsPartition } from '../../credentials/plan/regions.js';
import type { Plan } from '../../credentials/types.js';
import { blockOf, flagOf, pickSettings, valueOf } from '../../profiles/entry.js';
import { rowOf } from '../../profiles/settings.js';
import type { Variables } from '../../system/context.js';
import { describeOrigin } from '../../system/errors.js';
import { expandPath } from '../../system/files/paths.js';
import { say } from '../../system/terminal/output.js';
import { clientSettings, copyableSettings } from './client-settings.js';
import { lendRegion } from './lent-region.js';

/** The label's settings as variables, as far as there are variables for them. */
export function settingVariables(plan: Plan): Variables {
  const { context, profile } = plan;
  const own = copyableSettings(context, profile.settings);
  const variables = regionVariables(plan);
  for (const [key, { value }] of own) {
    const { variable, beatsVariable } = rowOf(key) ?? {};
    if (!variable || key === 'region' || (context.userEnv[variable] && !beatsVariable)) continue;
    variables[variable] = key === 'ca_bundle' ? expandPath(context, value) : value;
  }
  // The user's own AWS_ENDPOINT_URL outranks a services section, but the one that stands for the label's must not.
  if (own.has('endpoint_url') || !context.userEnv.AWS_ENDPOINT_URL) {
    for (const [service, url] of serviceEndpoints(plan.services)) {
      const variable = `AWS_ENDPOINT_URL_${service.toUpperCase()}`;
      if (/^\w+$/.test(service) && !context.userEnv[variable]) variables[variable] = url;
    }
  }
  return variables;
}

/** The region that the label's programs get, if any. */
export function regionGiven(plan: Plan): string | undefined {
  return regionVariables(plan).AWS_REGION ?? valueOf(clientSettings(plan), 'region');
}

function regionVariables(plan: Plan): Variables {
  const { context, region, homeRegion, defaults } = plan;
  const { AWS_REGION, AWS_DEFAULT_REGION } = context.userEnv;
  const inherited = [AWS_REGION, AWS_DEFAULT_REGION, valueOf(defaults, 'region')].filter(Boolean) as string[];
  const isMisled =
    (inherited.length > 0 && !fitsPartition(homeRegion, inherited[0] ?? '')) ||
    !fitsPartition(homeRegion, AWS_DEFAULT_REGION || homeRegion.region);
  const forced =
    region ??
    (isMisled ? (inherited.find((one) => fitsPartition(homeRegion, one)) ?? homeRegion.region) : borrowedRegion(plan));
  return forced === undefined ? lendRegion(context.userEnv) : { AWS_REGION: forced, AWS_DEFAULT_REGION: forced };
}

/**
 * A client with keys in its environment takes every other setting from `[default]`. This lists the settings that it
 * would get wrong there, whatever variables it is given.
 */
export function settingsWithoutEnvVar(plan: Plan): string[] {
  const { defaults, services } = plan;
  const wanted = clientSettings(plan);
  const onlyEndpoints = [...services.values()].every((block) => [...blockOf(block).keys()].join() === 'endpoint_url');
  const hasVariable = (key: string) =>
    key === 'services' ? onlyEndpoints && !defaults.has(key) : rowOf(key)?.variable;
  const misleading = pickSettings(copyableSettings(plan.context, defaults), (_, { value }) => value !== '');
  return [
    ...[...wanted]
      .filter(([key, { value }]) => value !== defaults.get(key)?.value && !hasVariable(key))
      .map(([key]) => key),
    ...[...misleading.keys()].filter((key) => !wanted.has(key)),
  ];
}

/**
 * Where a private config cannot take the endpoint of `[default]` away, the only way left is to turn all endpoint
 * settings off. That would hit the label's and the user's own too, so beside those there is only a warning.
 */
export function againstDefaultEndpoint(plan: Plan, keys: string[], set: Variables): Variables {
  const variables = { ...plan.context.userEnv, ...set };
  const IGNORE = 'AWS_IGNORE_CONFIGURED_ENDPOINT_URLS';
  if (variables[IGNORE]) return {};
  if (keys.includes('ignore_configured_endpoint_urls') && flagOf(plan.defaults, 'ignore_configured_endpoint_urls')) {
    return { [IGNORE]: 'false' };
  }
  const setting = keys
    .filter((key) => key === 'endpoint_url' || key === 'services')
    .map((key) => plan.defaults.get(key))
    .find(Boolean);
  if (!setting || variables.AWS_ENDPOINT_URL) return {};
  if (!Object.keys(variables).some((name) => name.startsWith('AWS_ENDPOINT_URL_'))) return { [IGNORE]: 'true' };
  say(
    `warning: ${describeOrigin(setting)}: this endpoint of [default] applies to ${plan.label} too; use a launch with --refresh, or move it to a profile of its own`,
  );
  return {};
}
