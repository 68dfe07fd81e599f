import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { Readable } from 'node:stream';
import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import { HttpRequest, type HttpResponse } from '@smithy/core/protocols';
import { NodeHttpHandler } from '@smithy/node-http-handler';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { errorCode, Failure } from '../system/errors.js';
import { MAX_REPLY_BYTES } from '../system/limits.js';
import { debug, notice } from '../system/terminal/output.js';
import { SECOND } from '../system/time.js';
import { readCaBundle } from './ca-bundle.js';
import { CLOCK_HINT, describeWrongClock } from './clock.js';
import type { Connection } from './connection.js';
import { FOREIGN_REPLY_HINT, ForeignReply, isServiceReply } from './foreign-reply.js';
import { describeNoReply, isTransient, proxyRefusal, UNKNOWN_AUTHORITY } from './network-failure.js';
import { proxyFor } from './proxy.js';

const TIMEOUT = 10 * SECOND;
const TIMED_OUT = Object.assign(new Error(`no answer within ${TIMEOUT / SECOND} seconds`), { code: 'ETIMEDOUT' });
const WRONG_TIME = /Signature (expired|not yet current)|RequestExpired|RequestTimeTooSkewed|RequestInTheFuture/;

interface Reply {
  response: HttpResponse;
  body: Buffer;
}

/** The request handler for every call. It adds what the SDK's own lacks: proxies, CA bundles and bounds. */
export class Transport {
  /** The host of the last request, for error messages. */
  lastHost = 'AWS';

  constructor(
    private readonly connection: Connection,
    /** Completes "cannot …". */
    private readonly action = 'call AWS',
  ) {}

  async handle(request: HttpRequest): Promise<{ response: HttpResponse }> {
    const { response, body } = await this.send(request);
    const status = response.statusCode;
    // A transient status goes on to the SDK whoever sent it, so that the call is tried again.
    if (!isTransient(status) && !isServiceReply(request, response, body.toString())) {
      const message = `cannot ${this.action}: ${this.lastHost} answered ${status}, but not as AWS does`;
      throw Object.assign(new ForeignReply(message, FOREIGN_REPLY_HINT), { status });
    }
    const wrongClock = describeWrongClock(response.headers.date);
    if (wrongClock && status >= 400 && WRONG_TIME.test(body.toString())) {
      throw new Failure(`${this.lastHost} refused the request: ${wrongClock}`, CLOCK_HINT);
    }
    if (wrongClock && status < 400) notice(`warning: ${wrongClock}`);
    // Given the Date header, the SDK would send any refused request again with AWS's time, a spent MFA code included.
    delete response.headers.date;
    response.body = Readable.from([body]);
    return { response };
  }

  /** A call outside the SDK. */
  async fetch(url: URL, method: 'HEAD' | 'GET' | 'POST', form?: URLSearchParams): Promise<Reply> {
    const body = form?.toString();
    return this.send(
      new HttpRequest({
        method,
        protocol: url.protocol,
        hostname: url.hostname,
        port: Number(url.port) || undefined,
        path: url.pathname,
        query: Object.fromEntries(url.searchParams),
        headers: body
          ? { 'content-type': 'application/x-www-form-urlencoded', 'content-length': `${body.length}` }
          : {},
        body,
      }),
    );
  }

  /** A request whose handshake failed was never sent, so it is safe to try again with other authorities. */
  private send(request: HttpRequest): Promise<Reply> {
    const { caBundle, defaultCaBundle } = this.connection;
    return this.sendTrusting(caBundle, request).catch((error: unknown) => {
      if (!defaultCaBundle || !UNKNOWN_AUTHORITY.test(errorCode(error) ?? '')) throw error;
      return this.sendTrusting(defaultCaBundle, request);
    });
  }

  private async sendTrusting(caBundle: string | undefined, request: HttpRequest): Promise<Reply> {
    const url = new URL(`${request.protocol}//${request.hostname}${request.port ? `:${request.port}` : ''}`);
    const proxy = proxyFor(url, this.connection.proxyVariables);
    const signal = AbortSignal.timeout(TIMEOUT);
    const agent = createAgent(url, proxy, { ca: readCaBundle(caBundle), signal });
    const handler = new NodeHttpHandler({ httpAgent: agent, httpsAgent: agent });
    this.lastHost = url.host;
    // The agent hands a refused tunnel on as if the host had answered.
    let isTunnelRefused = false;
    agent.on('proxyConnect', ({ statusCode }: { statusCode: number }) => (isTunnelRefused = statusCode !== 200));
    try {
      const { response } = await handler.handle(request, { abortSignal: signal });
      const body = await readBounded(response.body as Readable, url.host);
      debug(`${request.method} ${url.origin}${request.path} gave ${response.statusCode}`);
      if (proxy && (isTunnelRefused || response.statusCode === 407)) {
        throw proxyRefusal(response.statusCode, url, proxy);
      }
      return { response, body };
    } catch (error) {
      throw error instanceof Failure
        ? error
        : describeNoReply(signal.aborted ? TIMED_OUT : error, url, proxy, caBundle);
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
  // The agent also drops the host, and an address is no server name, so Node would check against "localhost".
  const tunnel = {
    ca: options.ca,
    checkServerIdentity: (_: string, certificate: PeerCertificate) =>
      checkServerIdentity(url.hostname.replace(/^\[|\]$/g, ''), certificate),
  };
  agent.connect = (request, target) => connect(request, Object.assign({}, target, tunnel));
  return agent;
}

async function readBounded(stream: Readable, host: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) {
      throw new Failure(`the reply from ${host} is over the limit of 1 MiB`, FOREIGN_REPLY_HINT);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
