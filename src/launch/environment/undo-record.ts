// The one record of what a label has done to an environment, and of what the user had there. It travels in AWSENV_UNDO,
// so it lasts through `exec` and reaches child shells. It holds no key that can be read.

import type { Request } from '../../credentials/types.js';
import { KEY_VARIABLES } from '../../profiles/identity-variables.js';
import type { PromptMode, Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { decodeWord, encodeWord } from '../../system/files/text.js';
import { withEarlierRelease } from './earlier-release.js';

export interface UndoRecord {
  version: 1;
  /** The label's settings and `awsenv_env`. */
  given: Variables;
  /** The label has no region, and `given` only repeats the user's under both names. */
  isRegionLent?: true;
  /** These tell the label's keys from the user's, where only some have been replaced. */
  keyDigests?: string[];
  /** The user's values for the names in `given`, and for those that choose an identity. */
  own: OwnValues;
  /** The same inside a direnv folder, for as long as DIRENV_DIFF has the digest `load`. */
  folder?: { load: string; own: OwnValues; wasLoadedInLabel?: true };
  /** Values of the previous label that something had covered, and that zsh or direnv may yet put back. */
  covered?: [name: string, valueDigest: string, own: string | null][];
  /** The labels' entries of SHELLSTACK that are more than one word. */
  longEntries?: string[];
  /** Of an `export` whose options have changed its rights. */
  exported?: { label: string; request: Request; keyId: string };
  /** Where `switch -` leads. */
  previous?: Destination;
  /** The legacy file that a launcher has made for the shell with this process id. */
  launched?: { pid: number; file: string };
}

export interface OwnValues {
  /** A name that is absent was not set. */
  variables: Variables;
  /** The identity variables that may be secret, encrypted with the key in that file. */
  sealed?: { keyFile: string; text: string };
}

/** A label, with the options that it was entered with. */
export interface Destination {
  label: string;
  request: Request;
  refresh?: boolean;
  dialog?: PromptMode['dialog'];
}

export const EMPTY_RECORD: UndoRecord = { version: 1, given: {}, own: { variables: {} } };

export function readUndoRecord(env: Variables): UndoRecord | undefined {
  return withEarlierRelease(env, decodeRecord(env));
}

function decodeRecord({ AWSENV_UNDO }: Variables): UndoRecord | undefined {
  const found = (AWSENV_UNDO ? decodeWord(AWSENV_UNDO) : undefined) as Partial<UndoRecord> | undefined;
  return found?.version === 1 && found.given && found.own?.variables ? (found as UndoRecord) : undefined;
}

/** The record's variable after a renewal. */
export function recordWithKeys(env: Variables, keys: Variables): Variables {
  const record = decodeRecord(env);
  return record ? { AWSENV_UNDO: encodeWord({ ...record, keyDigests: keyDigestsOf(keys) }) } : {};
}

/** Whether the label came after direnv had loaded the present folder. */
export function liesOnFolder(record: UndoRecord | undefined, { DIRENV_DIFF }: Variables): boolean {
  return DIRENV_DIFF !== undefined && record?.folder?.load === digest(DIRENV_DIFF);
}

export function ownValuesIn(record: UndoRecord, env: Variables): OwnValues {
  return record.folder && liesOnFolder(record, env) ? record.folder.own : record.own;
}

export function keyDigestsOf(variables: Variables): string[] {
  const values = [...KEY_VARIABLES, 'AWS_CONTAINER_AUTHORIZATION_TOKEN'].map((name) => variables[name]);
  return [...new Set(values)].flatMap((value) => (value ? keyDigestOf(value) : []));
}

/** The end tells a token well enough, and the whole would cost each launch two milliseconds. */
export const keyDigestOf = (value: string) => digest(value.slice(-48));
