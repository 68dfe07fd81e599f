import { failureAt } from '../system/errors.js';
import { looksLikeSecret } from '../system/secrets.js';
import { settingOf, valueOf, type Settings } from './entry.js';

/** A region becomes part of a host name, so it may hold no dot or slash. */
export function isRegionName(text: string): boolean {
  if (ALWAYS_ON.includes(text)) return true;
  return /^[a-z0-9][a-z0-9_-]{0,62}$/i.test(text) && !looksLikeSecret(text) && !/^A[KS]IA\w{16}$/.test(text);
}

/** Stricter than `isRegionName`: the form of AWS's own regions, such as eu-west-1. */
export function isRegionCode(text: string): boolean {
  return /^[a-z]{2,4}(-[a-z]+)+-\d+$/.test(text);
}

/** The commercial regions that every account has. Each later one must be turned on, account by account. */
const ALWAYS_ON = [
  ...['us-east-1', 'us-east-2', 'us-west-1', 'us-west-2', 'ca-central-1', 'sa-east-1'],
  ...['eu-west-1', 'eu-west-2', 'eu-west-3', 'eu-central-1', 'eu-north-1'],
  ...['ap-northeast-1', 'ap-northeast-2', 'ap-northeast-3', 'ap-southeast-1', 'ap-southeast-2', 'ap-south-1'],
];

export function isOptIn(region: string): boolean {
  return !ALWAYS_ON.includes(region) && /^(af|ap|ca|eu|il|me|mx|sa|us)-[a-z]+-\d+$/.test(region);
}

/** The region that the settings give. A value that is no region's name is a Failure. */
export function regionIn(settings: Settings): string | undefined {
  const region = settingOf(settings, 'region');
  if (!region || isRegionName(region.value)) return region?.value;
  throw failureAt(region, 'the value of region is not a region', 'Write it like us-east-1, with no quotes.');
}

/** The same, but such a value counts as none. */
export function soundRegionIn(settings: Settings): string | undefined {
  const region = valueOf(settings, 'region');
  return region && isRegionName(region) ? region : undefined;
}
