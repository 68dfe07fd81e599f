// The start URL and region of a new portal, as a person types or pastes them.

import { isRegionCode } from '../../profiles/region-names.js';
import { isPortalHost } from '../../sso/start-url.js';
import type { Context } from '../../system/context.js';
import { looksLikeSecret } from '../../system/secrets.js';
import { askUntilValid, BadAnswer } from '../../system/terminal/questions.js';
import { slug } from './names.js';

export const WHERE_REGION_IS = 'The portal shows it as "SSO region", under "Access keys" beside any role.';

/** Tells an address from the name of a session, which may hold dots too. */
export function looksLikeUrl(word: string): boolean {
  return /^[a-z]+:\/\/|^[\w-]+(\.[\w-]+)+\//i.test(word) || isPortalHost(word);
}

/** Completes a missing https:// or /start, and drops the page that the browser was on. */
export function startUrlIn(text: string): string | undefined {
  const address = `https://${text.trim().replace(/^https?:\/\/|\/?#.*/gis, '')}`;
  if (!/^[!-~]+$/.test(address) || !URL.canParse(address) || looksLikeSecret(address)) return undefined;
  const { hostname, username, password } = new URL(address);
  if (!/\w\.\w/.test(hostname) || username || password) return undefined;
  return /^[^.]+\.awsapps\.com$/.test(hostname) ? `https://${hostname}/start` : address;
}

export function readStartUrl(text: string): string {
  const startUrl = startUrlIn(text);
  if (startUrl) return startUrl;
  throw new BadAnswer('that is not the URL of a portal', 'Copy it from the address bar of your AWS access portal.');
}

export function readRegion(text: string): string {
  const region = text.trim().toLowerCase();
  if (isRegionCode(region)) return region;
  throw new BadAnswer(`"${text.trim()}" is not the code of a region, such as eu-west-1`, WHERE_REGION_IS);
}

/** The organisation's part of the URL: the start of its host, or the end of its path on a host that all share. */
export function sessionNameFor(startUrl: string): string {
  const [, first = '', last] = /\/\/([^./]*).*?([^/]*)\/?$/.exec(startUrl) ?? [];
  const isSharedHost = /\/\/(start\.[^/]+\.awsapps|identitycenter)\./.test(startUrl);
  return slug((isSharedHost && last) || first) || 'sso';
}

export function askForStartUrl(context: Context): Promise<string> {
  const otherwise = {
    need: 'sync needs the address of your AWS access portal',
    wayOut: 'Run awsenv sync URL --region REGION, or awsenv sync in a terminal.',
  };
  const prompt = 'Start URL, such as https://example.awsapps.com/start: ';
  return askUntilValid(context, { prompt, otherwise }, readStartUrl);
}

export function askForRegion(context: Context): Promise<string> {
  const otherwise = {
    need: 'sync needs the region of IAM Identity Center',
    wayOut: `Pass it with --region. ${WHERE_REGION_IS}`,
  };
  const prompt = 'Region of IAM Identity Center, such as us-east-1: ';
  return askUntilValid(context, { prompt, otherwise }, readRegion);
}
