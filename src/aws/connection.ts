import { flagOf, valueOf, type Settings } from '../profiles/entry.js';
import type { AwsFile } from '../profiles/formats/aws-file.js';
import { pickVariables, type Context, type Variables } from '../system/context.js';
import { expandPath } from '../system/files/paths.js';

const SERVICES = ['sts', 'sso', 'sso_oidc', 'iam', 'signin'] as const;

export type Service = (typeof SERVICES)[number];

/** How awsenv's own calls reach AWS. */
export interface Connection {
  region: string;
  endpoints: Partial<Record<Service, string>>;
  caBundle?: string;
  useFips: boolean;
  useDualstack: boolean;
  /** HTTPS_PROXY and its kin. */
  proxyVariables: Variables;
}

/** Reads AWS's own settings in the AWS CLI's order: the variables, the `services` block, then the profile. */
export function connectionFor(context: Context, settings: Settings, config: AwsFile, region: string): Connection {
  const variable = (key: string) => context.variables[`AWS_${key.toUpperCase()}`] || undefined;
  const flag = (key: string) =>
    variable(key) ? variable(key)?.toLowerCase() === 'true' : (flagOf(settings, key) ?? false);
  const blocks = config.entry(valueOf(settings, 'services') ?? '', 'services')?.settings;
  const endpointOf = (service: Service) =>
    variable(`endpoint_url_${service}`) ??
    variable('endpoint_url') ??
    /^endpoint_url\s*=\s*(\S+)/im.exec(blocks?.get(service)?.value ?? '')?.[1] ??
    valueOf(settings, 'endpoint_url');

  const services = flag('ignore_configured_endpoint_urls') ? [] : SERVICES;
  const caBundle = variable('ca_bundle') ?? valueOf(settings, 'ca_bundle');
  return {
    region,
    endpoints: Object.fromEntries(services.map((service) => [service, endpointOf(service)])),
    caBundle: caBundle && expandPath(context, caBundle),
    useFips: flag('use_fips_endpoint'),
    useDualstack: flag('use_dualstack_endpoint'),
    proxyVariables: pickVariables(context.variables, (name) => /^(https?|no)_proxy$/i.test(name)),
  };
}
