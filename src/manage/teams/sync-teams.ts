// The first half of `sync`: the teams' folders become copies in the config, and in the record.

import { quote } from 'shlex';
import { awsFilePath } from '../../profiles/places/config-and-credentials.js';
import { followedTeams, readTeams, type Team } from '../../profiles/teams/record.js';
import type { Context } from '../../system/context.js';
import { Failure, failureOrThrow, withHint } from '../../system/errors.js';
import { withDrafts, type Draft } from '../draft.js';
import type { AfterTeams, SyncOptions } from '../sync/types.js';
import { folderIn, knownTeam, newTeam, notFollowed, refuseWritingThere } from './choose.js';
import { readFolder, type Folder } from './folder.js';
import { copiesOf, namesOf } from './gone.js';
import { planTeams, type Job, type TeamsPlan } from './plan.js';
import { saveTeams, withTeamsLock } from './save.js';

export interface TeamOptions extends SyncOptions {
  from?: string;
  forget: boolean;
}

export interface SyncedTeams extends TeamsPlan {
  file: string;
  forPortals: AfterTeams;
  /** To be called once the portals are synced. */
  finish?: () => Promise<void>;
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

  const accepted = new Set<string>();
  const copy = async (...drafts: [Draft, Draft]): Promise<SyncedTeams | string[]> => {
    const [config] = drafts;
    const record = readTeams(context);
    const jobs = [...folders].map(([path, folder]) => jobFor(context, record.teams, configFile, path, folder));
    const plan = await planTeams(context, drafts, record, jobs, options.prune);
    const [fault] = plan.faults;
    if (from && fault) throw withHint(fault.failure, 'Nothing was changed.');
    if (!plan.concerns.every((one) => accepted.has(one))) return plan.concerns;
    const finish = options.dryRun ? undefined : saveTeams(context, config, record, plan);
    return { ...plan, file: configFile, forPortals: forPortals(config, plan, options), finish };
  };
  // No lock is held during the question, so the user's files are read again after it.
  for (;;) {
    const result = await withTeamsLock(context, () => withDrafts(context, copy));
    if (!Array.isArray(result)) return result;
    await consent(result);
    for (const concern of result) accepted.add(concern);
  }
}

function readOrFail(path: string): Folder | Failure {
  try {
    return readFolder(path);
  } catch (error) {
    return failureOrThrow(error);
  }
}

function jobFor(context: Context, teams: Team[], configFile: string, path: string, folder: Job['folder']): Job {
  const team = knownTeam(context, teams, configFile, path);
  if (!team) {
    if (!folder) throw notFollowed(context, teams, configFile, path);
    return { team: newTeam(context, teams, configFile, path), folder };
  }
  if (!(folder instanceof Failure)) return { team, folder };
  return { team, folder: withHint(folder, `To stop following it: awsenv sync --from ${quote(team.folder)} --forget`) };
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
