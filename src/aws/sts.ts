import * as sts from '@aws-sdk/client-sts';
import { isOptIn } from '../profiles/region-names.js';
import { Failure } from '../system/errors.js';
import { callAws, incompleteReply, copyCredentials, type Call, type Signer } from './client.js';
import type { Connection } from './connection.js';
import { isAwsKey } from './keys.js';
import { partitionOfRegion } from './partitions.js';
import { hasCallGotThrough, isRefusal, outlastThrottling, type Refusal } from './refusal.js';

const MOST_BACK_OFFS = 3;

type StsCall = Omit<Call, 'service'> & { signer?: Signer };

export interface Temporary extends Signer {
  sessionToken: string;
  expiresAt: number;
}

export const assumeRole = (call: StsCall, input: sts.AssumeRoleRequest) =>
  requestCredentials(call, (client) => client.send(new sts.AssumeRoleCommand(input)));
export const assumeWebRole = (call: StsCall, input: sts.AssumeRoleWithWebIdentityRequest) =>
  requestCredentials(call, (client) => client.send(new sts.AssumeRoleWithWebIdentityCommand(input)));
export const getSessionToken = (call: StsCall, input: sts.GetSessionTokenRequest) =>
  requestCredentials(call, (client) => client.send(new sts.GetSessionTokenCommand(input)));
export const getFederationToken = (call: StsCall, input: sts.GetFederationTokenRequest) =>
  requestCredentials(call, (client) => client.send(new sts.GetFederationTokenCommand(input)));

export async function getCallerIdentity(
  connection: Connection,
  signer: Signer,
): Promise<{ account: string; arn: string }> {
  // A stand-in such as LocalStack has accounts too, and an endpoint of its own.
  if (!isAwsKey(signer.accessKeyId) && !connection.endpoints.sts) {
    throw new Failure(
      "this key is not one of AWS's, so it has no account and is not sent to AWS",
      "To ask its own provider, set that provider's endpoint_url.",
    );
  }
  const hint = 'Check that they are right and still active.';
  const call = { connection, signer, action: 'find out whose credentials these are', hint };
  const { Account, Arn } = await withSts(call, (client) => client.send(new sts.GetCallerIdentityCommand()));
  if (!Account || !Arn) throw incompleteReply(call.action);
  return { account: Account, arn: Arn };
}

async function requestCredentials(
  call: StsCall,
  send: (client: sts.STSClient) => Promise<{ Credentials?: sts.Credentials }>,
): Promise<Temporary> {
  const { AccessKeyId, SecretAccessKey, SessionToken, Expiration } = (await withSts(call, send)).Credentials ?? {};
  if (!AccessKeyId || !SecretAccessKey || !SessionToken || !Expiration) throw incompleteReply(call.action);
  return {
    accessKeyId: AccessKeyId,
    secretAccessKey: SecretAccessKey,
    sessionToken: SessionToken,
    expiresAt: Expiration.getTime(),
  };
}

async function withSts<T>(call: StsCall, send: (client: sts.STSClient) => Promise<T>): Promise<T> {
  const hintIn = (region: string) => (refusal: Refusal) => {
    if (refusal.kind === 'RegionDisabledException') return stsIsOffHint(call.connection, region);
    return typeof call.hint === 'string' ? call.hint : call.hint(refusal);
  };
  const inRegion = (region: string) =>
    waitForTurn(call, () =>
      callAws({ ...call, service: 'sts', region, hint: hintIn(region) }, (options) =>
        send(new sts.STSClient({ ...options, ...(call.signer && { credentials: copyCredentials(call.signer) }) })),
      ),
    );
  const { stsRegion } = call.connection;
  try {
    return await inRegion(stsRegion);
  } catch (error) {
    // STS answers InvalidClientTokenId in an opt-in region that is off for the caller's account.
    if (!isOptIn(stsRegion) || !isRefusal(error, 'InvalidClientTokenId')) throw error;
    return inRegion(partitionOfRegion(stsRegion).defaultRegion);
  }
}

/** One call of many, as in `each`, outlasts throttling. A lone call gives up with the SDK. A code is sent once. */
function waitForTurn<T>({ attempts }: StsCall, send: () => Promise<T>): Promise<T> {
  return attempts === 1 ? send() : outlastThrottling(hasCallGotThrough() ? MOST_BACK_OFFS : 0, send);
}

/** An account cannot turn off the global endpoint, which stands in for the plain hosts of the oldest regions. */
function stsIsOffHint({ endpoints, useFips, useDualstack }: Connection, region: string): string {
  const hasGlobal =
    partitionOfRegion(region) === partitionOfRegion() && !isOptIn(region) && region !== 'ap-northeast-3';
  return [
    `STS is turned off in ${region} for that account. Its administrator can turn it on in IAM's account settings.`,
    hasGlobal && !endpoints.sts && !useFips && !useDualstack
      ? 'Or add to the profile, with AWS_STS_REGIONAL_ENDPOINTS unset:  sts_regional_endpoints = legacy'
      : 'Or choose a region where STS is on, with --region or in the profile.',
  ].join('\n');
}
