import * as oidc from '@aws-sdk/client-sso-oidc';
import { quote } from 'shlex';
import { callAws, incompleteReply } from '../aws/client.js';
import type { Connection } from '../aws/connection.js';
import { digest } from '../system/digest.js';
import { SECOND } from '../system/time.js';
import { tokenName, type Portal } from './portal.js';
import type { Registration, Token } from './token-cache.js';

type Grant = Omit<oidc.CreateTokenRequest, 'clientId' | 'clientSecret'>;

/** The calls of Identity Center's OIDC service. */
export class Oidc {
  /** Where the last call went, which FIPS, dual-stack and endpoint settings have a say in. */
  host = '';
  private readonly action: string;

  constructor(
    readonly portal: Portal,
    readonly connection: Connection,
    /** What AWS knows the portal by, where the configured URL only redirects there. */
    readonly startUrl = portal.startUrl,
  ) {
    this.action = `sign in to ${tokenName(portal)}`;
  }

  async register(extra: Partial<oidc.RegisterClientRequest> = {}): Promise<Registration> {
    const scopes = this.portal.scopes.length > 0 ? this.portal.scopes : undefined;
    const { clientId, clientSecret, clientSecretExpiresAt } = await this.call((client) =>
      client.send(new oidc.RegisterClientCommand({ clientName: 'awsenv', clientType: 'public', scopes, ...extra })),
    );
    if (!clientId || !clientSecret) throw incompleteReply(this.action);
    return { clientId, clientSecret, expiresAt: (clientSecretExpiresAt || Infinity) * SECOND };
  }

  startDeviceAuthorization({ clientId, clientSecret }: Registration): Promise<oidc.StartDeviceAuthorizationResponse> {
    const input = { clientId, clientSecret, startUrl: this.startUrl };
    return this.call((client) => client.send(new oidc.StartDeviceAuthorizationCommand(input)));
  }

  async createToken(registration: Registration, grant: Grant): Promise<Token> {
    const { clientId, clientSecret } = registration;
    const { accessToken, expiresIn, refreshToken } = await this.call((client) =>
      client.send(new oidc.CreateTokenCommand({ clientId, clientSecret, ...grant })),
    );
    if (!accessToken || !expiresIn) throw incompleteReply(this.action);
    const expiresAt = Date.now() + expiresIn * SECOND;
    return {
      accessToken,
      signIn: digest(accessToken),
      expiresAt,
      refreshToken: refreshToken ?? grant.refreshToken,
      registration,
    };
  }

  private call<T>(send: (client: oidc.SSOOIDCClient) => Promise<T>): Promise<T> {
    const { connection, action, portal } = this;
    const hint = `Check sso_start_url and sso_region, then run awsenv login ${quote(tokenName(portal))}`;
    return callAws({ connection, service: 'sso_oidc', region: portal.region, action, hint }, (options) =>
      send(new oidc.SSOOIDCClient(options)).finally(() => (this.host = options.requestHandler.lastHost)),
    );
  }
}
