// AWS on loopback: STS, IAM, the SSO portal, OIDC and console sign-in, on the real wire protocols.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { IAM_ACTIONS } from './iam.js';
import { IdentityCenter } from './identity-center.js';
import { Principals } from './principals.js';
import { Refused, refusalAsJson, refusalAsXml, resultAsXml } from './replies.js';
import { SignIn } from './sign-in.js';
import { checkSignature, signingRegion } from './signature.js';
import { STS_ACTIONS } from './sts.js';

export { Refused };

export class StandIn {
  /** Each call that arrived: its action, parameters, host and signing region. */
  calls = [];
  /** Milliseconds added to each reply. */
  delay = 0;
  /** Milliseconds by which AWS's clock is ahead of this machine's. */
  clockOffset = 0;
  /** Seconds that new credentials last, in place of what was asked. */
  lifetime;
  /** The opt-in regions, which no account here has turned on. */
  regionsOff = ['ap-east-1', 'af-south-1', 'me-south-1'];
  /** By action: runs before or after it, and may wait, throw a Refused or return a reply of its own. */
  before = {};
  after = {};

  principals = new Principals(this);
  sso = new IdentityCenter(this);
  signIn = new SignIn(this);
  #server = createServer((request, response) => this.serve(request, response));

  static async start() {
    const aws = new StandIn();
    // It also stands in as HTTPS_PROXY, so that a call meant for the real AWS ends here.
    aws.#server.on('connect', (_, socket) => socket.on('error', () => {}).end('HTTP/1.1 403 Forbidden\r\n\r\n'));
    await once(aws.#server.listen(0, '127.0.0.1'), 'listening');
    aws.url = `http://127.0.0.1:${aws.#server.address().port}`;
    return aws;
  }

  stop() {
    this.#server.close().closeAllConnections();
  }

  now() {
    return Date.now() + this.clockOffset;
  }

  callsTo(action) {
    return this.calls.filter((call) => call.action === action);
  }

  actions() {
    return this.calls.map((call) => call.action);
  }

  async serve(incoming, response) {
    const body = await text(incoming).catch(() => '');
    const url = new URL(incoming.url, this.url);
    const request = { method: incoming.method, headers: incoming.headers, url, body };
    const isJson = body.startsWith('{');
    const params = {
      ...Object.fromEntries(url.searchParams),
      ...(isJson ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body))),
    };
    const [action, handle] = this.#route(request, params);
    const call = { action, params, host: request.headers.host, region: signingRegion(request), response };
    this.calls.push(call);

    let reply;
    try {
      reply = (await this.before[action]?.(call)) ?? handle(params, request);
      reply = (await this.after[action]?.(call)) ?? reply;
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      reply = url.pathname === '/' ? refusalAsXml(error) : refusalAsJson(error);
    }
    if (this.delay) await sleep(this.delay);
    response
      .writeHead(reply.status ?? 200, { date: new Date(this.now()).toUTCString(), ...reply.headers })
      .end(reply.body);
  }

  /** Just enough of S3 to show which key a client signs with. */
  #emptyBucket({ headers, url }) {
    const key = this.principals.keys.get(/Credential=(\w+)/.exec(headers.authorization ?? '')?.[1]);
    const isValid = key && key.token === headers['x-amz-security-token'] && !(key.expiresAt <= this.now());
    this.calls.at(-1).key = isValid ? key : undefined;
    if (!isValid) return { status: 403, body: '<Error><Code>AccessDenied</Code></Error>' };
    if (url.searchParams.has('location')) return { body: '<LocationConstraint/>' };
    if (/^\/bucket\/?$/.test(url.pathname)) return { body: '<ListBucketResult><Name>bucket</Name></ListBucketResult>' };
    return { status: 404, body: '<Error><Code>NoSuchKey</Code></Error>' };
  }

  #applyPolicies(caller, { Action, TokenCode }, request) {
    if (this.regionsOff.includes(signingRegion(request))) throw new Refused(403, 'InvalidClientTokenId');
    const isAllowed = caller.hasMfa || TokenCode || ['GetSessionToken', 'GetCallerIdentity'].includes(Action);
    if (this.principals.forcedToMfa.has(caller.arn) && !isAllowed) {
      throw new Refused(403, 'AccessDenied', 'Explicit deny');
    }
  }

  #route({ url }, { Action }) {
    const routes = { ...this.sso.routes(), ...this.signIn.routes(Action) };
    if (routes[url.pathname]) return routes[url.pathname];
    if (url.pathname.startsWith('/bucket')) return ['S3', (_, request) => this.#emptyBucket(request)];
    const handle = STS_ACTIONS[Action] ?? IAM_ACTIONS[Action];
    if (!handle) return ['Unknown', () => ({ status: 404 })];
    const service = Action in IAM_ACTIONS ? 'iam' : 'sts';
    return [
      Action,
      (params, request) => {
        const caller = Action === 'AssumeRoleWithWebIdentity' ? undefined : checkSignature(this, request, service);
        if (caller) this.#applyPolicies(caller, params, request);
        return resultAsXml(Action, handle(this.principals, caller, params));
      },
    ];
  }
}
