// A start URL is a portal's address at AWS, or an organisation's own address that redirects to one.

import type { Connection } from '../aws/connection.js';
import { Transport } from '../aws/http.js';
import { isRegionCode } from '../profiles/region-names.js';
import { Failure } from '../system/errors.js';
import { notice } from '../system/terminal/output.js';
import type { Portal } from './portal.js';

/** Not all of amazonaws.com, where anyone can have a bucket. */
const PORTAL_HOSTS = [
  /\.awsapps\.(com|cn)$/i,
  /(\.portal|^identitycenter(\.us-gov)?)\.amazonaws\.(com|com\.cn|eu)$/i,
  /\.(app\.aws|app\.amazonwebservices\.com\.cn|api\.amazonwebservices\.eu)$/i,
];
const REDIRECTS = [301, 302, 303, 307, 308];

export function isPortalHost(host: string): boolean {
  return PORTAL_HOSTS.some((pattern) => pattern.test(host));
}

/** The region in a start URL's host, if any, as in https://ssoins-123.portal.eu-west-1.app.aws. */
export function regionInUrl(startUrl: string): string | undefined {
  const { hostname } = new URL(startUrl);
  const [, ...labels] = isPortalHost(hostname) ? hostname.split('.') : [];
  return labels.find(isRegionCode);
}

/** The start URL that AWS is to be sent. The configured one still names the token, as in the AWS CLI. */
export async function startUrlAtAws(connection: Connection, { startUrl, region }: Portal): Promise<string> {
  const target = await followToPortal(connection, startUrl);
  const itsRegion = (target && regionInUrl(target)) ?? region;
  if (itsRegion === region) return target ?? startUrl;
  throw new Failure(
    `cannot sign in: ${startUrl} leads to a portal in ${itsRegion}, and not in ${region}`,
    `Write sso_region = ${itsRegion} in the config. For a new portal, run sync without --region.`,
  );
}

/** The portal that an organisation's own address leads to by one redirect, if it does. */
export async function followToPortal(connection: Connection, startUrl: string): Promise<string | undefined> {
  const url = URL.parse(startUrl);
  if (!url || isPortalHost(url.hostname) || !isSafeFromTampering(url)) return undefined;
  const asWritten = (why: string) => void notice(`${why}, so the start URL goes to AWS as written`);
  let target: URL | null | undefined;
  try {
    target = await redirectOf(connection, url);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return asWritten(error.message);
  }
  if (!target) return undefined;
  if (target.protocol !== 'https:' || !isPortalHost(target.hostname)) {
    return asWritten(`${url.host} redirects to ${target.protocol}//${target.host}, which is no AWS access portal`);
  }
  return target.origin + target.pathname.replace(/\/+$/, '');
}

/** Whoever could change the redirect would choose the organisation that the user signs in to. */
function isSafeFromTampering({ protocol, hostname }: URL): boolean {
  return protocol === 'https:' || (protocol === 'http:' && ['127.0.0.1', '[::1]', 'localhost'].includes(hostname));
}

async function redirectOf(connection: Connection, url: URL): Promise<URL | null | undefined> {
  const transport = new Transport(connection);
  let { response } = await transport.fetch(url, 'HEAD');
  if ([405, 501].includes(response.statusCode)) ({ response } = await transport.fetch(url, 'GET'));
  const { location } = response.headers;
  return location && REDIRECTS.includes(response.statusCode) ? URL.parse(location, url.href) : undefined;
}
