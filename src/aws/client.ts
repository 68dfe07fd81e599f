import { Failure, reasonOf } from '../system/errors.js';
import { readCaBundle } from './ca-bundle.js';
import type { Connection, Service } from './connection.js';
import { FOREIGN_REPLY_HINT } from './foreign-reply.js';
import { Transport } from './http.js';
import { isTransient } from './network-failure.js';
import { partitionOfRegion } from './partitions.js';
import { proxyFor } from './proxy.js';
import { isThrottled, Refusal } from './refusal.js';

export interface Signer {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface Call {
  connection: Connection;
  service: Service;
  /** Completes "cannot …". */
  action: string;
  hint: string | ((refusal: Refusal) => string);
  region?: string;
  attempts?: number;
}

export type ClientOptions = ReturnType<typeof clientOptions>;

export const ATTEMPTS = 3;

export const SILENT_LOGGER = { trace() {}, debug() {}, info() {}, warn() {}, error() {} };

/** Makes one SDK call. Whatever goes wrong comes back as a Failure that names the host. */
export async function callAws<T>(call: Call, send: (options: ClientOptions) => Promise<T>): Promise<T> {
  const options = clientOptions(call);
  try {
    return await send(options);
  } catch (error) {
    throw error instanceof Failure ? error : describeRefusal(error, call, options.requestHandler.lastHost);
  }
}

/** The SDK signs with a copy, because it adds fields to the object that it is given. */
export function copyCredentials({ accessKeyId, secretAccessKey, sessionToken }: Signer): Signer {
  return { accessKeyId, secretAccessKey, sessionToken };
}

// Every setting is given. For each gap the SDK would parse the whole config again, and take [default]'s value.
function clientOptions({ connection, service, action, region = connection.region, attempts = ATTEMPTS }: Call) {
  const endpoint = endpointOf(connection, service)?.href;
  return {
    region,
    endpoint,
    ignoreConfiguredEndpointUrls: true,
    useFipsEndpoint: connection.useFips && !endpoint,
    useDualstackEndpoint: connection.useDualstack && !endpoint,
    useGlobalEndpoint: connection.useGlobalSts,
    defaultsMode: 'standard' as const,
    retryMode: 'standard',
    authSchemePreference: [],
    sigv4aSigningRegionSet: [],
    disableClockSkewCorrection: true,
    userAgentAppId: 'awsenv',
    maxAttempts: attempts,
    requestHandler: new Transport(connection, action),
    logger: SILENT_LOGGER,
  };
}

export function endpointOf(connection: Connection, service: Service): URL | undefined {
  const endpoint = connection.endpoints[service];
  if (!endpoint) return undefined;
  if (/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint)) return new URL(endpoint);
  throw new Failure(
    `the endpoint for ${service} is not an http or https URL`,
    `Check AWS_ENDPOINT_URL_${service.toUpperCase()}, AWS_ENDPOINT_URL and endpoint_url.`,
  );
}

interface SdkError {
  name?: string;
  error_description?: string;
  $fault?: string;
  $metadata?: { httpStatusCode?: number };
}

function describeRefusal(error: unknown, { action, hint }: Call, host: string): Refusal {
  const { name = '', error_description: description, $fault, $metadata } = error as SdkError;
  const status = $metadata?.httpStatusCode ?? 0;
  // A parser's message would quote the reply, and a signature error quotes the request with its token.
  const detail = $fault ? `${name}: ${reasonOf(description ?? error)}` : 'something unreadable';
  const message = `cannot ${action}: ${host} answered ${status ? `${status}, ` : ''}${detail.replace(/[\w+/=]{80,}/g, '…')}`;
  const refusal = (wayOut?: string) => Object.assign(new Refusal(message, wayOut), { kind: name, status });
  if (isTransient(status) || isThrottled(refusal())) return refusal('Try again in a moment.');
  if (!$fault) return refusal(FOREIGN_REPLY_HINT);
  return refusal(typeof hint === 'string' ? hint : hint(refusal()));
}

/** Fails if the settings alone show that no call to the service can be made. */
export function checkConnection(connection: Connection, service: Service): void {
  const host = `${service}.${connection.region}.${partitionOfRegion(connection.region).domain}`;
  proxyFor(endpointOf(connection, service) ?? new URL(`https://${host}`), connection.proxyVariables);
  readCaBundle(connection.caBundle);
}

export function incompleteReply(action: string): Failure {
  return new Failure(`cannot ${action}: the reply is incomplete`, FOREIGN_REPLY_HINT);
}
