import type { Variables } from '../system/context.js';
import { Failure } from '../system/errors.js';

/** The proxy for a URL, by the rules of curl and the AWS CLI: a name in NO_PROXY covers its subdomains too. */
export function proxyFor(url: URL, variables: Variables): URL | undefined {
  const variable = (name: string) => variables[name] || variables[name.toUpperCase()] || '';
  const name = url.protocol === 'https:' ? 'https_proxy' : 'http_proxy';
  const proxy = variable(name);
  const exceptions = variable('no_proxy')
    .toLowerCase()
    .split(/[\s,]+/);
  if (!proxy || exceptions.some((pattern) => covers(pattern, url))) return undefined;

  const address = proxy.includes('://') ? proxy : `http://${proxy}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  throw new Failure(`${name.toUpperCase()} is not an http or https URL`, 'Write it as http://HOST:PORT.');
}

function covers(pattern: string, url: URL): boolean {
  if (pattern === '*') return true;
  const domain = pattern.replace(/^\*?\./, '');
  const hosts = [
    url.hostname.replace(/^\[|\]$/g, ''),
    `${url.hostname}:${url.port || (url.protocol === 'https:' ? 443 : 80)}`,
  ];
  return domain !== '' && hosts.some((host) => host === domain || host.endsWith(`.${domain}`));
}
