// The lines in which `sync` lists its changes. Scripts read them all, and a dry run is there to show them.

import { printLines } from '../system/terminal/output.js';
import { isTerminal } from '../system/terminal/streams.js';
import { someOf } from '../system/terminal/wording.js';

/** More changes than this would scroll what matters off a terminal. */
const MOST_LISTED = 20;
const MOST_IN_SUMMARY = 3;

interface Changes {
  added: string[];
  removed: string[];
  updated: string[];
  renamed?: [old: string, name: string][];
}

/** `summary` takes the place of the added names where there are too many. */
export function printChanges(
  { added, removed, updated, renamed = [] }: Changes,
  dryRun: boolean,
  summary?: string[],
): void {
  const groups = [
    { sign: '+', lines: added, summary },
    { sign: '-', lines: removed },
    { sign: '~', lines: renamed.map(([old, name]) => `${old} -> ${name}`) },
    { sign: '*', lines: updated },
  ];
  const isSummary = groups.flatMap(({ lines }) => lines).length > MOST_LISTED && !dryRun && isTerminal(1);
  printLines(
    groups.flatMap(({ sign, lines, summary }) => {
      const signed = lines.map((line) => `${sign} ${line}`);
      if (!isSummary || lines.length <= MOST_IN_SUMMARY + 1) return signed;
      return summary ?? [...signed.slice(0, MOST_IN_SUMMARY), `  and ${lines.length - MOST_IN_SUMMARY} more`];
    }),
  );
}

/** The same for the names in a notice. */
export function listOf(names: string[], dryRun: boolean): string {
  return names.length > MOST_LISTED && !dryRun && isTerminal(2) ? someOf(names) : names.join(', ');
}
