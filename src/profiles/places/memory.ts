import type { Context } from '../../system/context.js';
import { attempt, Failure } from '../../system/errors.js';
import { noteOf } from '../../system/files/notes.js';
import { looksLikeSecret } from '../../system/secrets.js';
import { fingerprint, type Entry, type Setting } from '../entry.js';
import { rowOf } from '../settings.js';

// What is kept about a sealed place, so that it need not be opened again. It holds no secret. A stamp changes whenever
// the place's content does, and needs no password.

/** An entry with a fingerprint in place of each secret: enough to find its cached credentials. */
export interface Remembered {
  name: string;
  line?: number;
  settings: [key: string, value: string, line?: number][];
  isBroken: boolean;
}

export class PlaceMemory {
  constructor(
    private readonly context: Context,
    private readonly place: string,
  ) {}

  /** A place's label names are kept for good. The stamp tells whether the list is still complete. */
  names(): { stamp: unknown; names: string[] } | undefined {
    const { stamp, names } = noteOf(this.context, 'placeNames', this.place).read() ?? {};
    return Array.isArray(names) ? { stamp, names: names.map(String) } : undefined;
  }

  /** A stamp of null says that there may be more names. */
  keepNames(stamp: string | null, names: string[]): void {
    const known = this.names();
    const isNews = known ? JSON.stringify(known) !== JSON.stringify({ stamp, names }) : names.length > 0;
    if (isNews) attempt(() => noteOf(this.context, 'placeNames', this.place).write({ stamp, names }));
  }

  /** A place's entries are kept with the credential cache, and go with it. */
  entries(stamp: string): Remembered[] | undefined {
    const { stamp: kept, entries, check } = this.entriesNote().read() ?? {};
    return kept === stamp && check === JSON.stringify(entries) ? (entries as Remembered[]) : undefined;
  }

  keepEntries(stamp: string, opened: Entry[]): Remembered[] {
    const entries = opened.map(withoutSecrets);
    attempt(() => this.entriesNote().write({ stamp, entries, check: JSON.stringify(entries) }));
    return entries;
  }

  private entriesNote = () => noteOf(this.context, 'placeEntries', `${this.context.home}\n${this.place}`);
}

function withoutSecrets({ name, line, settings, problem }: Entry): Remembered {
  const isPasted = ([key, { value }]: [string, Setting]) => !rowOf(key)?.isSecret && looksLikeSecret(value);
  return {
    name,
    line,
    settings: [...settings]
      // A setting with no row may be anything, a note of a password included.
      .filter((pair) => !isPasted(pair) && (rowOf(pair[0]) || pair[0].startsWith('awsenv') || pair[0] === 's3'))
      .map(([key, { value, line }]) => [key, value && rowOf(key)?.isSecret ? fingerprint(key, value) : value, line]),
    // A broken entry is read afresh each time, so that its error can name the line.
    isBroken: problem !== undefined || [...settings].some((pair) => rowOf(pair[0]) && isPasted(pair)),
  };
}

/** Rebuilds a remembered entry. Each secret is fetched from `open` when it is needed, and must still be what it was. */
export function restoreEntry(
  file: string,
  { name, line, settings }: Remembered,
  open: () => Promise<Entry | undefined>,
): Entry {
  const reveal = async (key: string, expected: string) => {
    const value = (await open())?.settings.get(key)?.value;
    if (value !== undefined && fingerprint(key, value) === expected) return value;
    throw new Failure(`${name} has changed in ${file} since it was last read`, 'Run the command again.');
  };
  const restored = settings.map(([key, value, settingLine]): [string, Setting] => [
    key,
    {
      value,
      file,
      line: settingLine ?? undefined,
      reveal: rowOf(key)?.isSecret ? () => reveal(key, value) : undefined,
    },
  ]);
  return { name, file, line, settings: new Map(restored) };
}

export function nameOnly(name: string): Remembered {
  return { name, settings: [], isBroken: false };
}

export function mayHoldHint(name: string): string {
  return `That place is new or has changed, so it may hold ${name}. To pass it over, name the right place: PREFIX/${name}, as awsenv list shows.`;
}
