import { useIn } from '../profiles/default-profile.js';
import { blockOf, flagOf, pathIn, pickSettings, settingOf, valueOf, type Settings } from '../profiles/entry.js';
import type { AwsFile } from '../profiles/formats/aws-file.js';
import { SYNC_STAMP } from '../profiles/settings.js';
import { pickVariables, type Context, type Variables } from '../system/context.js';
import { failureAt } from '../system/errors.js';
import { pathFromVariable } from '../system/files/paths.js';

const SERVICES = ['sts', 'sso', 'sso_oidc', 'iam', 'signin'] as const;

export type Service = (typeof SERVICES)[number];

/** How awsenv's own calls reach AWS. */
export interface Connection {
  region: string;
  stsRegion: string;
  endpoints: Partial<Record<Service, string>>;
  caBundle?: string;
  /** The `ca_bundle` of `[default]`, for a profile with none. It is tried when the usual authorities fail. */
  defaultCaBundle?: string;
  /** From `sts_regional_endpoints = legacy`. */
  useGlobalSts: boolean;
  useFips: boolean;
  useDualstack: boolean;
  /** HTTPS_PROXY and its kin. */
  proxyVariables: Variables;
}

/** Reads AWS's own settings in the AWS CLI's order: the variables, the `services` block, then the profile. */
export function connectionFor(
  context: Context,
  settings: Settings,
  config: AwsFile,
  region: string,
  stsRegion = region,
): Connection {
  const variable = (key: string) => context.userEnv[`AWS_${key.toUpperCase()}`] || undefined;
  const flag = (key: string) =>
    variable(key) ? variable(key)?.toLowerCase() === 'true' : (flagOf(settings, key) ?? false);
  const ofService = serviceEndpoints(servicesOf(settings, config));
  const endpointOf = (service: Service) =>
    variable(`endpoint_url_${service}`) ??
    variable('endpoint_url') ??
    ofService.get(service) ??
    valueOf(settings, 'endpoint_url');

  const services = flag('ignore_configured_endpoint_urls') ? [] : SERVICES;
  const caBundle = pathFromVariable(context, 'AWS_CA_BUNDLE') ?? pathIn(context, settings, 'ca_bundle');
  const bundleOf = (name: string) => pathIn(context, config.entry(name)?.settings ?? new Map(), 'ca_bundle');
  const stsEndpoints = variable('sts_regional_endpoints') ?? valueOf(settings, 'sts_regional_endpoints');
  return {
    region,
    stsRegion,
    endpoints: Object.fromEntries(services.map((service) => [service, endpointOf(service)])),
    caBundle: caBundle ?? pathFromVariable(context, 'REQUESTS_CA_BUNDLE'),
    defaultCaBundle: caBundle ? undefined : (bundleOf(useIn(config)?.former ?? 'default') ?? bundleOf('default')),
    useGlobalSts: stsEndpoints === 'legacy',
    useFips: flag('use_fips_endpoint'),
    useDualstack: flag('use_dualstack_endpoint'),
    proxyVariables: pickVariables(context.userEnv, (name) => /^(https?|no)_proxy$/i.test(name)),
  };
}

/** The `[services]` section that a profile names. A missing one is an error, or requests meant for it would go to AWS. */
export function servicesOf(settings: Settings, config: AwsFile): Settings {
  const name = settingOf(settings, 'services');
  const section = name && config.entry(name.value, 'services');
  if (!name || section) return pickSettings(section ? section.settings : undefined, (key) => key !== SYNC_STAMP);
  throw failureAt(
    name,
    `services names no [services] section of ${config.file}`,
    'Add that section, or remove this line.',
  );
}

export function serviceEndpoints(services: Settings): Map<string, string> {
  return new Map(
    [...services].flatMap(([service, block]) => {
      const url = [...blockOf(block)].find(([key]) => key.toLowerCase() === 'endpoint_url')?.[1].split(/\s/, 1)[0];
      return url ? [[service, url] as const] : [];
    }),
  );
}
