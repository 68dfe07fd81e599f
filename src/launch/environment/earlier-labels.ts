// A tool that follows the working folder saves the variables that it finds, and later puts them back. By then the shell
// may be in another label, so the undo record remembers how to tell the values of those that it has left.

import { PROFILE_VARIABLES } from '../../profiles/identity-variables.js';
import { defined, pickVariables, type Context, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { decodeWord } from '../../system/files/text.js';
import { lentRegionNames } from './lent-region.js';
import { identityAsSet } from './nesting.js';
import { keyDigestOf, ownValuesIn, readUndoRecord, type EarlierLabel, type UndoRecord } from './undo-record.js';

/** The record travels in one variable, which Windows holds to 32 KiB. */
const MOST_REMEMBERED = 8;

/** For the record that follows the present one. */
export function earlierLabels({ rawEnv: env, cwd }: Pick<Context, 'rawEnv' | 'cwd'>): EarlierLabel[] {
  const record = readUndoRecord(env);
  const label = env.AWSENV_LABEL ?? env.AWSENV_LAUNCHED;
  if (!record || !label) return record?.earlier ?? [];
  const hasMoved = (folderOfLaunch(env) ?? cwd) !== cwd;
  const all = [describeLabel(label, env, record, hasMoved), ...(record.earlier ?? [])];
  const likeliestFirst = all.toSorted((a, b) => Number(isCovered(b)) - Number(isCovered(a)));
  return all.filter((one) => likeliestFirst.indexOf(one) < MOST_REMEMBERED);
}

/** For a launch or an export, which the user's own keys do not reach in any form. */
export function withoutOwnKeys(earlier: EarlierLabel[]): EarlierLabel[] | undefined {
  const kept = earlier.map((one) => ({ ...one, own: { variables: one.own.variables } }));
  return kept.length > 0 ? kept : undefined;
}

export const isCovered = ({ covered }: EarlierLabel) => covered.length > 0;

/** Whether there was a cause to save the label's variables. */
export const mayBeSaved = (one: EarlierLabel) => isCovered(one) || Object.keys(one.digests).length > 0;

/** Where the shell was when its label came. */
function folderOfLaunch({ AWSENV_LAUNCH }: Variables): string | undefined {
  return decodeWord(AWSENV_LAUNCH)?.folder as string | undefined;
}

/** A value that nothing can have saved is not remembered, since a folder may set the same one. */
function describeLabel(label: string, env: Variables, record: UndoRecord, hasMoved: boolean): EarlierLabel {
  const { keyId, profile } = identityAsSet(env);
  const own = ownValuesIn(record, env);
  const lent = lentRegionNames(record, own.variables);
  const values = defined({
    ...pickVariables(record.given, (name) => !lent.includes(name)),
    AWS_PROFILE: profile || undefined,
  });
  const covered = Object.keys(values).filter((name) => env[name] !== values[name]);
  const touched = [...covered, ...(record.touched ?? [])];
  const remembered = Object.entries(values).filter(([name]) => hasMoved || touched.includes(name));
  const digests = Object.fromEntries(remembered.map(([name, value]) => [name, digest(value)]));
  const privateConfig = env.AWSENV_LAUNCH_ID && record.given.AWS_CONFIG_FILE;
  const isNeeded = (name: string) => name in digests || name === 'AWS_CONFIG_FILE' || PROFILE_VARIABLES.includes(name);
  return {
    label,
    keyDigests: [...(record.keyDigests ?? []), ...(privateConfig ? [keyDigestOf(privateConfig)] : [])],
    digests,
    covered: keyId && env.AWS_ACCESS_KEY_ID !== keyId ? [...covered, 'AWS_ACCESS_KEY_ID'] : covered,
    own: { variables: pickVariables(own.variables, isNeeded), sealed: own.sealed },
  };
}
