import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { Readable } from 'node:stream';
import { HttpRequest, type HttpResponse } from '@smithy/core/protocols';
import { NodeHttpHandler } from '@smithy/node-http-handler';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { errorCode, Failure, reasonOf } from '../system/errors.js';
import { readText } from '../system/files/read.js';
import { MAX_REPLY_BYTES } from '../system/limits.js';
import { debug, notice } from '../system/terminal/output.js';
import { SECOND } from '../system/time.js';
import { CLOCK_HINT, describeWrongClock } from './clock.js';
import type { Connection } from './connection.js';
import { proxyFor } from './proxy.js';

const TIMEOUT = 10 * SECOND;
const WRONG_TIME = /Signature (expired|not yet current)|RequestExpired|RequestTimeTooSkewed|RequestInTheFuture/;

/** No reply came. The SDK decides by the system's code whether to try again, and one with no code is final. */
export class NetworkFailure extends Failure {
  code?: string;
}

export function isTransient(status: number): boolean {
  return status >= 500 || status === 429;
}

/** The request handler for every call. It adds what the SDK's own lacks: proxies, CA bundles and bounds. */
export class Transport {
  /** For error messages. */
  lastHost = 'AWS';

  constructor(private readonly connection: Connection) {}

  async handle(request: HttpRequest): Promise<{ response: HttpResponse }> {
    const { response, body } = await this.send(request);
    const wrongClock = describeWrongClock(response.headers.date);
    if (wrongClock && response.statusCode >= 400 && WRONG_TIME.test(body.toString())) {
      throw new Failure(`${this.lastHost} refused the request: ${wrongClock}`, CLOCK_HINT);
    }
    if (wrongClock && response.statusCode < 400) notice(`warning: ${wrongClock}`);
    // Seeing it, the SDK would send any refused request again with AWS's time, a spent MFA code included.
    delete response.headers.date;
    response.body = Readable.from([body]);
    return { response };
  }

  /** A call outside the SDK: a form is posted, and without one it is a GET. */
  async fetch(url: URL, form?: URLSearchParams): Promise<{ response: HttpResponse; body: Buffer }> {
    const body = form?.toString();
    return this.send(
      new HttpRequest({
        method: form ? 'POST' : 'GET',
        protocol: url.protocol,
        hostname: url.hostname,
        port: Number(url.port) || undefined,
        path: url.pathname,
        headers: body
          ? { 'content-type': 'application/x-www-form-urlencoded', 'content-length': `${body.length}` }
          : {},
        body,
      }),
    );
  }

  private async send(request: HttpRequest): Promise<{ response: HttpResponse; body: Buffer }> {
    const url = new URL(`${request.protocol}//${request.hostname}${request.port ? `:${request.port}` : ''}`);
    const proxy = proxyFor(url, this.connection.proxyVariables);
    const signal = AbortSignal.timeout(TIMEOUT);
    const agent = createAgent(url, proxy, { ca: readCaBundle(this.connection.caBundle), signal });
    const handler = new NodeHttpHandler({ httpAgent: agent, httpsAgent: agent });
    this.lastHost = url.host;
    // The agent hands a refused tunnel on as if the host had answered.
    let isTunnelRefused = false;
    agent.on('proxyConnect', ({ statusCode }: { statusCode: number }) => (isTunnelRefused = statusCode !== 200));
    try {
      const { response } = await handler.handle(request, { abortSignal: signal });
      const body = await readBounded(response.body as Readable, url.host);
      debug(`${request.method} ${url.origin}${request.path} gave ${response.statusCode}`);
      if (isTunnelRefused || (proxy && response.statusCode === 407)) throw proxyRefusal(response.statusCode);
      return { response, body };
    } catch (error) {
      throw error instanceof Failure ? error : describeNoReply(error, url, proxy, signal.aborted);
    } finally {
      agent.destroy();
    }
  }
}

function createAgent(url: URL, proxy: URL | undefined, options: { ca?: string; signal: AbortSignal }): HttpsAgent {
  if (url.protocol === 'http:') return (proxy ? new HttpProxyAgent(proxy, options) : new HttpAgent()) as HttpsAgent;
  if (!proxy) return new HttpsAgent({ ca: options.ca });
  // This agent uses its own options only to reach the proxy, so the tunnel needs the CA bundle again.
  const agent = new HttpsProxyAgent(proxy, options);
  const connect = agent.connect.bind(agent);
  agent.connect = (request, target) => connect(request, Object.assign({}, target, { ca: options.ca }));
  return agent;
}

function proxyRefusal(status: number): Error {
  const why = status === 407 ? 'the proxy wants a user name and password' : `the proxy answered ${status}`;
  return Object.assign(new Error(why), { code: isTransient(status) ? 'ECONNREFUSED' : undefined });
}

export function readCaBundle(file: string | undefined): string | undefined {
  const certificates = file && readText(file);
  if (!file || certificates?.includes('-----BEGIN')) return certificates;
  throw new Failure(
    `the CA bundle ${file} is missing or holds no PEM certificate`,
    'Check AWS_CA_BUNDLE, ca_bundle and REQUESTS_CA_BUNDLE.',
  );
}

async function readBounded(stream: Readable, host: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) {
      throw new Failure(`the reply from ${host} is over the limit of 1 MiB`, 'Check the endpoint and proxy settings.');
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function describeNoReply(error: unknown, url: URL, proxy: URL | undefined, timedOut: boolean): NetworkFailure {
  const code = timedOut ? 'ETIMEDOUT' : errorCode(error);
  const why = timedOut ? `no answer within ${TIMEOUT / SECOND} seconds` : reasonOf(error) || code;
  const failure = new NetworkFailure(
    `cannot reach ${url.host}${proxy ? ` through the proxy ${proxy.host}` : ''}: ${why}`,
    /CERT|SIGNATURE/.test(code ?? '')
      ? 'If your network has its own certificate authority, name it in AWS_CA_BUNDLE or ca_bundle.'
      : 'Check the network, HTTPS_PROXY, the region and any endpoint setting.',
  );
  failure.code = code;
  return failure;
}
