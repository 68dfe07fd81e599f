import { consoleHostsOf } from '../../aws/federation.js';
import { attempt, Failure } from '../../system/errors.js';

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

/** The page that `--to` names: a service, a path of the console, or a whole URL on one of its hosts. */
export function destinationOf(to: string | undefined, region: string): { destination: string; account?: string } {
  const consoleHost = consoleHostsOf(region).pages;
  if (to === undefined) return { destination: `https://${consoleHost}/console/home?region=${region}` };
  const service = /^[\w-]+$/.exec(to)?.[0].toLowerCase();
  const path = service ? `${PAGES.get(service) ?? service}/home` : to;
  const hasHost = /^[\w-]+(\.[\w-]+)+([/:@?#]|$)/.test(path);
  const url = attempt(() => new URL(hasHost ? `https://${path}` : path, `https://${region}.${consoleHost}/`));
  const isConsole =
    url?.protocol === 'https:' && `.${url.host}`.endsWith(`.${consoleHost}`) && !url.username && !url.password;
  if (!to || !isConsole) {
    throw new Failure(
      '--to does not name a page of the AWS console',
      `Give a service such as s3, a path such as ec2/home#Instances, or a URL on https://${consoleHost}.`,
    );
  }
  // The host of a multi-session console starts with an account and its session, and would show that account's pages.
  const [session = '', account] = /^(\d{12})-\w+\./.exec(url.host) ?? [];
  url.host = url.host.slice(session.length);
  const isWhole = hasHost || URL.canParse(path);
  if (!isWhole && !url.searchParams.has('region')) url.search += `${url.search && '&'}region=${region}`;
  return { destination: url.href, account };
}
