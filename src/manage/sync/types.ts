import type { TeamsRecord } from '../../profiles/teams/record.js';
import type { NewNames } from '../rename-profiles.js';
import type { Departure, Offer } from './names.js';
import type { Outdated } from './outdated.js';
import type { Kept } from './prune.js';

export interface SyncOptions {
  dryRun: boolean;
  prune: boolean;
  rename: boolean;
  yes: boolean;
  template?: string;
  region?: string;
  useDeviceCode?: boolean;
}

/** What the teams' folders have left for their portals. */
export interface AfterTeams {
  /** The sessions to sync where none is named. */
  sessions: string[];
  record: TeamsRecord;
  /** The profiles that were pruned. Their names must not pass to other accounts. */
  removed: string[];
  /** In a dry run, the config as the folders would have left it. */
  config?: Buffer;
}

export interface SyncResult {
  file: string;
  newSessions: string[];
  added: Map<string, Offer>;
  removed: string[];
  renamed: NewNames;
  /** Profiles that have got another region. */
  updated: string[];
  outdated: Outdated[];
  /** New labels of a team that lack a guard, since they could not get the team's names. */
  unguarded: string[];
  /** A session that has its first profiles beside another's, with names that do not say whose they are. */
  anonymousSession?: string;
  /** The variables of `awsenv_env` that get another value with the new names. */
  movedVariables: string[];
  departures: Departure[];
  /** A session has been given the template of `--name`. */
  remembered: boolean;
  /** There are synced profiles that `--rename` would look at. */
  hasOlderNames: boolean;
  /** Profiles whose access is gone, and which `--prune` would remove. */
  gone: string[];
  /** Profiles whose access is gone, and which stay even with `--prune`. */
  kept: Kept[];
  /** The roles of every account were listed. */
  isWhole: boolean;
  /** A label to suggest to someone who has just set the portal up. */
  firstLabel?: string;
}
