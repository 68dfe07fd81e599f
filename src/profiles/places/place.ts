import { digest } from '../../system/digest.js';
import { attempt } from '../../system/errors.js';
import { readBytes, readText } from '../../system/files/read.js';
import type { Entries } from '../entry.js';

/** Somewhere that keys are kept, besides the two AWS files. */
export type Place = PlainPlace | SealedPlace;

interface PlaceName {
  /** What stands before the slash in `prefix/label`. */
  prefix: string;
  file: string;
}

export interface PlainPlace extends PlaceName {
  read(): Entries | Promise<Entries>;
  /** Whether the label could be here, for when `read` fails. */
  mayHold(name: string): boolean;
}

/** A place that may ask for a password, and so is opened only when a label needs it. */
export interface SealedPlace extends PlaceName {
  /** Changes whenever the content does, and needs no password. */
  stamp(): string;
  open(mayAsk: boolean): Promise<Entries>;
  /** The keychain: it may be absent, may ask in a window of its own, and may hide its items while locked. */
  isService?: boolean;
}

export function plainFile(
  prefix: string,
  file: string,
  parse: (text: string, file: string) => Entries | Promise<Entries>,
): PlainPlace {
  return {
    prefix,
    file,
    read: () => parse(readText(file) ?? '', file),
    mayHold: (name) => attempt(() => readText(file))?.includes(name) ?? true,
  };
}

export function sealedFile(
  prefix: string,
  file: string,
  open: (bytes: Buffer, mayAsk: boolean) => Promise<Entries>,
): SealedPlace {
  let bytes: Buffer | undefined;
  const content = () => (bytes ??= readBytes(file) ?? Buffer.alloc(0));
  return { prefix, file, stamp: () => digest(content()), open: async (mayAsk) => open(content(), mayAsk) };
}
