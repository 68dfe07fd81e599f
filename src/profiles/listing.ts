import type { Failure } from '../system/errors.js';
import { notice } from '../system/terminal/output.js';
import type { Catalogue } from './catalogue.js';
import { isComplete, takesKeyFrom } from './completeness.js';
import type { Place } from './places/place.js';
import { buildProfile, sourceKindOf, type Profile, type SourceKind } from './profile.js';

export interface Listed {
  /** For a locked or broken place with no remembered names, the name is empty. */
  profile: Profile;
  /** Higher wins. */
  priority: number;
  kind: SourceKind | 'locked' | 'broken';
  /** Why it is locked or broken. */
  failure?: Failure;
  /** A place of higher priority has the same name, so this one needs its prefix. */
  isShadowed: boolean;
}

/** Every label in every place, by name. It never asks a question; `quick` also starts no program. */
export async function listProfiles(catalogue: Catalogue, quick = false, nameStart = ''): Promise<Listed[]> {
  const { places } = catalogue;
  const rows = listAwsFiles(catalogue, places.length + 1, nameStart);
  const incomplete = new Map(
    rows.filter(({ kind, profile }) => kind !== 'broken' && !isComplete(profile)).map((row) => [row.profile.name, row]),
  );
  const taken = new Set(rows.map(({ profile }) => profile.name).filter((name) => !incomplete.has(name)));

  for (const [index, place] of places.entries()) {
    for (const row of listPlace(catalogue, place, await place.list(quick), places.length - index)) {
      const { name } = row.profile;
      if (!name.startsWith(nameStart)) continue;
      const own = incomplete.get(name);
      const isPassedOver = own !== undefined && !takesKeyFrom(own.profile, place.prefix);
      rows.push({ ...row, isShadowed: name !== '' && (isPassedOver || taken.has(name)) });
      if (!isPassedOver) taken.add(name);
    }
  }
  // An incomplete profile gives way to the row of the place that holds its key.
  return rows
    .filter((row) => incomplete.get(row.profile.name) !== row || !taken.has(row.profile.name))
    .sort((a, b) => compareText(a.profile.name, b.profile.name) || b.priority - a.priority);
}

/** The rows that a bare label reaches. */
export async function listLabels(catalogue: Catalogue, quick = false): Promise<Listed[]> {
  return (await listProfiles(catalogue, quick)).filter(isReachable);
}

export async function labelNames(catalogue: Catalogue, quick = false): Promise<string[]> {
  return (await listLabels(catalogue, quick)).map(({ profile }) => profile.name);
}

/** The same names, with a notice for each place that may hold more. */
export async function labelNamesOrNotice(catalogue: Catalogue): Promise<string[]> {
  const rows = await listProfiles(catalogue);
  for (const { profile, failure } of rows) if (!profile.name) notice(`labels may be missing: ${failure?.message}`);
  return rows.filter(isReachable).map(({ profile }) => profile.name);
}

export function isReachable({ profile, isShadowed }: Listed): boolean {
  return profile.name !== '' && !isShadowed;
}

function listAwsFiles(catalogue: Catalogue, priority: number, nameStart: string): Listed[] {
  const names = catalogue.declaredNames().filter((name) => name.startsWith(nameStart));
  return names.flatMap((name) => {
    const parts = catalogue.awsParts(name);
    const profile = buildProfile(name, parts);
    const failure = parts.credentials?.problem ?? parts.config?.problem;
    const kind = failure ? 'broken' : sourceKindOf(profile);
    return kind ? [{ profile, priority, kind, failure, isShadowed: false } satisfies Listed] : [];
  });
}

function listPlace(
  catalogue: Catalogue,
  place: Place,
  { entries, trouble }: Awaited<ReturnType<Place['list']>>,
  priority: number,
): Listed[] {
  const nameless = { name: '', file: place.file, settings: new Map(), problem: undefined };
  return (trouble && entries.length === 0 ? [nameless] : entries).map((entry) => {
    const elsewhere = { prefix: place.prefix, entry };
    const profile = buildProfile(entry.name, { ...catalogue.awsParts(entry.name), elsewhere });
    const kind = trouble?.kind ?? (entry.problem ? 'broken' : (sourceKindOf(profile) ?? 'keys'));
    return { profile, priority, kind, failure: trouble?.failure ?? entry.problem, isShadowed: false };
  });
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
