// What `sync` says about its work.

import type { Departure } from '../manage/sync/names.js';
import type { SyncResult } from '../manage/sync/sync.js';
import { launchLine } from '../system/command-line/command-words.js';
import { groupBy } from '../system/group.js';
import { notice, printLines } from '../system/terminal/output.js';
import { isTerminal } from '../system/terminal/streams.js';
import { count } from '../system/terminal/wording.js';

/** More new profiles than this would scroll what matters off a terminal. */
const MOST_LISTED = 20;
const MOST_ROLES = 4;

const WHY: Record<Departure['why'], string> = {
  namesake: 'has the account id in its name, since the plain name is taken or could mean another account',
  letters: "has the account id in its name, since the account's name cannot be spelled in one",
  sessions: 'has the session in its name, since several sessions offer that account',
  roles: 'has the role in its name, since that account has several',
};

export function reportSync(result: SyncResult, { dryRun, prune }: { dryRun: boolean; prune: boolean }): void {
  const { added, removed, renamed, gone, kept, file, firstLabel, remembered } = result;
  // Scripts read the lines, and a dry run is there to show them.
  const isSummary = added.size > MOST_LISTED && !dryRun && isTerminal(1);
  printLines([
    ...(isSummary ? summarise(added) : [...added.keys()].map((label) => `+ ${label}`)),
    ...removed.map((label) => `- ${label}`),
    ...[...renamed].map(([old, name]) => `~ ${old} -> ${name}`),
  ]);

  const [adding, removing, renaming] = dryRun
    ? ['would add', 'remove', 'would rename']
    : ['added', 'removed', 'renamed'];
  for (const session of result.newSessions) notice(`${adding} the session ${session}`);
  if (added.size + removed.length > 0) {
    notice(`${adding} ${count(added.size, 'profile')}${prune ? ` and ${removing} ${removed.length}` : ''} in ${file}`);
  } else if (result.isWhole && result.newSessions.length + renamed.size === 0 && !remembered) {
    notice(`${file} is up to date`);
  }
  if (renamed.size > 0) {
    notice(`${renaming} ${count(renamed.size, 'profile')} in ${file}`);
    notice('scripts, AWS_PROFILE and .awsenv files that have the old names need the new ones');
  }
  if (remembered) {
    const older = result.hasOlderNames ? '; --rename applies it to those that exist' : '';
    notice(`${dryRun ? 'would remember' : 'remembered'} the template for new profiles${older}`);
  }
  explainNames(result.departures);
  if (gone.length > 0) notice(`you no longer have access to ${gone.join(', ')}; --prune removes them`);
  for (const one of kept) notice(`you no longer have access to ${one.name}, but it stays: ${one.reason}`);
  if (firstLabel && !dryRun) notice(`each profile is a label. To open a shell in one: ${launchLine(firstLabel)}`);
}

function summarise(added: SyncResult['added']): string[] {
  const offers = [...added.values()];
  const accounts = new Set(offers.map(({ accountId }) => accountId));
  const roles = [...groupBy(offers, ({ roleName }) => roleName)].sort(([, a], [, b]) => b.length - a.length);
  const others = roles.length - MOST_ROLES;
  return [
    `${count(added.size, 'new profile')}, for ${count(accounts.size, 'account')}:`,
    ...roles.slice(0, MOST_ROLES).map(([role, { length }]) => `  ${role} in ${length}`),
    ...(others > 0 ? [`  and ${count(others, 'more role')}`] : []),
    'To find one: awsenv list WORD, or awsenv pick',
  ];
}

function explainNames(departures: Departure[]): void {
  for (const [why, [first, ...others]] of groupBy(departures, ({ why }) => why)) {
    notice(`${first?.name} ${WHY[why]}${others.length > 0 ? `; so it is with ${others.length} more` : ''}`);
  }
  if (departures.length > 0) {
    notice('for other names: awsenv sync --rename --name TEMPLATE, with {session}, {account}, {id} or {role}');
  }
}
