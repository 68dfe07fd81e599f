import type { Variables } from '../../system/context.js';
import { IS_WINDOWS } from '../../system/platform.js';
import { portOfLaunch } from './nesting.js';

const PROXIES = ['HTTP_PROXY', 'http_proxy', 'ALL_PROXY', 'all_proxy'];
const LISTS = IS_WINDOWS ? ['NO_PROXY'] : ['NO_PROXY', 'no_proxy'];

/** Some clients would send the token of the launch's port to a proxy. Each reads one of two lists first, then the other. */
export function portPastProxy(env: Variables, identity: Variables): Variables {
  const port = portOfLaunch(identity);
  if (!port || !PROXIES.some((name) => env[name])) return {};
  const host = new URL(port).hostname;
  const withHost = (list = '') => {
    const hosts = list.split(/[\s,]+/);
    return list === '*' || hosts.includes(host) ? list : [list, host].filter(Boolean).join();
  };
  return Object.fromEntries(LISTS.map((name) => [name, withHost(env[name] || env.NO_PROXY || env.no_proxy)]));
}
