// What `sync --rename` has called each label. Shells and programs that run under an earlier name keep renewing by it.

import type { Context } from '../system/context.js';
import { noteOf, type Note } from '../system/files/notes.js';
import type { Catalogue } from './catalogue.js';
import type { AwsFile } from './formats/aws-file.js';
import type { AwsFiles } from './places/config-and-credentials.js';
import type { Profile, ProfileParts } from './profile.js';
import { isFromPortal } from './teams/membership.js';

export interface Renames {
  names: [earlier: string, present: string][];
  /** The names of a rename that has changed the config, and may not have reached the credentials file. */
  unfinished?: [earlier: string, present: string][];
}

export function renamesNote(context: Context, configFile: string): Note<Renames> {
  return noteOf<Renames>(context, 'renamedLabels', configFile);
}

/** The names of a rename that was killed between the two files. */
export function unfinishedNames(context: Context, config: AwsFile): Map<string, string> {
  const { unfinished = [] } = renamesNote(context, config.file).read() ?? {};
  return new Map(unfinished.filter(([old, name]) => !config.entry(old) && config.entry(name)));
}

const leftBehind = new WeakMap<AwsFiles, [earlier: string, present: string][]>();

/** Until the next `sync` finishes such a rename, a profile's section in the credentials file follows it all the same. */
export function withRenamedSection(context: Context, aws: AwsFiles, name: string, parts: ProfileParts): ProfileParts {
  const { config, credentials } = aws;
  // Most launches are spared the note: the name is neither a portal's profile, nor in the credentials file alone.
  if (parts.config ? !isFromPortal(parts.config.settings) : !parts.credentials) return parts;
  if (!leftBehind.has(aws)) {
    const names = credentials.text && config.text.includes('awsenv_sync') ? unfinishedNames(context, config) : [];
    leftBehind.set(
      aws,
      [...names].filter(([old, present]) => credentials.entry(old) && !credentials.entry(present)),
    );
  }
  const [old] = leftBehind.get(aws)?.find((pair) => pair.includes(name)) ?? [];
  return old === undefined ? parts : { ...parts, credentials: old === name ? undefined : credentials.entry(old) };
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
