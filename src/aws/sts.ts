import * as sts from '@aws-sdk/client-sts';
import { callAws, incompleteReply, signWith, type Call, type Signer } from './client.js';
import type { Connection } from './connection.js';
import { isOptIn, partitionOfRegion } from './partitions.js';
import { isRefusal } from './refusal.js';

type StsCall = Omit<Call, 'service'> & { signer?: Signer };

export interface Temporary extends Signer {
  sessionToken: string;
  expiresAt: number;
}

export function assumeRole(call: StsCall, input: sts.AssumeRoleRequest): Promise<Temporary> {
  return mint(call, (client) => client.send(new sts.AssumeRoleCommand(input)));
}

export function assumeRoleWithWebIdentity(
  call: StsCall,
  input: sts.AssumeRoleWithWebIdentityRequest,
): Promise<Temporary> {
  return mint(call, (client) => client.send(new sts.AssumeRoleWithWebIdentityCommand(input)));
}

export function getSessionToken(call: StsCall, input: sts.GetSessionTokenRequest): Promise<Temporary> {
  return mint(call, (client) => client.send(new sts.GetSessionTokenCommand(input)));
}

export function getFederationToken(call: StsCall, input: sts.GetFederationTokenRequest): Promise<Temporary> {
  return mint(call, (client) => client.send(new sts.GetFederationTokenCommand(input)));
}

export async function getCallerIdentity(
  connection: Connection,
  signer: Signer,
): Promise<{ account: string; arn: string }> {
  const call = {
    connection,
    signer,
    action: 'find out whose credentials these are',
    hint: 'Check that they are still active.',
  };
  const { Account, Arn } = await withSts(call, (client) => client.send(new sts.GetCallerIdentityCommand()));
  if (!Account || !Arn) throw incompleteReply(call.action);
  return { account: Account, arn: Arn };
}

async function mint(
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
  const inRegion = (region: string) =>
    callAws({ ...call, service: 'sts', region }, (options) =>
      send(new sts.STSClient({ ...options, ...(call.signer && signWith(call.signer)) })),
    );
  const { stsRegion } = call.connection;
  try {
    return await inRegion(stsRegion);
  } catch (error) {
    // So STS answers in a region that is off for the caller's account.
    if (!isOptIn(stsRegion) || !isRefusal(error, 'InvalidClientTokenId')) throw error;
    return inRegion(partitionOfRegion(stsRegion).defaultRegion);
  }
}
