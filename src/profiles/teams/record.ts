// What `sync` remembers of the teams' folders. Launches read this, and never the folders.

import { join, relative } from 'node:path';
import type { BaseEnv } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { KINDS, pathOf } from '../../system/files/own-files.js';
import { inHome } from '../../system/files/paths.js';
import { readBytes } from '../../system/files/read.js';
import { parseJsonObject } from '../../system/files/text.js';

export interface Team {
  /** What the stamps of its sections call it. */
  name: string;
  folder: string;
  /** The config that has its sections, seen from `~/.aws`. */
  config: string;
  /** The folder is read no more. What was copied stays, and so do its guards. */
  isForgotten?: true;
  sessions: TeamSession[];
  /** The copy of its `awsenv.ini`. */
  rules: string;
  /** Of the folder's files as they were copied: their text, and their sizes and times. */
  digest: string;
  stats: string;
}

export interface TeamSession {
  name: string;
  startUrl: string;
  /** Its `awsenv_sync_name` and `awsenv_sync_roles`, which hold also where the user has written the session. */
  naming: Record<string, string>;
}

export interface TeamsRecord {
  teams: Team[];
  /** The teams as they were before each `sync` that has not ended. Their guards hold too. */
  earlier: Team[][];
}

export const NO_TEAMS: TeamsRecord = { teams: [], earlier: [] };

export const teamsFile = (context: BaseEnv) => pathOf(context, 'teams');

export const filesOfFolder = (folder: string) => ({
  config: join(folder, 'config'),
  rules: join(folder, 'awsenv.ini'),
});

/** A team's `config`. It stays the same when the home moves. */
export const configKey = (context: BaseEnv, configFile: string) => relative(inHome(context, '.aws'), configFile);

/** The teams whose folders `sync` reads for this config. */
export function followedTeams(context: BaseEnv, teams: Team[], configFile: string): Team[] {
  return teams.filter(({ config, isForgotten }) => !isForgotten && config === configKey(context, configFile));
}

/** It holds guards, so a record that cannot be read is a Failure. */
export function readTeams(context: BaseEnv): TeamsRecord {
  const bytes = readBytes(teamsFile(context));
  if (!bytes) return NO_TEAMS;
  const { version, teams, earlier } = parseJsonObject(bytes.toString()) ?? {};
  if (version === KINDS.teams.version && isTeams(teams) && Array.isArray(earlier) && earlier.every(isTeams)) {
    return { teams, earlier };
  }
  throw new Failure(
    `${teamsFile(context)} is damaged, or from a later awsenv, so your teams' guards are not known`,
    'Upgrade awsenv. Or delete that file, and run awsenv sync --from FOLDER for each team.',
  );
}

function isTeams(value: unknown): value is Team[] {
  const isTeam = (team: Partial<Team> | null) =>
    [team?.name, team?.folder, team?.config, team?.rules].every((field) => typeof field === 'string') &&
    Array.isArray(team?.sessions);
  return Array.isArray(value) && value.every(isTeam);
}

/** With no team, there is no file. */
export function formatTeams(record: TeamsRecord): Buffer | undefined {
  if (record.teams.length + record.earlier.length === 0) return undefined;
  return Buffer.from(`${JSON.stringify({ version: KINDS.teams.version, ...record }, null, 2)}\n`);
}
