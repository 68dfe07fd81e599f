// What the teams' folders make of the config and of the record. It edits drafts, and writes nothing.

import type { Catalogue } from '../../profiles/catalogue.js';
import { labelNamesOrNotice } from '../../profiles/listing.js';
import { isSessionAt } from '../../profiles/portal-address.js';
import { SYNCED_REGION } from '../../profiles/settings.js';
import { followedTeams, type Team, type TeamsRecord } from '../../profiles/teams/record.js';
import type { Context } from '../../system/context.js';
import { Failure, failureOrThrow } from '../../system/errors.js';
import { catalogueOf, type Draft } from '../draft.js';
import { removeSections } from '../sync/edit.js';
import { ruledRegion, writeRegions } from '../sync/regions.js';
import { Copier, type Copied, type Surroundings } from './copy.js';
import { SECTION_KINDS, type Folder } from './folder.js';
import { copiesOf, findGone, handOverSessions, namesOf, type Gone } from './gone.js';
import { concernsOfLabels, concernsOfRules, liftedGuards } from './review.js';

/** One team as the record has it, and its folder as it is now. With no folder, the team is to be forgotten. */
export interface Job {
  team: Team;
  folder?: Folder | Failure;
}

export interface TeamChange extends Copied, Gone {
  team: Team;
  /** The profiles that `awsenv.ini` has given another region. */
  regioned: string[];
  hasNewRules: boolean;
  /** What of the folder has less effect than its author may think. */
  remarks: string[];
}

export interface TeamsPlan {
  changes: TeamChange[];
  faults: { team: Team; failure: Failure }[];
  /** The teams afterwards, and those that leave the record. */
  teams: Team[];
  dropped: Team[];
  /** What needs a yes. */
  concerns: string[];
  liftsGuards: boolean;
}

export async function planTeams(
  context: Context,
  [config, credentials]: [Draft, Draft],
  record: TeamsRecord,
  jobs: Job[],
  prune: boolean,
): Promise<TeamsPlan> {
  const before = catalogueOf(context, config, credentials, record);
  const taken = new Set([...before.declaredNames(), ...(await labelNamesOrNotice(before))]);
  const teams = new Map(record.teams.map((team) => [team.name, team]));
  const present = () => catalogueOf(context, config, credentials, { teams: [...teams.values()], earlier: [] });
  const hasCopies = (team: Team) => SECTION_KINDS.some((kind) => copiesOf(config, team, kind).length > 0);
  const hadCopies = record.teams.filter(hasCopies).map(({ name }) => name);

  const changes: TeamChange[] = [];
  const faults: TeamsPlan['faults'] = [];
  for (const { team: old, folder } of jobs) {
    const others = followedTeams(context, [...teams.values()], config.file).filter(({ name }) => name !== old.name);
    let change: ReturnType<typeof copyFolder>;
    try {
      if (folder instanceof Failure) throw folder;
      change = copyFolder(config, old, folder, { before, taken, others });
    } catch (error) {
      faults.push({ team: old, failure: failureOrThrow(error) });
      continue;
    }
    const { team } = change;
    teams.set(team.name, team);
    const sections = folder?.sections ?? [];
    if (folder || prune) handOverSessions(config, team, sections, others);
    const gone = await findGone(config, present(), team, { sections, others });
    for (const kind of prune ? SECTION_KINDS : []) removeSections(config, namesOf(gone.free, kind), kind);
    changes.push({ ...change, ...gone, regioned: folder ? writeRegionsOf(config, present(), team) : [] });
  }

  // A team that is forgotten keeps its guards as long as it has a section.
  const isAsked = (team: Team) => jobs.some((job) => job.team.name === team.name) && (prune || !team.rules);
  const mayGo = (team: Team) => hadCopies.includes(team.name) || isAsked(team);
  const dropped = [...teams.values()].filter((team) => team.isForgotten && mayGo(team) && !hasCopies(team));
  for (const { name } of dropped) teams.delete(name);

  const after = present();
  const lifted = liftedGuards(before, after);
  const concerns = [...changes.flatMap((one) => one.concerns), ...concernsOfLabels(before, after), ...lifted];
  const liftsGuards = lifted.length > 0;
  return { changes, faults, teams: [...teams.values()], dropped, concerns: [...new Set(concerns)], liftsGuards };
}

function copyFolder(config: Draft, old: Team, folder: Folder | undefined, around: Surroundings) {
  const team: Team = { ...old, ...folder?.kept, isForgotten: folder ? undefined : true };
  const copied = new Copier(config, team, folder?.sections ?? [], around).copy();
  return {
    ...copied,
    team,
    concerns: [...copied.concerns, ...concernsOfRules(old, team)],
    hasNewRules: team.rules !== old.rules,
    remarks: folder ? [...folder.remarks, ...twinSessions(config, team)] : [],
  };
}

/** A region in the team's own profile, or in one that it includes, wins over `awsenv.ini`. */
function writeRegionsOf(config: Draft, catalogue: Catalogue, team: Team): string[] {
  const regionOf = (name: string) => {
    const own = config.parsed.entry(name)?.settings;
    const settings = own?.has('region') ? own : catalogue.inAwsFiles(name).settings;
    return settings.has('region') && !settings.has(SYNCED_REGION) ? undefined : ruledRegion(catalogue, name)?.value;
  };
  return writeRegions(config, new Map(copiesOf(config, team, 'profile').map((name) => [name, regionOf(name)])));
}

/** The user may have set the team's portal up before, under another name. */
function twinSessions({ parsed }: Draft, { sessions }: Team): string[] {
  const others = parsed.names('sso-session').filter((name) => !sessions.some((one) => one.name === name));
  return others.flatMap((name) => {
    const twin = sessions.find(({ startUrl }) => isSessionAt(parsed, name, startUrl));
    return twin ? `the session ${name} has the portal of ${twin.name}, but its labels are not the team's` : [];
  });
}
