// Which of the profiles whose access is gone may be removed.

import type { Catalogue } from '../../profiles/catalogue.js';
import { describeDependants, findDependants } from '../../profiles/dependants.js';
import { isUntouched } from './edit.js';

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

  const reasonToKeep = (name: string) => {
    const dependants = dependantsOf(name);
    if (dependants.length > 0) return `it is needed by ${describeDependants(dependants)}`;
    if (!isUntouched(name, config.sectionsOf(name))) return 'it was edited';
    return fileOfNamesake.has(name) ? `its name would pass to the one in ${fileOfNamesake.get(name)}` : '';
  };
  const all = stale.map((name) => ({ name, reason: reasonToKeep(name) }));
  return {
    free: all.filter(({ reason }) => !reason).map(({ name }) => name),
    kept: all.filter(({ reason }) => reason),
  };
}
