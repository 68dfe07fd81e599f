import { randomUUID } from 'node:crypto';
import { json, Refused } from './replies.js';

/** The console's federation endpoint, and the token endpoint behind `aws login`. */
export class SignIn {
  /** The key behind each console sign-in token. */
  consoleTokens = new Map();
  /** What each sign-in to the console showed. */
  pages = [];
  /** The account behind each unspent refresh token of `aws login`. */
  refreshTokens = new Map();

  constructor(aws) {
    this.aws = aws;
  }

  routes(action) {
    return {
      '/federation':
        action === 'login'
          ? ['ConsoleLogin', (params, request) => this.#login(params, request)]
          : ['GetSigninToken', (params) => this.#token(params)],
      '/oauth': [
        'ConsoleLogout',
        ({ redirect_uri: location }) => ({ status: 302, headers: { location, 'set-cookie': 'console=; Max-Age=0' } }),
      ],
      '/console': ['ConsolePage', (_, request) => ({ body: `Signed in as ${this.#signedIn(request)?.arn}\n` })],
      '/v1/token': ['CreateOAuth2Token', (params, request) => this.#refresh(params, request)],
    };
  }

  #token({ Session }) {
    const { sessionId, sessionKey, sessionToken } = JSON.parse(Session);
    const key = this.aws.principals.keys.get(sessionId);
    const isGenuine = key?.secret === sessionKey && key.token === sessionToken && key.expiresAt > this.aws.now();
    if (!isGenuine || !['role', 'federated'].includes(key.kind)) {
      return { status: 400, body: '<html>Bad request</html>' };
    }
    const SigninToken = randomUUID();
    this.consoleTokens.set(SigninToken, key);
    return json({ SigninToken });
  }

  /** One browser profile holds one account. */
  #login({ SigninToken, Destination }, request) {
    const key = this.consoleTokens.get(SigninToken);
    if (!key) return { status: 400 };
    const isTaken = (this.#signedIn(request) ?? key).account !== key.account;
    const body = isTaken ? 'You must first log out\n' : `Signed in as ${key.arn} at ${Destination}\n`;
    this.pages.push(body);
    return { body, headers: isTaken ? {} : { 'set-cookie': `console=${SigninToken}; Max-Age=3600` } };
  }

  #signedIn({ headers }) {
    return this.consoleTokens.get(/console=([\w-]+)/.exec(headers.cookie ?? '')?.[1]);
  }

  #refresh({ refreshToken }, { headers }) {
    const account = this.refreshTokens.get(refreshToken);
    if (!account || !headers.dpop) throw new Refused(401, 'AccessDeniedException', 'The refresh token is spent');
    const next = `refresh-${randomUUID()}`;
    this.refreshTokens.delete(refreshToken);
    this.refreshTokens.set(next, account);
    const { id, secret, token } = this.aws.principals.issueForRole(account, 'Console', 'user', 900);
    const accessToken = { accessKeyId: id, secretAccessKey: secret, sessionToken: token };
    return json({ accessToken, tokenType: 'aws_sigv4', expiresIn: 900, refreshToken: next });
  }
}
