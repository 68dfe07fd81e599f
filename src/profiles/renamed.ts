// What `sync --rename` has called each label. Shells and programs that run under an earlier name keep renewing by it.

import type { Context } from '../system/context.js';
import { noteOf, type Note } from '../system/files/notes.js';
import type { Catalogue } from './catalogue.js';
import type { Profile } from './profile.js';

export interface Renames {
  names: [earlier: string, present: string][];
  /** The names of a rename that has changed the config, and may not have reached the credentials file. */
  unfinished?: [earlier: string, present: string][];
}

export function renamesNote(context: Context, configFile: string): Note<Renames> {
  return noteOf<Renames>(context, 'renamedLabels', configFile);
}

/** The present name of a label that has been renamed, unless the config has its earlier name again. */
export function renamedLabel({ context, aws: { config } }: Catalogue, label: string): string | undefined {
  const earlier = label.replace(/^\//, '');
  if (config.entry(earlier)) return undefined;
  const names = new Map(renamesNote(context, config.file).read()?.names);
  // It may have been renamed several times. The set grows as it is walked, and ends a cycle.
  const trail = new Set([earlier]);
  for (const name of trail) {
    if (config.entry(name)) return name;
    trail.add(names.get(name) ?? name);
  }
  return undefined;
}

export async function findRenamed(catalogue: Catalogue, label: string): Promise<Profile | undefined> {
  const present = renamedLabel(catalogue, label);
  return present === undefined ? undefined : catalogue.find(present);
}
