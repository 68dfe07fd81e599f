// How a snippet is told to change its shell's variables.

import type { Variables } from '../../system/context.js';
import { SAVED_PATH } from '../environment/nesting.js';
import { EMPTY_RECORD, readUndoRecord } from '../environment/undo-record.js';
import type { Change } from '../environment/variables.js';
import { quoteFish, quoteSh, renderFish, renderSh } from './syntax.js';

export interface RunningShell {
  kind: string;
  pid: number;
}

export interface Answer {
  /** An answer with none is a failure. */
  change?: Change;
  /** Variables of the snippet's own, without their `_awsenv_`. They are not exported. */
  kept?: Variables;
  /** Lines in the shell's own language. */
  code?: string[];
}

/** Has the snippet forget the renewals that have failed. */
export const NO_FAILURES = { failures: '0', retry_at: '0', wait_file: '' };

export function renderAnswer(shell: string, { change = { set: {}, unset: [] }, kept = {}, code = [] }: Answer): string {
  const named = Object.entries(kept).map(([name, value]): [string, string] => [`_awsenv_${name}`, value]);
  return `${[...linesFor(shell, change, named), ...code].join('\n')}\n`;
}

/** powerlevel10k would answer a line on stderr during start-up with a page of warnings. */
export function quietenTheme(shell: string): string[] {
  return shell === 'zsh'
    ? ['((!${+__p9k_instant_prompt_active})) || typeset -g POWERLEVEL9K_INSTANT_PROMPT=quiet']
    : [];
}

/** bash and zsh do not export the PATH that a virtual environment has saved, so the answer itself must look at it. */
export function mendSavedPath(shell: string, env: Variables): string[] {
  const { given, own } = readUndoRecord(env) ?? EMPTY_RECORD;
  if (!given.PATH || !own.variables.PATH || (shell !== 'bash' && shell !== 'zsh')) return [];
  return [`[[ \${${SAVED_PATH}-} != ${quoteSh(given.PATH)} ]] || ${SAVED_PATH}=${quoteSh(own.variables.PATH)}`];
}

function linesFor(shell: string, change: Change, kept: [string, string][]): string[] {
  if (shell === 'powershell') {
    // Data and not code, since PowerShell may copy the code that it runs into the system's log.
    const values = [...Object.entries(change.set), ...kept];
    return [...change.unset, ...values.map(([name, value]) => `${name}=${encodeURIComponent(value)}`)];
  }
  if (shell === 'fish') {
    const hiding = change.set.AWSENV_UNDO ? change.unset.filter((name) => !name.startsWith('AWSENV_')) : [];
    const own = kept.map(([name, value]) => `set -gu ${name} ${quoteFish(value)};`);
    return [...renderFish(change), ...hiding.map(hideUniversal), ...own];
  }
  // After `NAME=VALUE awsenv switch`, bash's first unset removes only that assignment.
  const again = renderSh({ set: {}, unset: change.unset });
  return [...renderSh(change), ...again, ...kept.map(([name, value]) => `${name}=${quoteSh(value)}`)];
}

/** fish exports a universal variable whatever the shell says, so one that a label must not have can only be emptied. */
function hideUniversal(name: string): string {
  const why = `awsenv: the universal ${name} can only be emptied here, which the AWS CLI refuses.`;
  const wayOut = `  Run  set -eU ${name}  and use set -gx in config.fish instead.`;
  return `if set -qUx ${name}; set -gx ${name} ''; printf '%s\\n' '${why}' '${wayOut}' >&2; end;`;
}
