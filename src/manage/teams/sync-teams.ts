// The first half of `sync`: the teams' folders become copies in the config, and in the record.

import { quote } from 'shlex';
import { awsFilePath } from '../../profiles/places/config-and-credentials.js';
import { followedTeams, formatTeams, readTeams, teamsFile, type Team } from '../../profiles/teams/record.js';
import type { Context } from '../../system/context.js';
import { Failure, failureOrThrow, withHint } from '../../system/errors.js';
import { changeTogether } from '../../system/files/change-together.js';
import { withLock } from '../../system/files/lock.js';
import { readBytes } from '../../system/files/read.js';
import { removeTarget, replaceFile } from '../../system/files/write.js';
import { withDrafts, type Draft } from '../draft.js';
import type { AfterTeams, SyncOptions } from '../sync/sync.js';
import { folderIn, knownTeam, newTeam, notFollowed, refuseWritingThere } from './choose.js';
import { readFolder, type Folder } from './folder.js';
import { copiesOf, namesOf } from './gone.js';
import { planTeams, type Job, type TeamsPlan } from './plan.js';

export interface TeamOptions extends SyncOptions {
  from?: string;
  forget: boolean;
}

export interface SyncedTeams extends TeamsPlan {
  file: string;
  forPortals: AfterTeams;
  /** Lets the guards that the user has agreed to lift go. Until the portals are synced, a label may have its old name. */
  finish: () => Promise<void>;
}

/** `consent` gets the lines that need a yes, and throws where there is none. With no team, the result is undefined. */
export async function syncTeams(
  context: Context,
  options: TeamOptions,
  consent: (concerns: string[]) => Promise<void>,
): Promise<SyncedTeams | undefined> {
  const configFile = awsFilePath(context, 'config');
  const from = options.from === undefined ? undefined : folderIn(context, options.from);
  const paths = from ? [from] : followedTeams(context, readTeams(context).teams, configFile).map((one) => one.folder);
  if (paths.length === 0) return undefined;
  // Each folder is read once, so that what is copied is what was shown.
  const folders = new Map(paths.map((path) => [path, options.forget ? undefined : readOrFail(path)]));
  for (const path of options.forget && !options.prune ? [] : paths) refuseWritingThere(context, configFile, path);

  // No lock is held during the question, so the user's files are read again after it.
  for (let accepted: string[] = []; ;) {
    const isAccepted = ({ concerns }: TeamsPlan) => concerns.every((one) => accepted.includes(one));
    const { plan, synced } = await withTeamsLock(context, () =>
      withDrafts(context, async (...drafts) => {
        const bytes = readBytes(teamsFile(context));
        const record = readTeams(context, bytes);
        const jobs = [...folders].map(([path, folder]) => jobFor(context, record.teams, configFile, path, folder));
        const plan = await planTeams(context, drafts, record, jobs, options.prune);
        const [fault] = plan.faults;
        if (from && fault) throw withHint(fault.failure, 'Nothing was changed.');
        if (!isAccepted(plan)) return { plan };
        const finish = options.dryRun ? async () => {} : save(context, drafts[0], bytes, plan);
        return {
          plan,
          synced: { ...plan, file: configFile, forPortals: forPortals(drafts[0], plan, options), finish },
        };
      }),
    );
    if (synced) return synced;
    await consent(plan.concerns);
    accepted = plan.concerns;
  }
}

function readOrFail(path: string): Folder | Failure {
  try {
    return readFolder(path);
  } catch (error) {
    return failureOrThrow(error);
  }
}

/** Two configs share one record. */
const withTeamsLock = <T>(context: Context, work: () => T | Promise<T>) =>
  withLock(context, `edit ${teamsFile(context)}`, work);

function jobFor(context: Context, teams: Team[], configFile: string, path: string, folder: Job['folder']): Job {
  const team = knownTeam(context, teams, configFile, path);
  if (!team && !folder) throw notFollowed(context, teams, configFile, path);
  if (!team || !(folder instanceof Failure)) return { team: team ?? newTeam(context, teams, configFile, path), folder };
  return { team, folder: withHint(folder, `To stop following it: awsenv sync --from ${quote(team.folder)} --forget`) };
}

/**
 * The record and the config cannot change in one step. So the record first gets the new teams with the earlier ones,
 * whose guards then hold too, and loses those only after the config has changed.
 */
function save(context: Context, config: Draft, before: Buffer | undefined, plan: TeamsPlan): SyncedTeams['finish'] {
  const file = teamsFile(context);
  const old = readTeams(context, before);
  const final = formatTeams({ teams: plan.teams, earlier: [] });
  const guardsOf = (teams: Team[]) => JSON.stringify(teams.map(({ name, sessions, rules }) => [name, sessions, rules]));
  const isNew = old.teams.length > 0 && guardsOf(old.teams) !== guardsOf(plan.teams);
  const earlier = [...old.earlier, ...(isNew ? [old.teams] : [])];
  const between = formatTeams({ teams: [...plan.teams, ...plan.dropped], earlier });
  const isSame = (a?: Buffer, b?: Buffer) => (a && b ? a.equals(b) : a === b);

  changeTogether(context, [
    ...(isSame(before, between) ? [] : [{ file, before, after: between }]),
    ...config.changes(),
  ]);
  const writeFinal = () => {
    // Another sync may have written the record since.
    if (isSame(between, final) || !isSame(readBytes(file), between)) return;
    if (final) replaceFile(context, file, final);
    else removeTarget(file);
  };
  if (!plan.liftsGuards) writeFinal();
  return () => withTeamsLock(context, writeFinal);
}

/** A team with a fault gets no change from its portals either, and a session that a folder has dropped is not asked. */
function forPortals(config: Draft, { changes, faults, teams }: TeamsPlan, options: TeamOptions): AfterTeams {
  const sessionsOf = ({ team }: { team: Team }) => team.sessions.map(({ name }) => name);
  const gone = changes.flatMap(({ free, kept }) => [...free, ...kept]);
  const ofFaulty = faults.flatMap((one) => [...sessionsOf(one), ...copiesOf(config, one.team, 'sso-session')]);
  const skipped = [...ofFaulty, ...namesOf(gone, 'sso-session')];
  const sessions = options.from === undefined ? config.parsed.names('sso-session') : changes.flatMap(sessionsOf);
  return {
    sessions: sessions.filter((name) => !skipped.includes(name)),
    record: { teams, earlier: [] },
    removed: namesOf(gone, 'profile'),
    config: options.dryRun ? config.bytes : undefined,
  };
}
