// Which profiles may be removed, of those that are gone from their portal or their team's folder.

import type { Catalogue } from '../../profiles/catalogue.js';
import { describeDependants, findDependants } from '../../profiles/dependants.js';
import { isUntouched } from './stamp.js';

export interface Kept {
  name: string;
  reason: string;
}

export async function sortOutStale(catalogue: Catalogue, stale: string[]): Promise<{ free: string[]; kept: Kept[] }> {
  if (stale.length === 0) return { free: [], kept: [] };
  const { config, credentials } = catalogue.aws;
  const dependantsOf = await findDependants(catalogue);
  const elsewhere = [...(await catalogue.entriesElsewhere()), ...credentials.entries().values()];
  const fileOfNamesake = new Map(elsewhere.map(({ name, file }) => [name, file]));

  const free = new Set<string>();
  const reasonToKeep = (name: string) => {
    const dependants = dependantsOf(name).filter((one) => !free.has(one.name));
    if (dependants.length > 0) return `it is needed by ${describeDependants(dependants)}`;
    if (!isUntouched(name, config.sectionsOf(name))) return 'it was edited';
    return fileOfNamesake.has(name) ? `its name would pass to the one in ${fileOfNamesake.get(name)}` : '';
  };
  // A whole chain of roles may be gone, and each round frees one link.
  for (let freed = -1; freed < free.size;) {
    freed = free.size;
    for (const name of stale) if (!free.has(name) && !reasonToKeep(name)) free.add(name);
  }
  return {
    free: stale.filter((name) => free.has(name)),
    kept: stale.filter((name) => !free.has(name)).map((name) => ({ name, reason: reasonToKeep(name) })),
  };
}
