import type { Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { attempt } from '../../system/errors.js';
import { inStateFolder } from '../../system/files/paths.js';
import { readJsonIfWhole } from '../../system/files/read.js';
import { inRuntimeFolder } from '../../system/files/runtime-folder.js';
import { replaceFile, replaceRuntimeFile } from '../../system/files/write.js';
import { COMMAND_SETTINGS, fingerprint, KEY_SETTINGS, KNOWN_SETTINGS, type Entries } from '../entry.js';
import type { SealedPlace } from './place.js';

// What is kept about a sealed place, so that it need not be opened again. Neither part holds a secret.

const VERSION = 1;

export const SECRET_SETTINGS = [...KEY_SETTINGS, ...COMMAND_SETTINGS, 'external_id'];

/** A label's settings with a fingerprint for each secret: enough to find its cached credentials. */
export interface OutlineEntry {
  name: string;
  line?: number;
  settings: [key: string, value: string, line?: number][];
  isBroken: boolean;
}

const fileName = (context: Context, place: SealedPlace) =>
  `place-${digest(`${inStateFolder(context)}\n${place.file}`)}.json`;
const namesFile = (context: Context, place: SealedPlace) => inStateFolder(context, `place-${digest(place.file)}.json`);
const outlineFile = (context: Context, place: SealedPlace) =>
  inRuntimeFolder(context, 'cache', fileName(context, place));

/** The names last for good. The stamp tells whether they are still complete. */
export function recallNames(context: Context, place: SealedPlace): { stamp: unknown; names: string[] } | undefined {
  const { version, stamp, names } = readJsonIfWhole(namesFile(context, place)) ?? {};
  return version === VERSION && Array.isArray(names) ? { stamp, names: names.map(String) } : undefined;
}

export function rememberNames(context: Context, place: SealedPlace, stamp: string, names: string[]): void {
  const known = recallNames(context, place);
  const content = JSON.stringify({ version: VERSION, stamp, names });
  const isNews = known ? JSON.stringify({ version: VERSION, ...known }) !== content : names.length > 0;
  if (isNews) attempt(() => replaceFile(context, namesFile(context, place), content));
}

/** The outline lives and goes with the credential cache. */
export function recallOutline(context: Context, place: SealedPlace): OutlineEntry[] | undefined {
  const { version, stamp, entries, check } = readJsonIfWhole(outlineFile(context, place)) ?? {};
  const isCurrent = version === VERSION && stamp === place.stamp() && check === digest(JSON.stringify(entries) ?? '');
  return isCurrent ? (entries as OutlineEntry[]) : undefined;
}

export function rememberOutline(context: Context, place: SealedPlace, stamp: string, entries: OutlineEntry[]): void {
  const content = JSON.stringify({ version: VERSION, stamp, entries, check: digest(JSON.stringify(entries)) });
  attempt(() => replaceRuntimeFile(context, outlineFile(context, place), content));
}

export function outline(entries: Entries): OutlineEntry[] {
  return [...entries.values()].map(({ name, line, settings, problem }) => ({
    name,
    line,
    settings: [...settings]
      .filter(([key]) => KNOWN_SETTINGS.has(key))
      .map(([key, { value, line }]) => [
        key,
        value && SECRET_SETTINGS.includes(key) ? fingerprint(key, value) : value,
        line,
      ]),
    isBroken: problem !== undefined,
  }));
}
