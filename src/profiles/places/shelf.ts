import { Failure, reasonOf } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import type { Entry } from '../entry.js';
import type { PlainPlace } from './place.js';

export interface Survey {
  entries: Entry[];
  /** Set when the place could not be read. The entries are then only the names remembered from it. */
  trouble?: { kind: 'locked' | 'broken'; reason: string };
}

/** A place as the catalogue uses it: read at most once, and never silent about a label that it might hold. */
export interface Shelf {
  readonly prefix: string;
  readonly file: string;
  readonly isPlain: boolean;
  /** Undefined means that the label is certainly not here. */
  find(name: string): Promise<Entry | undefined>;
  /** Everything that can be seen without a question. `quick` also starts no program. */
  survey(quick: boolean): Promise<Survey>;
}

export function plainShelf(place: PlainPlace): Shelf {
  let reading: Promise<Map<string, Entry>> | undefined;
  const read = () => (reading ??= Promise.resolve().then(() => place.read()));
  return {
    prefix: place.prefix,
    file: place.file,
    isPlain: true,
    async find(name) {
      try {
        return (await read()).get(name);
      } catch (error) {
        if (!(error instanceof Failure) || place.mayHold(name)) throw error;
        notice(`passing over a broken file: ${error.message}`);
        return undefined;
      }
    },
    survey: () =>
      read().then(
        (entries) => ({ entries: [...entries.values()] }),
        (error: unknown) => ({ entries: [], trouble: { kind: 'broken', reason: reasonOf(error) } }),
      ),
  };
}
