import { createHash, randomUUID } from 'node:crypto';
import { json, Refused } from './replies.js';

const invalidGrant = (why) => new Refused(400, 'InvalidGrantException', why);

/** OIDC and the portal. Visiting a sign-in page counts as the user's approval. */
export class IdentityCenter {
  /** Each has an id, a name and roles. */
  accounts = [];
  pageSize = 100;
  /** Every Nth listing gets a 429. */
  throttleEvery = 0;
  tokenLifetime = 3600;
  accessTokens = new Map();
  refreshTokens = new Map();
  #clients = new Map();
  #grants = new Map();
  #listings = 0;

  constructor(aws) {
    this.aws = aws;
  }

  routes() {
    return {
      '/client/register': ['RegisterClient', (params) => json(this.register(params))],
      '/authorize': ['Authorize', (params) => this.#authorize(params)],
      '/device_authorization': ['StartDeviceAuthorization', (params) => json(this.#startDevice(params))],
      '/device': ['ConfirmDevice', (params) => this.#confirmDevice(params)],
      '/token': ['CreateToken', (params) => json(this.#createToken(params))],
      '/federation/credentials': ['GetRoleCredentials', this.#signedIn((params) => this.#roleCredentials(params))],
      '/assignment/accounts': ['ListAccounts', this.#signedIn((params) => this.#listAccounts(params))],
      '/assignment/roles': ['ListAccountRoles', this.#signedIn((params) => this.#listRoles(params))],
      '/logout': ['Logout', this.#signedIn((_, session) => ((session.hasEnded = true), {}))],
    };
  }

  register(request) {
    if (request.clientType !== 'public') throw new Refused(400, 'InvalidClientMetadataException');
    const clientSecretExpiresAt = Math.floor(this.aws.now() / 1000) + 90 * 86_400;
    const client = { clientId: randomUUID(), clientSecret: `client-secret-${randomUUID()}`, clientSecretExpiresAt };
    this.#clients.set(client.clientId, { ...request, ...client });
    return client;
  }

  /** A refresh token comes only with a scope. */
  issueToken(clientId, session = {}) {
    const accessToken = `access-${randomUUID()}`;
    const refreshToken = this.#clients.get(clientId).scopes?.length ? `refresh-${randomUUID()}` : undefined;
    this.accessTokens.set(accessToken, { session, expiresAt: this.aws.now() + this.tokenLifetime * 1000 });
    if (refreshToken) this.refreshTokens.set(refreshToken, { session, clientId });
    return { accessToken, refreshToken, tokenType: 'Bearer', expiresIn: this.tokenLifetime };
  }

  /** As when the portal session runs out. */
  endAllSessions() {
    for (const { session } of this.accessTokens.values()) session.hasEnded = true;
  }

  #client({ clientId, clientSecret }) {
    const client = this.#clients.get(clientId);
    if (!client || client.clientSecret !== clientSecret) throw new Refused(401, 'InvalidClientException');
    return client;
  }

  #authorize(params) {
    const client = this.#clients.get(params.client_id);
    const target = new URL(params.redirect_uri);
    const isRegistered =
      client?.issuerUrl && client.redirectUris?.includes(`http://${target.hostname}${target.pathname}`);
    if (!isRegistered || params.response_type !== 'code' || params.code_challenge_method !== 'S256' || !params.scopes) {
      throw new Refused(400, 'InvalidRequestException');
    }
    const code = randomUUID();
    this.#grants.set(code, params);
    target.search = new URLSearchParams({ code, state: params.state });
    return { status: 302, headers: { location: target.href } };
  }

  #startDevice(params) {
    const grant = { client_id: this.#client(params).clientId, userCode: randomUUID().slice(4, 13).toUpperCase() };
    const deviceCode = randomUUID();
    this.#grants.set(deviceCode, grant);
    const verificationUri = `${this.aws.url}/device`;
    const verificationUriComplete = `${verificationUri}?user_code=${grant.userCode}`;
    return {
      deviceCode,
      userCode: grant.userCode,
      verificationUri,
      verificationUriComplete,
      expiresIn: 600,
      interval: 1,
    };
  }

  #confirmDevice(params) {
    const grant = [...this.#grants.values()].find(({ userCode }) => userCode === params.user_code);
    if (!grant) throw new Refused(400, 'InvalidRequestException');
    grant.isApproved = true;
    return { body: 'Approved by the stand-in.\n' };
  }

  #createToken(params) {
    const { clientId } = this.#client(params);
    if (params.grantType === 'refresh_token') {
      const held = this.refreshTokens.get(params.refreshToken);
      if (held?.clientId !== clientId || held.session.hasEnded) throw invalidGrant('The refresh token is spent');
      this.refreshTokens.delete(params.refreshToken);
      return this.issueToken(clientId, held.session);
    }

    const code = params.code ?? params.deviceCode;
    const grant = this.#grants.get(code);
    if (grant?.client_id !== clientId) throw invalidGrant('The code is not known');
    if (params.grantType === 'authorization_code') {
      const challenge = createHash('sha256')
        .update(params.codeVerifier ?? '')
        .digest('base64url');
      if (challenge !== grant.code_challenge || params.redirectUri !== grant.redirect_uri) {
        throw invalidGrant('PKCE failed');
      }
    } else if (params.grantType !== 'urn:ietf:params:oauth:grant-type:device_code') {
      throw new Refused(400, 'UnsupportedGrantTypeException');
    } else if (!grant.isApproved) {
      throw new Refused(400, 'AuthorizationPendingException');
    }
    this.#grants.delete(code);
    return this.issueToken(clientId);
  }

  #signedIn(handle) {
    return (params, { headers }) => {
      const token = this.accessTokens.get(headers['x-amz-sso_bearer_token']);
      if (!token || token.session.hasEnded || token.expiresAt <= this.aws.now()) {
        throw new Refused(401, 'UnauthorizedException', 'The session token is not valid');
      }
      return json(handle(params, token.session));
    };
  }

  #roleCredentials({ account_id: account, role_name: role }) {
    if (!this.accounts.some(({ id, roles }) => id === account && roles.includes(role))) {
      throw new Refused(403, 'ForbiddenException', 'No access');
    }
    const key = this.aws.principals.issueForRole(account, `AWSReservedSSO_${role}`, 'user', 3600);
    return {
      roleCredentials: {
        accessKeyId: key.id,
        secretAccessKey: key.secret,
        sessionToken: key.token,
        expiration: key.expiresAt,
      },
    };
  }

  #listAccounts(params) {
    const { items, nextToken } = this.#page(this.accounts, params);
    return { accountList: items.map(({ id, name }) => ({ accountId: id, accountName: name })), nextToken };
  }

  #listRoles(params) {
    const { items, nextToken } = this.#page(
      this.accounts.find(({ id }) => id === params.account_id)?.roles ?? [],
      params,
    );
    return { roleList: items.map((roleName) => ({ roleName, accountId: params.account_id })), nextToken };
  }

  #page(all, { max_result: asked = 100, next_token: start = 0 }) {
    if (++this.#listings % this.throttleEvery === 0) throw new Refused(429, 'TooManyRequestsException');
    if (asked < 1 || asked > 100) throw new Refused(400, 'InvalidRequestException');
    const end = Number(start) + Math.min(asked, this.pageSize);
    return { items: all.slice(Number(start), end), nextToken: end < all.length ? String(end) : undefined };
  }
}
