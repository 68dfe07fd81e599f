import { randomUUID } from 'node:crypto';
import { json, Refused } from './replies.js';

/** The console's federation endpoint, and the token endpoint behind `aws login`. */
export class SignIn {
  /** The key behind each console sign-in token. */
  consoleTokens = new Map();
  /** The account behind each unspent refresh token of `aws login`. */
  refreshTokens = new Map();

  constructor(aws) {
    this.aws = aws;
  }

  routes(action) {
    return {
      '/federation':
        action === 'login'
          ? ['ConsoleLogin', (params) => this.#login(params)]
          : ['GetSigninToken', (params) => this.#token(params)],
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

  #login({ SigninToken, Destination }) {
    const key = this.consoleTokens.get(SigninToken);
    return key ? { body: `Signed in as ${key.arn} at ${Destination}\n` } : { status: 400 };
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
