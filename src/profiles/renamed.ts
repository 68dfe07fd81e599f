// What `sync --rename` has called each label. Shells and programs that run under an earlier name keep renewing by it.

import type { Context } from '../system/context.js';
import { noteOf, type Note } from '../system/files/notes.js';
import type { Catalogue } from './catalogue.js';
import type { AwsFile } from './formats/aws-file.js';
import type { Profile } from './profile.js';

export interface Renames {
  names: [earlier: string, present: string][];
  /** The names of a rename that has changed the config, and may not have reached the credentials file. */
  unfinished?: [earlier: string, present: string][];
}

export function renamesNote(context: Context, configFile: string): Note<Renames> {
  return noteOf<Renames>(context, 'renamedLabels', configFile);
}

/** The present name for each earlier one that the config does not have again. */
export function presentNames(context: Context, config: AwsFile): Map<string, string> {
  const names = new Map(renamesNote(context, config.file).read()?.names);
  const exists = (name: string) => config.sectionsOf(name).length > 0;
  return new Map(
    [...names.keys()].flatMap((earlier): [string, string][] => {
      // It may have been renamed several times. The set grows as it is walked, and ends a cycle.
      const trail = new Set([earlier]);
      for (const name of trail) if (!exists(name)) trail.add(names.get(name) ?? name);
      const present = [...trail].find(exists) ?? earlier;
      return present === earlier ? [] : [[earlier, present]];
    }),
  );
}

/** `doctor` may ask about thousands of missing labels. */
const known = new WeakMap<Catalogue, Map<string, string>>();

export function renamedLabel(catalogue: Catalogue, label: string): string | undefined {
  if (!known.has(catalogue)) known.set(catalogue, presentNames(catalogue.context, catalogue.aws.config));
  return known.get(catalogue)?.get(label.replace(/^\//, ''));
}

export async function findRenamed(catalogue: Catalogue, label: string): Promise<Profile | undefined> {
  const present = renamedLabel(catalogue, label);
  return present === undefined ? undefined : catalogue.find(present);
}
