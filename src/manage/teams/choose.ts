// Which teams a `sync` is about.

import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { quote } from 'shlex';
import { configKey, filesOfFolder, teamsFile, type Team } from '../../profiles/teams/record.js';
import type { Context } from '../../system/context.js';
import { attempt, Failure } from '../../system/errors.js';
import { absolutePath } from '../../system/files/paths.js';
import { followLinks } from '../../system/files/write.js';
import { numbered, slug } from '../sync/names.js';

const realPathOf = (path: string) => attempt(() => realpathSync(path)) ?? path;

/** A shell leaves the `~` of `--from=~/team` as it is. */
export function folderIn(context: Context, typed: string): string {
  return resolve(absolutePath(context, typed));
}

export function knownTeam(context: Context, teams: Team[], configFile: string, folder: string): Team | undefined {
  const key = configKey(context, configFile);
  return teams.find((team) => team.config === key && realPathOf(team.folder) === realPathOf(folder));
}

export function newTeam(context: Context, teams: Team[], configFile: string, folder: string): Team {
  const stem = slug(`${basename(dirname(folder))} ${basename(folder)}`) || 'team';
  const name = numbered(stem, new Set(teams.map((team) => team.name)));
  return { name, folder, config: configKey(context, configFile), sessions: [], rules: '', digest: '', stats: '' };
}

export function notFollowed(context: Context, teams: Team[], configFile: string, folder: string): Failure {
  const folders = teams.filter(({ config }) => config === configKey(context, configFile)).map((team) => team.folder);
  const hint = folders.length > 0 ? `These are: ${folders.join(', ')}` : `${configFile} follows none.`;
  return new Failure(`${folder} is not a folder that awsenv follows`, hint);
}

/** A config that is a link to the team's would have `sync` write into the tracked file. */
export function refuseWritingThere(context: Context, configFile: string, folder: string): void {
  const isThere = (file: string) => {
    const path = relative(realPathOf(folder), followLinks(file));
    return path.split(sep)[0] !== '..' && !isAbsolute(path);
  };
  const isTeamsConfig = realPathOf(filesOfFolder(folder).config) === realPathOf(configFile);
  const file = isTeamsConfig ? configFile : [configFile, teamsFile(context)].find(isThere);
  if (!file) return;
  throw new Failure(
    `sync writes ${file}, which lies in the team's folder ${folder}`,
    followLinks(file) === resolve(realPathOf(dirname(file)), basename(file))
      ? 'Keep that folder apart from your own files, and from AWS_CONFIG_FILE. Nothing was changed.'
      : `Remove the link, since sync copies what is there: rm ${quote(file)}\nNothing was changed.`,
  );
}
