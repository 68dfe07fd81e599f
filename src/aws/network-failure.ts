import { errorCode, Failure, reasonOf } from '../system/errors.js';
import { HAS_SYSTEM_PROXY } from '../system/platform.js';
import { proxyVariableFor } from './proxy.js';

/** The codes of a certificate whose authority is not trusted. */
export const UNKNOWN_AUTHORITY = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)|CERT_(UNTRUSTED|SIGNATURE)/;

/** No reply came. The SDK decides by the system's code whether to try again, and one with no code is final. */
export class NetworkFailure extends Failure {
  code?: string;
}

export function isTransient(status: number): boolean {
  return status >= 500 || status === 429;
}

export function proxyRefusal(status: number, url: URL, proxy: URL): NetworkFailure {
  if (status === 407) {
    const why = proxy.username ? 'refused the user name and password' : 'wants a user name and password';
    const hint = `Write ${proxyVariableFor(url)} as http://USER:PASSWORD@HOST:PORT. awsenv speaks only Basic authentication.`;
    return cannotReach(url, proxy, `the proxy ${why}`, hint);
  }
  const hint = `Check the region, and that the proxy allows ${url.hostname}. NO_PROXY names the hosts that go round it.`;
  return cannotReach(
    url,
    proxy,
    `the proxy answered ${status}`,
    hint,
    isTransient(status) ? 'ECONNREFUSED' : undefined,
  );
}

export function describeNoReply(error: unknown, url: URL, proxy?: URL, caBundle?: string): NetworkFailure {
  const code = errorCode(error) ?? '';
  let hint = `Check the network, ${proxyVariableFor(url)}, the region and any endpoint setting.`;
  if (/CERT_(HAS_EXPIRED|NOT_YET)/.test(code)) {
    hint = "Check this machine's clock. If it is right, the certificate is not.";
  } else if (UNKNOWN_AUTHORITY.test(code)) {
    hint = caBundle
      ? `The CA bundle ${caBundle} lacks the authority that signed this certificate. Add it there.`
      : 'If your network has its own certificate authority, name its file in AWS_CA_BUNDLE or ca_bundle.';
  } else if (HAS_SYSTEM_PROXY && !proxy) {
    hint += `\nUnlike the AWS CLI, awsenv does not use the proxy in the system's settings. Name it in ${proxyVariableFor(url)}.`;
  }
  return cannotReach(url, proxy, reasonOf(error) || code, hint, code || undefined);
}

function cannotReach(url: URL, proxy: URL | undefined, why: string, hint: string, code?: string): NetworkFailure {
  const message = `cannot reach ${url.host}${proxy ? ` through the proxy ${proxy.host}` : ''}: ${why}`;
  return Object.assign(new NetworkFailure(message, hint), { code });
}
