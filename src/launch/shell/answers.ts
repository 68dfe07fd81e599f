// How a snippet is told to change its shell's variables.

import { delimiter } from 'node:path';
import type { ShellKind } from '../../system/command-line/command-words.js';
import type { Variables } from '../../system/context.js';
import { SAVED_PATH } from '../environment/nesting.js';
import { EMPTY_RECORD, readUndoRecord } from '../environment/undo-record.js';
import { MARKS, withChange, type Change } from '../environment/variables.js';
import type { Snapshot } from './label-copy.js';
import { SHELLS, type Shell } from './shells.js';
import { quoteFish, quoteSh, renderFish, renderSh } from './syntax.js';

export interface RunningShell {
  kind: ShellKind;
  pid: number;
}

export interface Answer {
  /** An answer with none is a failure. */
  change?: Change;
  /** Variables of the snippet's own, without their `_awsenv_`. They are not exported. */
  kept?: Variables;
  /** Lines in the shell's own language. */
  code?: string[];
  /** The shell must apply all of it or nothing. */
  isWhole?: true;
  /** A start-up file is still running, so the variables are not yet as awsenv will leave them. */
  isUnwatched?: true;
  /** What the answer has learned for `LastLeft`. */
  typed?: Snapshot;
  fromFiles?: string[];
}

export const NO_CHANGE = { change: { set: {}, unset: [] } } satisfies Answer;

/** Has the snippet forget the renewals that have failed. */
export const NO_FAILURES = { failures: '0', retry_at: '0', wait_file: '' };

export function followedBy(first: Answer, { change = NO_CHANGE.change, kept, code = [] }: Answer): Answer {
  const { set, unset }: Change = first.change ?? NO_CHANGE.change;
  return {
    ...first,
    change: {
      set: withChange(set, change),
      unset: [...unset.filter((name) => !(name in change.set)), ...change.unset],
    },
    kept: { ...first.kept, ...kept },
    code: [...(first.code ?? []), ...code],
  };
}

type Dialect = (change: Change, kept: [string, string][], answer: Answer) => string[];

const DIALECTS: Record<Shell['dialect'], Dialect> = { sh: linesForSh, fish: linesForFish, data: linesOfData };

export function renderAnswer(shell: ShellKind, answer: Answer): string {
  const kept = Object.entries(answer.kept ?? {}).map(([name, value]): [string, string] => [`_awsenv_${name}`, value]);
  return `${DIALECTS[SHELLS[shell].dialect](answer.change ?? NO_CHANGE.change, kept, answer).join('\n')}\n`;
}

/** powerlevel10k would answer a line on stderr during start-up with a page of warnings. */
export function quietenTheme(shell: ShellKind): string[] {
  return shell === 'zsh'
    ? ['((!${+__p9k_instant_prompt_active})) || typeset -g POWERLEVEL9K_INSTANT_PROMPT=quiet']
    : [];
}

/** bash and zsh do not export the PATH that a virtual environment has saved, so the answer itself must look at it. */
export function mendSavedPath(shell: ShellKind, env: Variables): string[] {
  const { given, own } = readUndoRecord(env) ?? EMPTY_RECORD;
  if (!given.PATH || !own.variables.PATH || SHELLS[shell].dialect !== 'sh') return [];
  // Something may have added to the label's PATH before it was saved.
  const ownFolders = own.variables.PATH.split(delimiter);
  const labelsFolders = given.PATH.split(delimiter).filter((folder) => folder && !ownFolders.includes(folder));
  const patterns = [`:${quoteSh(given.PATH)}:`, ...labelsFolders.map((folder) => `*:${quoteSh(folder)}:*`)].join(' | ');
  return [`case :\${${SAVED_PATH}-}: in ${patterns}) ${SAVED_PATH}=${quoteSh(own.variables.PATH)} ;; esac`];
}

function linesForSh(change: Change, kept: [string, string][], { code = [], isWhole }: Answer): string[] {
  const names = [...Object.keys(change.set), ...change.unset].join(' ');
  const own = kept.map(([name, value]) => `${name}=${quoteSh(value)}`);
  if (!names) return [...own, ...code];
  const failure = isWhole
    ? "echo 'awsenv: this shell cannot change that variable, so it has not switched' >&2; false"
    : `export AWSENV_MARKS=${quoteSh(MARKS.overridden)}`;
  // After `NAME=VALUE awsenv switch`, bash's first unset removes only that assignment, which would else be undone later.
  const lines = [...(isWhole ? [`unset -v ${names}`] : []), ...renderSh(change)];
  // A subshell finds out whether a variable is read-only, and names it.
  const guarded = `if (unset -v ${names}); then`;
  return isWhole
    ? [guarded, ...lines, ...own, ...code, `else ${failure}; fi`]
    : [...own, ...code, guarded, ...lines, 'else', ...eachIfWritable(change), `${failure}; fi`];
}

function eachIfWritable({ set, unset }: Change): string[] {
  const line = (name: string, one: Change) => `! (unset -v ${name}) 2>/dev/null || ${renderSh(one).at(-1)}`;
  return [
    ...Object.entries(set).map(([name, value]) => line(name, { set: { [name]: value }, unset: [] })),
    ...unset.map((name) => line(name, { set: {}, unset: [name] })),
  ];
}

function linesForFish(change: Change, kept: [string, string][], { code = [] }: Answer): string[] {
  const hiding = change.set.AWSENV_UNDO ? change.unset.filter((name) => !/^(AWSENV|SHELLSTACK)_/.test(name)) : [];
  const own = kept.map(([name, value]) => `set -gu ${name} ${quoteFish(value)};`);
  return [...renderFish(change), ...hiding.map(hideUniversal), ...own, ...code];
}

/** fish exports a universal variable whatever the shell says, so one that a label must not have can only be emptied. */
function hideUniversal(name: string): string {
  const why = `awsenv: the universal ${name} can only be emptied here, which the AWS CLI refuses.`;
  const wayOut = `  Run  set -eU ${name}  and use set -gx in config.fish instead.`;
  return `if set -qUx ${name}; set -gx ${name} ''; printf '%s\\n' '${why}' '${wayOut}' >&2; end;`;
}

/** Data and not code, since PowerShell may copy the code that it runs into the system's log. */
function linesOfData(change: Change, kept: [string, string][]): string[] {
  const values = [...Object.entries(change.set), ...kept];
  return [...change.unset, ...values.map(([name, value]) => `${name}=${encodeURIComponent(value)}`)];
}
