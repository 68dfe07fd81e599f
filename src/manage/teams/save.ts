// The record and the config cannot change in one step. So the record first gets the new teams beside the earlier ones,
// whose guards then hold too, and loses those only after the config has changed.

import { formatTeams, teamsFile, type Team, type TeamsRecord } from '../../profiles/teams/record.js';
import type { Context } from '../../system/context.js';
import { changeTogether } from '../../system/files/change-together.js';
import { withLock } from '../../system/files/lock.js';
import { readBytes } from '../../system/files/read.js';
import { removeTarget, replaceFile } from '../../system/files/write.js';
import type { Draft } from '../draft.js';
import type { TeamsPlan } from './plan.js';

/** The config's own lock is not enough, since two configs share one record. */
export function withTeamsLock<T>(context: Context, work: () => T | Promise<T>): Promise<T> {
  return withLock(context, `edit ${teamsFile(context)}`, work);
}

/** Gives the last step. Where guards are lifted it waits for the portals, which may yet rename their labels. */
export function saveTeams(context: Context, config: Draft, old: TeamsRecord, plan: TeamsPlan): () => Promise<void> {
  const file = teamsFile(context);
  const before = readBytes(file);
  const final = formatTeams({ teams: plan.teams, earlier: [] });
  const isNew = old.teams.length > 0 && guardsOf(old.teams) !== guardsOf(plan.teams);
  const earlier = [...old.earlier, ...(isNew ? [old.teams] : [])];
  // With no digest, each folder counts as changed until the end.
  const unfinished = [...plan.teams, ...plan.dropped].map((team) => ({ ...team, digest: '', stats: '' }));
  const isOneStep = config.changes().length === 0 && !plan.liftsGuards;
  const first = isOneStep ? final : formatTeams({ teams: unfinished, earlier });

  changeTogether(context, [...(isSame(before, first) ? [] : [{ file, before, after: first }]), ...config.changes()]);
  const writeFinal = () => {
    // Another sync may have written the record since.
    if (isOneStep || !isSame(readBytes(file), first)) return;
    if (final) replaceFile(context, file, final);
    else removeTarget(file);
  };
  if (!plan.liftsGuards) writeFinal();
  return () => withTeamsLock(context, writeFinal);
}

const guardsOf = (teams: Team[]) => JSON.stringify(teams.map(({ name, sessions, rules }) => [name, sessions, rules]));

const isSame = (a?: Buffer, b?: Buffer) => (a && b ? a.equals(b) : a === b);
