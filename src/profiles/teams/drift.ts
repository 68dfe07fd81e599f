// Whether a team's folder still is what `sync` has copied.

import { existsSync, statSync } from 'node:fs';
import { digest } from '../../system/digest.js';
import { attempt, type Problem } from '../../system/errors.js';
import { readText } from '../../system/files/read.js';
import type { Catalogue } from '../catalogue.js';
import { filesOfFolder, followedTeams, type Team } from './record.js';

const filesIn = (folder: string) => Object.values(filesOfFolder(folder));

export function statsOfFolder(folder: string): string {
  const stats = filesIn(folder).map((file) => attempt(() => statSync(file)));
  return stats.map((one) => (one ? `${one.size}@${one.ctimeMs}` : 'none')).join(' ');
}

export const digestOfTexts = (texts: (string | undefined)[]) => digest(JSON.stringify(texts));

export function changedFolders({ context, aws, rules }: Catalogue): Problem[] {
  return followedTeams(context, rules.record.teams, aws.config.file)
    .filter(hasChanged)
    .map(({ folder }) => ({
      what: `${folder} ${existsSync(folder) ? 'has changed' : 'has gone'} since the last sync`,
      fix: 'Run awsenv sync',
    }));
}

/** A launch reads the files only if their sizes or times say that it must. */
function hasChanged(team: Team): boolean {
  if (statsOfFolder(team.folder) === team.stats) return false;
  return attempt(() => digestOfTexts(filesIn(team.folder).map((file) => readText(file)))) !== team.digest;
}
