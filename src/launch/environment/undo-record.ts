// The one record of what a label has done to an environment, and of what the user had there. It travels in AWSENV_UNDO,
// so it lasts through `exec` and reaches child shells. It holds nothing of the user's that may be secret and can be read.

import type { Request } from '../../credentials/types.js';
import { KEY_VARIABLES } from '../../profiles/identity-variables.js';
import { defined, homeOf, type PromptMode, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { decodeWord, encodeWord } from '../../system/files/text.js';
import type { KeptContainer } from './container.js';
import { withEarlierRelease } from './earlier-release.js';
import { closeValues, openValues, type OwnValues } from './own-values.js';

/** Fields are only ever added, since a running shell may still call the awsenv that started it. */
export interface UndoRecord {
  version: 1;
  /** The label's settings and `awsenv_env`. */
  given: Variables;
  /** The label has no region, and `given` only repeats the user's under both names. */
  isRegionLent?: true;
  /** The names of `awsenv_keep`, whose values stay the user's. */
  kept?: string[];
  /** The role of the container that this runs in, which the label has hidden. */
  container?: KeptContainer;
  /** These tell the label's keys from the user's, where only some have been replaced. */
  keyDigests?: string[];
  /** The user's values for the names in `given`, and for those that choose an identity. */
  own: OwnValues;
  /** The same inside a direnv folder, for as long as DIRENV_DIFF has the digest `load`. */
  folder?: { load: string; own: OwnValues; wasLoadedInLabel?: true };
  /** The digest of the folder in which the user's profile or keys were put aside. They may have been that folder's. */
  hiddenIn?: string;
  /** The labels that this shell has left, the latest first. */
  earlier?: EarlierLabel[];
  /** The label's variables that a start-up file or a folder's tool has changed at some time, and so may have saved. */
  touched?: string[];
  /** Names in `given` that something has changed, which may not have been the user. */
  inDoubt?: string[];
  /** The labels' entries of SHELLSTACK that are more than one word. */
  longEntries?: string[];
  /** Of an `export` whose options have changed its rights. */
  exported?: { label: string; request: Request; keyId: string };
  /** Where `switch -` leads. */
  previous?: Destination;
  /** The legacy file that a launcher has made for the shell with this process id. */
  launched?: { pid: number; file: string };
}

/** What another program may have saved of a label, and may yet put back. */
export interface EarlierLabel {
  label: string;
  /** Of its keys and its private config. */
  keyDigests: string[];
  /** Of its other values, by name. */
  digests: Variables;
  /** The names that had another value when the label went. So something has most likely saved the label's. */
  covered: string[];
  /** What the user had under the label. */
  own: OwnValues;
}

/** A label, with the options that it was entered with. */
export interface Destination {
  label: string;
  request: Request;
  refresh?: boolean;
  dialog?: PromptMode['dialog'];
}

/** An earlier release noted only the covered values of the previous label. */
type Written = UndoRecord & { covered?: [name: string, valueDigest: string, own: string | null][] };

export const EMPTY_RECORD: UndoRecord = { version: 1, given: {}, own: { variables: {} } };

/** Those of three sets of temporary credentials. */
const MOST_KEY_DIGESTS = 12;

/** A run reads the same record many times, and opening it takes a file and a cipher. */
const opened = new Map<string, UndoRecord | undefined>();

export function readUndoRecord(env: Variables): UndoRecord | undefined {
  const { AWSENV_UNDO: text = '' } = env;
  if (!opened.has(text)) {
    const written = decodeRecord(env);
    opened.set(text, written && mapOwnValues(withCoveredAsEarlier(written), openValues));
  }
  return withEarlierRelease(env, opened.get(text));
}

/** `usersEnv` says where the key is kept. */
export function writeUndoRecord(record: UndoRecord, usersEnv: Variables): string {
  return encodeWord(mapOwnValues(record, (own) => closeValues({ home: homeOf(usersEnv), userEnv: usersEnv }, own)));
}

function decodeRecord({ AWSENV_UNDO }: Variables): Written | undefined {
  const found = (AWSENV_UNDO ? decodeWord(AWSENV_UNDO) : undefined) as Partial<Written> | undefined;
  return found?.version === 1 && found.given && found.own?.variables ? (found as Written) : undefined;
}

function withCoveredAsEarlier({ covered = [], ...record }: Written): UndoRecord {
  const earlier = covered.map(([name, valueDigest, own]) => ({
    label: record.previous?.label ?? 'an earlier label',
    keyDigests: [],
    digests: { [name]: valueDigest },
    covered: [name],
    own: { variables: defined({ [name]: own ?? undefined }) },
  }));
  return earlier.length > 0 ? { ...record, earlier } : record;
}

function mapOwnValues(record: UndoRecord, change: (own: OwnValues) => OwnValues): UndoRecord {
  const changeIn = <T extends { own: OwnValues }>(holder: T): T => ({ ...holder, own: change(holder.own) });
  return {
    ...changeIn(record),
    folder: record.folder && changeIn(record.folder),
    earlier: record.earlier?.map(changeIn),
  };
}

/** The record's variable after a renewal. A folder's tool may have saved the keys from before. */
export function recordWithKeys(env: Variables, keys: Variables): Variables {
  const record = decodeRecord(env);
  const keyDigests = [...new Set([...keyDigestsOf(keys), ...(record?.keyDigests ?? [])])].slice(0, MOST_KEY_DIGESTS);
  return record ? { AWSENV_UNDO: encodeWord({ ...record, keyDigests }) } : {};
}

/** Whether the label came after direnv had loaded the present folder. */
export function liesOnFolder(record: UndoRecord | undefined, { DIRENV_DIFF }: Variables): boolean {
  return DIRENV_DIFF !== undefined && record?.folder?.load === digest(DIRENV_DIFF);
}

export function ownValuesIn(record: UndoRecord, env: Variables): OwnValues {
  return record.folder && liesOnFolder(record, env) ? record.folder.own : record.own;
}

export function withOwnValues(record: UndoRecord, env: Variables, own: OwnValues): UndoRecord {
  return record.folder && liesOnFolder(record, env)
    ? { ...record, folder: { ...record.folder, own } }
    : { ...record, own };
}

export function withTouched(record: UndoRecord, names: string[]): UndoRecord {
  const { given, touched = [] } = record;
  const more = names.filter((name) => (name in given || name === 'AWS_PROFILE') && !touched.includes(name));
  return more.length > 0 ? { ...record, touched: [...touched, ...more] } : record;
}

export function keyDigestsOf(variables: Variables): string[] {
  const values = [...KEY_VARIABLES, 'AWS_CONTAINER_AUTHORIZATION_TOKEN'].map((name) => variables[name]);
  return [...new Set(values)].flatMap((value) => (value ? keyDigestOf(value) : []));
}

/** The end tells a token well enough, and the whole would cost each launch two milliseconds. */
export const keyDigestOf = (value: string) => digest(value.slice(-48));
