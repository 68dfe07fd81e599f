// What `sync` asks and says about the teams' folders.

import { quote } from 'shlex';
import { namesOf, type SectionName } from '../manage/teams/gone.js';
import type { TeamChange } from '../manage/teams/plan.js';
import type { SyncedTeams, TeamOptions } from '../manage/teams/sync-teams.js';
import type { Context } from '../system/context.js';
import { withHint } from '../system/errors.js';
import { groupBy } from '../system/group.js';
import { notice, printToStderr, report, say } from '../system/terminal/output.js';
import { confirmAction } from '../system/terminal/questions.js';
import { count, printable } from '../system/terminal/wording.js';
import { listOf, printChanges } from './change-lines.js';

/** Each line is shown whole, also with `--yes` and `--quiet`. A part that was hidden could be the harmful one. */
export async function askToTake(context: Context, concerns: string[], { yes, dryRun }: TeamOptions): Promise<void> {
  const isOne = concerns.length === 1;
  const changes = isOne ? 'this change' : `these ${concerns.length} changes`;
  say(yes ? `--yes takes ${changes}:` : `${changes} ${isOne ? 'needs' : 'need'} your yes:`);
  printToStderr(concerns.map((one) => `  ${one.split('\n').map(printable).join('\n      ')}\n`).join(''));
  await confirmAction(context, isOne ? 'Take it' : 'Take them', yes || dryRun);
}

/** Whether there is anything to report that "up to date" would belie. */
export function hasNews({ changes, faults }: SyncedTeams): boolean {
  const isChanged = ({ hasNewRules, added, updated, regioned, free }: TeamChange) =>
    hasNewRules || added.length + updated.length + regioned.length + free.length > 0;
  return faults.length > 0 || changes.some(isChanged);
}

export function reportTeams({ changes, dropped, file }: SyncedTeams, options: TeamOptions): void {
  for (const change of changes) {
    reportCopies(change, file, options);
    const isDropped = dropped.some(({ name }) => name === change.team.name);
    if (options.forget) reportForgotten(change, isDropped, options);
    else reportUncopied(change, options);
  }
}

function reportCopies(change: TeamChange, file: string, { prune, dryRun }: TeamOptions): void {
  const { team, added, regioned, hasNewRules } = change;
  const told = new Set(namesOf([...added, ...change.updated], 'profile'));
  const updated = [...change.updated, ...regioned.filter((name) => !told.has(name)).map(asProfile)];
  const removed = prune ? change.free : [];
  const names = (sections: SectionName[]) => namesOf(sections, 'profile');
  printChanges({ added: names(added), updated: names(updated), removed: names(removed) }, dryRun);

  const tell = (done: string, wouldDo: string, where: string, parts: string[]) =>
    parts.length > 0 && notice(`${dryRun ? `would ${wouldDo}` : done} ${parts.join(', ')} ${where}`);
  tell('copied', 'copy', `from ${team.folder}`, [...partsOf(added), ...(hasNewRules ? ['awsenv.ini'] : [])]);
  tell('updated', 'update', `in ${file}`, partsOf(updated));
  tell('removed', 'remove', `from ${file}`, partsOf(removed));
}

const asProfile = (name: string): SectionName => ({ kind: 'profile', name });

/** As in `the session acme, 3 profiles`. */
function partsOf(sections: SectionName[]): string[] {
  const { length } = namesOf(sections, 'profile');
  const others = sections.filter(({ kind }) => kind !== 'profile').map(titleOf);
  return length > 0 ? [...others, count(length, 'profile')] : others;
}

function reportUncopied({ team, leftAlone, remarks, free, kept }: TeamChange, { prune, dryRun }: TeamOptions): void {
  remarks.forEach(notice);
  for (const [reason, same] of groupBy(leftAlone, ({ reason }) => reason)) {
    const titles = same.map(({ section }) => titleOf(section));
    notice(`left alone, since ${reason}: ${listOf(titles, dryRun)}`);
  }
  if (leftAlone.some(({ section }) => section.kind === 'profile')) {
    notice("to get the team's profile, delete or rename yours, and sync again");
  }
  if (free.length > 0 && !prune) {
    notice(`gone from ${team.folder}: ${listOf(free.map(titleOf), dryRun)}; --prune removes them`);
  }
  for (const one of kept) notice(`${titleOf(one)} is gone from ${team.folder}, but it stays: ${one.reason}`);
}

function reportForgotten({ team, kept }: TeamChange, isDropped: boolean, { prune, dryRun }: TeamOptions): void {
  notice(`${dryRun ? 'would stop' : 'stopped'} following ${team.folder}`);
  if (isDropped) return;
  for (const one of prune ? kept : []) notice(`${titleOf(one)} stays: ${one.reason}`);
  notice(
    prune
      ? 'its guards and variables stay as long as one of its sections does'
      : `its labels, guards and variables stay; to remove them: awsenv sync --from ${quote(team.folder)} --forget --prune`,
  );
}

export function reportFaults({ faults }: SyncedTeams): void {
  for (const { failure } of faults) report(withHint(failure, "Nothing of that team's was changed."));
}

function titleOf({ kind, name }: SectionName): string {
  return kind === 'profile' ? name : `the ${kind === 'services' ? kind : 'session'} ${name}`;
}
