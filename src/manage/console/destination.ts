// What `--to` names. It may be someone else's text, and can give no more than an account and a page of the console.

import { consoleHostsOf } from '../../aws/federation.js';
import { partitionOfArn, partitionOfRegion } from '../../aws/partitions.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { isArn, pastedAccount, portalLinkIn, SESSION_IN_HOST, unwrapped } from '../../profiles/pasted.js';
import { isPortalHost } from '../../sso/start-url.js';
import { attempt, Failure } from '../../system/errors.js';
import { allSignIns } from '../sign-in/find.js';

/** The services whose page is not named as the AWS CLI names them. */
const PAGES = new Map([
  ['ddb', 'dynamodbv2'],
  ['dynamodb', 'dynamodbv2'],
  ['ssm', 'systems-manager'],
  ['logs', 'cloudwatch'],
  ['cfn', 'cloudformation'],
  ['stepfunctions', 'states'],
  ['eventbridge', 'events'],
]);

export interface Target {
  /** A service, a path, a URL or an ARN. Without it, the console's first page. */
  page?: string;
  account?: string;
  /** The permission set that a portal's link names. */
  role?: string;
  /** A console URL opens in the label in force, whatever its account. An ARN and a portal's link choose another. */
  outranksLabelInForce?: boolean;
}

export function targetOf(catalogue: Catalogue, to: string | undefined): Target {
  if (to === undefined) return {};
  const text = unwrapped(to);
  const link = portalLinkIn(text);
  if (!link || !isPortal(catalogue, link.url)) {
    return { page: text, account: link ? undefined : pastedAccount(text), outranksLabelInForce: isArn(text) };
  }
  return { page: link.destination, account: link.account, role: link.role, outranksLabelInForce: true };
}

/** One at AWS, or an organisation's own address that the user's config has. */
function isPortal(catalogue: Catalogue, { protocol, hostname, origin }: URL): boolean {
  if (protocol === 'https:' && isPortalHost(hostname)) return true;
  return allSignIns(catalogue).some(({ portal }) => URL.parse(portal.startUrl)?.origin === origin);
}

/** The page's URL, which is always on a host of this region's console. */
export function destinationOf({ page }: Target, region: string): string {
  const consoleHost = consoleHostsOf(region).pages;
  if (page === undefined) return `https://${consoleHost}/console/home?region=${region}`;
  if (isArn(page)) return pageOfArn(page, region);
  const service = /^[\w-]+$/.exec(page)?.[0].toLowerCase();
  const path = service ? `${PAGES.get(service) ?? service}/home` : page;
  const hasHost = /^[\w-]+(\.[\w-]+)+([/:@?#]|$)/.test(path);
  const url = attempt(() => new URL(hasHost ? `https://${path}` : path, `https://${region}.${consoleHost}/`));
  const isConsole =
    url?.protocol === 'https:' && `.${url.host}`.endsWith(`.${consoleHost}`) && !url.username && !url.password;
  if (!page || !isConsole) {
    throw new Failure(
      '--to does not name a page of the AWS console',
      `Give a service such as s3, a path such as ec2/home#Instances, an ARN, a portal's link, or a URL on https://${consoleHost}.`,
    );
  }
  // With its session in front, the host would show the pages of that session's account.
  url.host = url.host.replace(SESSION_IN_HOST, '');
  const isWhole = hasHost || URL.canParse(path);
  if (!isWhole && !url.searchParams.has('region')) url.search += `${url.search && '&'}region=${region}`;
  return url.href;
}

function pageOfArn(arn: string, region: string): string {
  const [ofArn, ofLabel] = [partitionOfArn(arn).name, partitionOfRegion(region).name];
  if (ofArn === ofLabel) return `https://${consoleHostsOf(region).pages}/go/view?arn=${encodeURIComponent(arn)}`;
  throw new Failure(
    `that ARN is in the partition ${ofArn}, and the label's console in ${ofLabel}`,
    'Name a label of that partition.',
  );
}
