import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { startingIdentity, type StartingIdentity } from '../credentials/guards/same-account.js';
import { isIdentityVariable, PROFILE_VARIABLES } from '../profiles/identity-variables.js';
import type { Credentials, Plan, Request } from '../credentials/types.js';
import { pickVariables, type PromptMode, type Context, type Variables } from '../system/context.js';
import { attempt, Failure } from '../system/errors.js';
import { readJsonIfWhole, readStream } from '../system/files/read.js';
import { decodeWord, parseJsonObject } from '../system/files/text.js';
import { keepContainer, openContainer } from './environment/container.js';
import { labelInForce } from './environment/nesting.js';
import { saveEnv, withSavedEnv, type SavedEnv } from './environment/saved-env.js';
import { readUndoRecord, type UndoRecord } from './environment/undo-record.js';

/** Where a launch ran: what a later awsenv needs to find the same labels and reach the same AWS. */
export interface LaunchEnvironment {
  version: 1;
  /** From --dialog or --no-input. */
  dialog?: PromptMode['dialog'];
  surroundings: SavedEnv;
  awsVariables: Variables;
  folder?: string;
  /** The file that holds a container's token. */
  containerToken?: string;
}

/** What a renewal needs to ask for the same thing in the same way. It holds no secret, and travels in AWSENV_LAUNCH. */
export interface LaunchRecord extends LaunchEnvironment, StartingIdentity {
  label: string;
  request: Request;
  /** A digest of the variables that the label's helper was given. The variables are not written down. */
  helperVariables?: string;
  noLegacy?: true;
}

export function environmentOf(context: Context, isKept = isConnectionVariable): LaunchEnvironment {
  return {
    version: 1,
    dialog: context.promptMode.dialog === 'fallback' ? undefined : context.promptMode.dialog,
    surroundings: saveEnv(context),
    awsVariables: pickVariables(context.userEnv, isKept),
  };
}

export function recordOf(plan: Plan, credentials: Credentials, isLegacy: boolean): LaunchRecord {
  const { context, label, steps } = plan;
  const { region, duration, noSession, noCache, roleArn, policyArns } = plan.request;
  const [root] = steps;
  const container = root?.kind === 'machine' ? keepContainer(context) : undefined;
  const isKept = (name: string) =>
    isConnectionVariable(name) || (root?.kind === 'process' && PROFILE_VARIABLES.includes(name));
  const environment = environmentOf(context, isKept);
  return {
    ...environment,
    awsVariables: { ...environment.awsVariables, ...container?.variables },
    ...startingIdentity(plan, credentials),
    label,
    request: { region, duration, noSession, noCache, roleArn, policyArns },
    helperVariables: root && 'inputs' in root ? root.inputs.variables : undefined,
    containerToken: container?.tokenFile,
    folder: context.cwd,
    noLegacy: isLegacy ? undefined : true,
  };
}

/** Takes the encoded record, or the path of a file that holds it as JSON, or `-` for standard input. */
export function readLaunchRecord(reference = ''): LaunchRecord {
  const read = isAbsolute(reference) ? readJsonIfWhole : decodeWord;
  const record = reference === '-' ? parseJsonObject(readStream('-').toString()) : read(reference);
  if (record?.version === 1) return record as unknown as LaunchRecord;
  throw new Failure('the launch that started this program has left no record', 'Start it again with awsenv LABEL.');
}

/** Where options have changed an export's rights, the undo record says how, for as long as its key is in force. */
export function exportInForce(variables: Variables): UndoRecord['exported'] {
  const { exported } = readUndoRecord(variables) ?? {};
  return exported?.keyId === variables.AWS_ACCESS_KEY_ID ? exported : undefined;
}

/** The record of the launch or `export` that gave these variables their AWSENV_LABEL. */
export function recordInForce(variables: Variables): Pick<LaunchRecord, 'label' | 'request' | 'dialog'> | undefined {
  // A shell whose variables are in doubt has no AWSENV_LABEL.
  const { AWSENV_LAUNCH, AWSENV_LAUNCHED, AWSENV_LABEL = AWSENV_LAUNCHED } = variables;
  return (
    exportInForce(variables) ??
    (AWSENV_LAUNCHED === AWSENV_LABEL ? attempt(() => readLaunchRecord(AWSENV_LAUNCH)) : undefined)
  );
}

/** The record of the launch whose identity the variables still give. */
export function launchInForce(context: Context): LaunchRecord | undefined {
  const { rawEnv } = context;
  const isInForce = labelInForce(context) === rawEnv.AWSENV_LAUNCHED && !exportInForce(rawEnv);
  return isInForce ? attempt(() => readLaunchRecord(rawEnv.AWSENV_LAUNCH)) : undefined;
}

/** What the launch or `export` in force asked for, as far as that chooses the identity. */
export function requestInForce(context: Context): ({ label: string } & Request) | undefined {
  const label = labelInForce(context);
  if (label === undefined) return undefined;
  const record = recordInForce(context.rawEnv);
  return { label: record?.label ?? label, roleArn: record?.request.roleArn, policyArns: record?.request.policyArns };
}

/** Gives the context the container that the label around it has hidden. One that cannot be opened stays hidden. */
export async function withHiddenContainer(context: Context): Promise<Context> {
  const { container } = readUndoRecord(context.rawEnv) ?? {};
  const hiddenContainer = container && (await openContainer(context, container).catch(() => undefined));
  return hiddenContainer ? { ...context, hiddenContainer } : context;
}

/** The context of the launch, rebuilt from that of the program which asks for a renewal. */
export async function contextOfLaunch(caller: Context, record: LaunchEnvironment): Promise<Context> {
  const userEnv = {
    ...pickVariables(caller.userEnv, (name) => !isConnectionVariable(name) && !isIdentityVariable(name)),
    ...record.awsVariables,
  };
  const cwd = [record.folder, caller.cwd].find((one) => one && existsSync(one));
  const promptMode = { ...caller.promptMode, dialog: caller.promptMode.dialog ?? record.dialog };
  const context = withSavedEnv({ ...caller, userEnv, cwd, promptMode }, record.surroundings);
  // The token is read last, since the keychain that may guard it is found through the saved variables.
  const token = await openContainer(context, { variables: {}, tokenFile: record.containerToken });
  return { ...context, userEnv: { ...context.userEnv, ...token } };
}

function isConnectionVariable(name: string): boolean {
  return /^AWS_(REGION|DEFAULT_REGION|CA_BUNDLE|ENDPOINT_|IGNORE_|USE_|EC2_|STS_)/.test(name);
}
