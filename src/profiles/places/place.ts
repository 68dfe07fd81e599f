import { asFailure, attempt, Failure } from '../../system/errors.js';
import { readText } from '../../system/files/read.js';
import { notice } from '../../system/terminal/output.js';
import type { Entries, Entry } from '../entry.js';

/** Somewhere that keys are kept, besides the two AWS files. It is never silent about a label that it might hold. */
export interface Place {
  /** What stands before the slash in `prefix/label`. */
  readonly prefix: string;
  readonly file: string;
  readonly isPlain: boolean;
  /** Undefined means that the label is certainly not here. Unless it `mayOpen`, a sealed place answers from memory. */
  find(name: string, mayOpen: boolean): Promise<Entry | undefined>;
  /**
   * Everything that can be seen without a question. `quick` also starts no program.
   * With `trouble` the place could not be read, and the entries are only the names remembered from it.
   */
  list(quick: boolean): Promise<{ entries: Entry[]; trouble?: { kind: 'locked' | 'broken'; failure: Failure } }>;
}

export function plainFile(
  prefix: string,
  file: string,
  parse: (text: string, file: string) => Entries | Promise<Entries>,
): Place {
  let reading: Promise<Entries> | undefined;
  const read = () => (reading ??= Promise.resolve().then(() => parse(readText(file) ?? '', file)));
  const mayHold = (name: string) => attempt(() => readText(file))?.includes(name) ?? true;
  return {
    prefix,
    file,
    isPlain: true,
    async find(name) {
      try {
        return (await read()).get(name);
      } catch (error) {
        if (!(error instanceof Failure) || mayHold(name)) throw error;
        notice(`passing over a broken file: ${error.message}`);
        return undefined;
      }
    },
    list: () =>
      read().then(
        (entries) => ({ entries: [...entries.values()] }),
        (error: unknown) => ({ entries: [], trouble: { kind: 'broken', failure: asFailure(error) } }),
      ),
  };
}
