import { settingOf, valueOf, type Setting, type Settings } from '../profiles/entry.js';
import type { AwsFile } from '../profiles/formats/aws-file.js';
import { isRegionName } from '../profiles/region-names.js';
import { failureAt, type Origin } from '../system/errors.js';
import { looksLikeSecret } from '../system/secrets.js';

/** An Identity Center instance: an `[sso-session]`, or the older settings inside a profile. */
export interface Portal {
  session?: string;
  startUrl: string;
  region: string;
  scopes: string[];
  /** The `awsenv_browser` of its section. No cache key holds this setting. */
  browser?: Setting;
}

export const DEFAULT_SCOPE = 'sso:account:access';

/** What names the token in the AWS CLI's cache. */
export function tokenName(portal: Portal): string {
  return portal.session ?? portal.startUrl;
}

export function portalOfSession(config: AwsFile, session: string, profile: Settings = new Map()): Portal | undefined {
  const block = config.entry(session, 'sso-session');
  if (!block) return undefined;
  if (block.problem) throw block.problem;
  for (const key of ['sso_start_url', 'sso_region']) {
    const [own, shared] = [settingOf(profile, key), valueOf(block.settings, key)];
    if (own && shared && own.value !== shared) {
      throw failureAt(own, `${key} differs from the one in sso-session ${session}`, 'Remove it from the profile.');
    }
  }
  const scopes = valueOf(block.settings, 'sso_registration_scopes') ?? DEFAULT_SCOPE;
  return {
    session,
    ...readAddress(new Map([...profile, ...block.settings]), block),
    scopes: scopes.match(/[^\s,]+/g) ?? [],
    browser: settingOf(block.settings, 'awsenv_browser'),
  };
}

export function portalOfProfile(config: AwsFile, profile: Origin & { settings: Settings }): Portal {
  const session = settingOf(profile.settings, 'sso_session');
  if (!session) return { ...readAddress(profile.settings, profile), scopes: [] };
  const portal = portalOfSession(config, session.value, profile.settings);
  if (portal) return portal;
  const sessions = config.names('sso-session').join(', ');
  throw failureAt(
    session,
    `sso_session names no [sso-session] of ${config.file}`,
    `Add that section, with sso_start_url and sso_region.${sessions && ` There is: ${sessions}`}`,
  );
}

function readAddress(settings: Settings, origin: Origin): { startUrl: string; region: string } {
  const [startUrl, region] = [settingOf(settings, 'sso_start_url'), settingOf(settings, 'sso_region')];
  if (!startUrl || !region) {
    const missing = startUrl ? 'sso_region' : 'sso_start_url';
    throw failureAt(origin, `${missing} is missing`, 'Identity Center needs sso_start_url and sso_region.');
  }
  if (!isRegionName(region.value)) throw failureAt(region, 'sso_region is not a region', 'Write it like us-east-1.');
  if (looksLikeSecret(startUrl.value)) {
    throw failureAt(startUrl, 'sso_start_url is not a URL', 'Write it like https://example.awsapps.com/start.');
  }
  return { startUrl: startUrl.value, region: region.value };
}
