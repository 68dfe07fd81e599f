// What `sync` says about its work.

import { quote } from 'shlex';
import type { Departure } from '../manage/sync/names.js';
import type { SyncOptions, SyncResult } from '../manage/sync/types.js';
import { launchLine } from '../system/command-line/command-words.js';
import { groupBy } from '../system/group.js';
import { notice, say } from '../system/terminal/output.js';
import { count } from '../system/terminal/wording.js';
import { listOf, printChanges } from './change-lines.js';

const MOST_ROLES = 4;

const WHY: Record<Departure['why'], string> = {
  namesake: 'has the account id in its name, since the plain name is taken or could mean another account',
  letters: "has the account id in its name, since the account's name cannot be spelled in one",
  sessions: 'has the session in its name, since several sessions offer that account',
  roles: 'has the role in its name, since that account has several',
};

/** `hasTeamNews` says that the teams' folders had a change or a fault to report. */
export function reportSync(result: SyncResult, { dryRun, prune }: SyncOptions, hasTeamNews: boolean): void {
  const { added, removed, renamed, updated, outdated, gone, kept, file, firstLabel, remembered } = result;
  printChanges({ added: [...added.keys()], removed, updated, renamed: [...renamed] }, dryRun, summarise(added));

  const [adding, removing, renaming] = dryRun
    ? ['would add', 'remove', 'would rename']
    : ['added', 'removed', 'renamed'];
  for (const session of result.newSessions) notice(`${adding} the session ${session}`);
  const hasOtherNews =
    hasTeamNews || remembered || result.newSessions.length + renamed.size + updated.length + outdated.length > 0;
  if (added.size + removed.length > 0) {
    notice(`${adding} ${count(added.size, 'profile')}${prune ? ` and ${removing} ${removed.length}` : ''} in ${file}`);
  } else if (result.isWhole && !hasOtherNews) {
    notice(`${file} is up to date`);
  }
  if (updated.length > 0) {
    notice(`${dryRun ? 'would change' : 'changed'} the region of ${count(updated.length, 'profile')}, by awsenv.ini`);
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
  suggestNames(result);
  if (result.unguarded.length > 0) {
    const names = listOf(result.unguarded, dryRun);
    say(
      `warning: the team's guards miss ${names}, since a clash has changed the name; guard that in your own awsenv.ini`,
    );
  }
  if (gone.length > 0) notice(`you no longer have access to ${listOf(gone, dryRun)}; --prune removes them`);
  for (const [reason, same] of groupBy(kept, ({ reason }) => reason)) {
    const names = same.map(({ name }) => name);
    notice(
      `you no longer have access to ${listOf(names, dryRun)}, but ${names.length > 1 ? 'each' : 'it'} stays: ${reason}`,
    );
  }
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

const andOthers = ({ length }: unknown[]) => (length > 0 ? `; so it is with ${length} more` : '');

function explainNames(departures: Departure[]): void {
  for (const [why, [first, ...others]] of groupBy(departures, ({ why }) => why)) {
    notice(`${first?.name} ${WHY[why]}${andOthers(others)}`);
  }
  if (departures.length > 0) {
    notice('for other names: awsenv sync --rename --name TEMPLATE, with {session}, {account}, {id} or {role}');
  }
}

function suggestNames({ outdated: [first, ...others], anonymousSession }: SyncResult): void {
  if (first) {
    notice(
      `${first.name}, in the account "${first.accountName}", would now be named ${first.newName}${andOthers(others)}`,
    );
    notice('the patterns of awsenv.ini go by the old names until you run awsenv sync --rename');
  }
  if (anonymousSession) {
    const command = `awsenv sync ${quote(anonymousSession)} --rename --name '{session}-{account}-{role}'`;
    notice(`you have several portals now; for names that say whose they are: ${command}`);
  }
}
