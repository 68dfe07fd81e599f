// Shells that 0.2.0 started have no undo record. Its parts lie in AWSENV_RESTORE and in the snippet's memory.

import type { Variables } from '../../system/context.js';
import { decodeWord } from '../../system/files/text.js';
import type { Destination, UndoRecord } from './undo-record.js';

interface Memory {
  own?: Variables;
  previous?: Destination;
  launcherFile?: string;
}

export const isOfEarlierRelease = (name: string) => /^AWSENV_(RESTORE$|MEMORY$|KEEP|NO_SNIPPET$|START$)/.test(name);

/** The record, completed by those parts. */
export function withEarlierRelease(env: Variables, record: UndoRecord | undefined): UndoRecord | undefined {
  // That snippet shows its memory as AWSENV_MEMORY. A newer one, loaded over it, shows it in place of the record.
  const text = env.AWSENV_MEMORY || (record ? undefined : env.AWSENV_UNDO);
  if (!text && (record || !env.AWSENV_RESTORE)) return record;
  const [encoded, pid] = (text ?? '').split(':').reverse();
  const { own, previous, launcherFile }: Memory = decodeWord(encoded) ?? {};
  const base = record ?? fromRestore(env);
  const withMemory = (values: UndoRecord['own']) => ({ ...values, variables: { ...values.variables, ...own } });
  return {
    previous,
    launched: launcherFile ? { pid: Number(pid), file: launcherFile } : undefined,
    ...base,
    own: withMemory(base.own),
    folder: base.folder && { ...base.folder, own: withMemory(base.folder.own) },
  };
}

/** AWSENV_RESTORE has `[set, before]` for each name. */
function fromRestore({ AWSENV_RESTORE, AWSENV_LAUNCHED, SHELLSTACK = '' }: Variables): UndoRecord {
  const [given, variables]: [Variables, Variables] = [{}, {}];
  for (const [name, pair] of Object.entries(decodeWord(AWSENV_RESTORE) ?? {})) {
    const [set, before] = Array.isArray(pair) ? (pair as unknown[]) : [];
    if (typeof set === 'string') given[name] = set;
    if (typeof before === 'string') variables[name] = before;
  }
  // Where the entry of an outer launch ends is known only by the next colon.
  const entries = [...(SHELLSTACK.match(/(?<=^| )aws:.*?(?= \S+:|$)/gs) ?? []), `aws:${AWSENV_LAUNCHED ?? ''}`];
  return { version: 1, given, own: { variables }, longEntries: entries.filter((entry) => entry.includes(' ')) };
}
