// Tells which of an environment's variables are a label's, and takes them off.

import { delimiter, isAbsolute } from 'node:path';
import { identityFilesOf, identityOf, isIdentityVariable, KEY_VARIABLES } from '../../profiles/identity-variables.js';
import { defined, pickVariables, type Context, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { isOfEarlierRelease } from './earlier-release.js';
import { keyDigestOf, ownValuesIn, readUndoRecord, type EarlierLabel, type UndoRecord } from './undo-record.js';

/** A copy of the label's variables while start-up files run. Some of those remove every name that has AWS in it. */
export const START_COPY = 'SHELLSTACK_START';

/** What an `export` sets for awsenv itself. docs/contributing.md says what each holds. */
export const LABEL_MARKERS = ['AWSENV_LABEL', 'AWSENV_IDENTITY', 'AWSENV_FILES', 'AWSENV_UNDO', START_COPY];

/** What a launch adds to those. */
export const LAUNCH_MARKERS = [
  'AWSENV_LAUNCH',
  'AWSENV_LAUNCH_ID',
  'AWSENV_LAUNCHED',
  'AWSENV_FOLDER',
  'AWSENV_EXPIRES_AT',
  'AWSENV_RENEW_AT',
  'AWSENV_COLOR',
  'AWSENV_CMD_PROMPT',
  'AWSENV_SEGMENT',
  'AWSENV_MARKS',
  'AWSENV_NODE',
  'AWSENV_SCRIPT',
];

export function isMarker(name: string): boolean {
  if (!name.startsWith('AWSENV_')) return name === START_COPY;
  return LABEL_MARKERS.includes(name) || LAUNCH_MARKERS.includes(name) || isOfEarlierRelease(name);
}

/** Tells the container endpoint of a `--refresh` launch from a real container's. */
export const CONTAINER_PATH = '/awsenv';

export function portOfLaunch({ AWS_CONTAINER_CREDENTIALS_FULL_URI: address = '' }: Variables): string | undefined {
  return /^http:\/\/127\.0\.0\.1:\d+(\/.*)/.exec(address)?.[1] === CONTAINER_PATH ? address : undefined;
}

/** Where a Python virtual environment keeps the PATH that `deactivate` brings back. */
export const SAVED_PATH = '_OLD_VIRTUAL_PATH';

/** The user's own variables. The keys of an `export` stay, since a label may take them as its source. */
export function withoutOuterLaunch(env: Variables, record = readUndoRecord(env)): Variables {
  const identity = env.AWSENV_LAUNCH ? identityNamesOfLabel(env, record) : [];
  const rest = pickVariables(env, (name) => !isMarker(name) && !identity.includes(name));
  if (!record) return rest;
  const names = [...Object.keys(record.given), ...(record.earlier ?? []).flatMap(coveredSettings)];
  return defined({
    ...rest,
    ...Object.fromEntries(names.map((name) => [name, usersValue(env, record, name)])),
    [SAVED_PATH]: usersValue(env, record, 'PATH', SAVED_PATH),
  });
}

const coveredSettings = ({ covered }: EarlierLabel) => covered.filter((name) => !isIdentityVariable(name));

/** Those of the identity variables that a launch or an `export` has set, and that nothing has replaced. */
export function identityNamesOfLabel(env: Variables, record: UndoRecord | undefined): string[] {
  if (!env.AWSENV_LABEL && !env.AWSENV_LAUNCH) return [];
  // The dotenv format has no AWSENV_IDENTITY.
  const { keyId = env.AWS_ACCESS_KEY_ID, profile } = identityAsSet(env);
  const isOfLabel = (name: string, value: string) => {
    if (name === 'AWS_PROFILE' || name === 'AWS_EB_PROFILE') return value === profile;
    if (name === 'AWS_CREDENTIAL_FILE') return /\d\.credentials$/.test(value);
    if (name === 'AWS_KEY_NAME' || (KEY_VARIABLES.includes(name) && env.AWS_ACCESS_KEY_ID === keyId)) return true;
    return (portOfLaunch(env) && name.startsWith('AWS_CONTAINER_')) || record?.keyDigests?.includes(keyDigestOf(value));
  };
  return Object.keys(env).filter((name) => isIdentityVariable(name) && isOfLabel(name, env[name] ?? ''));
}

/** The key id or the profile that the label came with. The other one is empty. */
export function identityAsSet({ AWSENV_IDENTITY }: Variables): { keyId?: string; profile?: string } {
  const [keyId, profile] = AWSENV_IDENTITY?.split(/:(.*)/s) ?? [];
  return { keyId, profile };
}

/** A value that the user has changed stays, unless it still holds a piece of the label's. */
export function usersValue(env: Variables, record: UndoRecord, name: string, holder = name): string | undefined {
  const [value, given, own] = [env[holder], record.given[name], ownValuesIn(record, env).variables[name]];
  if (value === undefined) return undefined;
  if (value === given) return own;
  const earlier = record.earlier?.find((one) => one.covered.includes(name) && one.digests[name] === digest(value));
  if (earlier) return earlier.own.variables[name];
  if (!given || value === own || given === own) return value;

  // In a list of paths, such as KUBECONFIG or PATH, the user's own take the place of the label's.
  const [parts, ownParts] = [value.split(delimiter), own ? own.split(delimiter) : []];
  const isLabels = (part: string) =>
    (part === given || (isPath(part) && given.split(delimiter).includes(part))) && !ownParts.includes(part);
  // A tool may only have put the label's list into another order.
  const isKnown = (part: string) => isLabels(part) || ownParts.includes(part);
  if (parts.some(isLabels) && parts.every(isKnown)) return own;
  const merged = parts.flatMap((part) => (isLabels(part) ? ownParts : part));
  const rest = parts.some(isLabels) ? [...new Set(merged)].join(delimiter) || undefined : value;
  return rest !== undefined && holdsWord(rest, given) ? own : rest;
}

/** Two slashes are what is left of a URL that has been split at its colon. */
const isPath = (part: string) => isAbsolute(part) && !part.startsWith('//');

function holdsWord(text: string, word: string): boolean {
  return new RegExp(`(?<![a-z\\d])${word.replace(/\W/g, '\\$&')}(?![a-z\\d])`, 'i').test(text);
}

/** The label of the launch or `export` whose credentials this process received, unless they have been replaced. */
export function labelInForce({ rawEnv }: Context): string | undefined {
  const { AWSENV_LABEL, AWSENV_IDENTITY = identityOf(rawEnv), AWSENV_FILES = identityFilesOf(rawEnv) } = rawEnv;
  return (
    (AWSENV_IDENTITY === identityOf(rawEnv) && AWSENV_FILES === identityFilesOf(rawEnv) && AWSENV_LABEL) || undefined
  );
}
