// A copy of a label's variables, from which it can be put back after something has replaced or removed them.

import { KEY_VARIABLES, PROFILE_VARIABLES } from '../../profiles/identity-variables.js';
import { defined, pickVariables, type Variables } from '../../system/context.js';
import { encodeWord } from '../../system/files/text.js';
import { identityAsSet, identityNamesOfLabel, isMarker, START_COPY } from '../environment/nesting.js';
import { hasEntryOfLaunch } from '../environment/stack.js';
import { EMPTY_RECORD, readUndoRecord, type UndoRecord } from '../environment/undo-record.js';

/** Null is for a variable that was not set. */
export type Snapshot = Record<string, string | null>;

export const snapshotOf = (env: Variables, names: string[]): Snapshot =>
  Object.fromEntries(names.map((name) => [name, env[name] ?? null]));

/** What a snippet keeps, unexported, of how awsenv last left its shell. */
export interface LastLeft {
  /** With no label, this has only SHELLSTACK and the parked record. */
  label: Variables;
  /** The watched variables that had another value than the label's. */
  differing: Snapshot;
  /** Those of them that changed while the shell stayed in its folder, with the values that they then got. */
  typed: Snapshot;
  /** What this shell's start-up files were seen to change. */
  fromFiles: string[];
  /** Where the shell was when the label was last put on top. */
  folder?: string;
  /** direnv had loaded the launch itself. */
  isOfFolder: boolean;
  /** The digest of what has been said about an `aws` that is not the AWS CLI. */
  wrapper: string;
}

/** The identity variables that a label may set or hide. */
export const IDENTITY_NAMES = [
  ...KEY_VARIABLES,
  ...PROFILE_VARIABLES,
  'AWS_KEY_NAME',
  'AWS_CREDENTIAL_FILE',
  'AWS_CONTAINER_CREDENTIALS_FULL_URI',
  'AWS_CONTAINER_AUTHORIZATION_TOKEN',
  'AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE',
];

export const hasLabel = ({ AWSENV_LABEL, AWSENV_LAUNCH }: Variables) => Boolean(AWSENV_LABEL || AWSENV_LAUNCH);

/** AWSENV_ONLY is no marker, since no inner launch may take it off. It must come back with them all the same. */
const isOwnOfAwsenv = (name: string) => isMarker(name) || name === 'AWSENV_ONLY';

export function valuesLastLeft({ label, differing }: LastLeft): Variables {
  const others = Object.entries(differing).map(([name, value]) => [name, value ?? undefined] as const);
  return defined({ ...label, ...Object.fromEntries(others) });
}

/** All that the label has set, as far as these variables still show it. */
export function variablesOfLabel(env: Variables, record: UndoRecord): Variables {
  const identity = identityNamesOfLabel(env, record);
  return defined({
    ...pickVariables(env, (name) => isOwnOfAwsenv(name) || identity.includes(name)),
    ...record.given,
    AWS_PROFILE: identityAsSet(env).profile || undefined,
    [START_COPY]: undefined,
    AWSENV_UNDO: undefined,
  });
}

export function copyOfLabel(env: Variables): Variables {
  return defined({
    ...(hasLabel(env) && variablesOfLabel(env, readUndoRecord(env) ?? EMPTY_RECORD)),
    AWSENV_UNDO: env.AWSENV_UNDO || undefined,
    SHELLSTACK: !env.AWSENV_LAUNCH || hasEntryOfLaunch(env) ? env.SHELLSTACK : undefined,
  });
}

export const startCopyOf = (env: Variables) => encodeWord(copyOfLabel(env));

/** Whether something has removed awsenv's own variables, and left the label's entry in SHELLSTACK. */
export function isRecordGone(env: Variables, label: Variables): boolean {
  const isWhole = env.AWSENV_LAUNCH && env.AWSENV_UNDO;
  return !isWhole && Boolean(label.AWSENV_LAUNCH) && hasEntryOfLaunch({ ...label, SHELLSTACK: env.SHELLSTACK ?? '' });
}

/** `env`, with those of awsenv's own variables that it has lost. */
export function withMarkersOf(label: Variables, env: Variables): Variables {
  return { ...env, ...pickVariables(label, (name) => isOwnOfAwsenv(name) && !env[name]) };
}
