import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { cacheKey } from '../credentials/cache.js';
import { isIdentityVariable, PROFILE_VARIABLES } from '../credentials/identity-variables.js';
import type { Credentials, Plan, Request } from '../credentials/types.js';
import { fingerprint } from '../profiles/entry.js';
import { KEY_ID } from '../profiles/settings.js';
import { pickVariables, type Asking, type Context, type Variables } from '../system/context.js';
import { digest } from '../system/digest.js';
import { attempt, Failure } from '../system/errors.js';
import { readJsonIfWhole, readText } from '../system/files/read.js';
import { inRuntimeFolder } from '../system/files/runtime-folder.js';
import { parseJsonObject } from '../system/files/text.js';
import { replaceRuntimeFile } from '../system/files/write.js';
import { labelInForce } from './nesting.js';
import { captureSurroundings, inSurroundings, type Surroundings } from './surroundings.js';

/** What a renewal needs to ask for the same thing in the same way. It holds no secret, and travels in AWSENV_LAUNCH. */
export interface LaunchRecord {
  version: 1;
  label: string;
  request: Request;
  /** From --dialog or --no-input. */
  dialog?: Asking['dialog'];
  /** What the launch started as. A renewal must not move it to another account. */
  planKey: string;
  account?: string;
  /** The fingerprint of the long-term key behind it. */
  keyId?: string;
  /** Of the variables that its helper was given, which are not written down. */
  helperVariables?: string;
  /** The file that holds a container's token. */
  containerToken?: string;
  folder?: string;
  surroundings: Surroundings;
  awsVariables: Variables;
}

const TOKEN_VARIABLE = 'AWS_CONTAINER_AUTHORIZATION_TOKEN';

export function recordOf(
  plan: Plan,
  { accessKeyId, sessionToken }: Credentials,
  account: string | undefined,
): LaunchRecord {
  const { context, label, steps } = plan;
  const { region, duration, noSession, noCache, roleArn, policyArns } = plan.request;
  const [root] = steps;
  const isKept = (name: string) =>
    isConnectionVariable(name) ||
    (root?.kind === 'machine' && name.startsWith('AWS_CONTAINER_') && name !== TOKEN_VARIABLE) ||
    (root?.kind === 'process' && PROFILE_VARIABLES.includes(name));
  return {
    version: 1,
    label,
    request: { region, duration, noSession, noCache, roleArn, policyArns },
    dialog: context.asking.dialog === 'fallback' ? undefined : context.asking.dialog,
    planKey: cacheKey(plan),
    account,
    keyId: root?.kind === 'keys' ? root.id.fingerprint : sessionToken ? undefined : fingerprint(KEY_ID, accessKeyId),
    helperVariables: root && 'inputs' in root ? root.inputs.variables : undefined,
    containerToken: root?.kind === 'machine' ? keepContainerToken(context) : undefined,
    folder: context.folder,
    surroundings: captureSurroundings(context),
    awsVariables: pickVariables(context.variables, isKept),
  };
}

/** As one plain word. */
export function encodeRecord(record: LaunchRecord): string {
  return Buffer.from(JSON.stringify(record)).toString('base64url');
}

/** Takes the encoded record, or the path of a file that holds it as JSON. */
export function readLaunchRecord(reference = ''): LaunchRecord {
  const record = isAbsolute(reference)
    ? readJsonIfWhole(reference)
    : parseJsonObject(Buffer.from(reference, 'base64url').toString());
  if (record?.version === 1) return record as unknown as LaunchRecord;
  throw new Failure('the launch that started this program has left no record', 'Start it again with awsenv LABEL.');
}

/** What the launch or `export` in force asked for, as far as that chooses the identity. */
export function requestInForce(context: Context): ({ label: string } & Request) | undefined {
  const label = labelInForce(context);
  if (label === undefined) return undefined;
  const { AWSENV_LAUNCH, AWSENV_LAUNCHED } = context.received;
  const record = AWSENV_LAUNCHED === label ? attempt(() => readLaunchRecord(AWSENV_LAUNCH)) : undefined;
  return { label: record?.label ?? label, roleArn: record?.request.roleArn, policyArns: record?.request.policyArns };
}

/** The context of the launch, rebuilt from that of the program which asks for a renewal. */
export function contextOfLaunch(caller: Context, record: LaunchRecord): Context {
  const token = record.containerToken && attempt(() => readText(record.containerToken ?? ''));
  const variables = {
    ...pickVariables(caller.variables, (name) => !isConnectionVariable(name) && !isIdentityVariable(name)),
    ...record.awsVariables,
    ...(token && { [TOKEN_VARIABLE]: token }),
  };
  const folder = [record.folder, caller.folder].find((one) => one && existsSync(one));
  const asking = { ...caller.asking, dialog: caller.asking.dialog ?? record.dialog };
  return inSurroundings({ ...caller, variables, folder, asking }, record.surroundings);
}

function isConnectionVariable(name: string): boolean {
  return /^AWS_(REGION|DEFAULT_REGION|CA_BUNDLE|ENDPOINT_|IGNORE_|USE_|EC2_)/.test(name);
}

function keepContainerToken(context: Context): string | undefined {
  const token = context.variables[TOKEN_VARIABLE];
  if (!token) return undefined;
  const file = inRuntimeFolder(context, 'launches', `token-${digest(token)}`);
  replaceRuntimeFile(context, file, token);
  return file;
}
