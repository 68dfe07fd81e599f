import type { Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { AnswerNeeded, asFailure, attempt, Failure, withHint } from '../../system/errors.js';
import { readBytes } from '../../system/files/read.js';
import { debug } from '../../system/terminal/output.js';
import type { Entries, Entry } from '../entry.js';
import { mayHoldHint, nameOnly, PlaceMemory, restoreEntry, type Remembered } from './memory.js';
import type { Place } from './place.js';

/** An encrypted file. It answers from memory while it is unchanged, and is opened only when a secret is needed. */
export class SealedFile implements Place {
  readonly isPlain = false;
  private readonly memory: PlaceMemory;
  private content?: { bytes: Buffer; stamp: string };
  private opening?: Promise<Entries>;
  private remembered?: Map<string, Remembered>;

  constructor(
    context: Context,
    readonly prefix: string,
    readonly file: string,
    private readonly decrypt: (bytes: Buffer, mayAsk: boolean) => Promise<Entries>,
  ) {
    this.memory = new PlaceMemory(context, file);
  }

  async find(name: string, mayOpen: boolean): Promise<Entry | undefined> {
    const known = this.memory.names();
    const livesHere = known?.names.includes(name) ?? false;
    if (this.read().stamp === known?.stamp && !livesHere) return undefined;

    const recalled = this.recall();
    if (!recalled || (livesHere && !recalled.has(name))) {
      await this.open(mayOpen).catch((error: unknown) => {
        throw error instanceof Failure && !livesHere ? withHint(error, mayHoldHint(name)) : error;
      });
    }
    const entry = this.remembered?.get(name);
    return entry?.isBroken ? (await this.open(mayOpen)).get(name) : entry && this.restore(entry);
  }

  async list(quick: boolean): ReturnType<Place['list']> {
    const remembered = () => {
      const recalled = attempt(() => this.recall());
      const names = new Set([...(this.memory.names()?.names ?? []), ...(recalled?.keys() ?? [])]);
      return [...names].map((name) => this.restore(recalled?.get(name) ?? nameOnly(name)));
    };
    if (quick) return { entries: remembered() };
    try {
      const entries = await (this.opening ?? this.unseal(false));
      this.opening = Promise.resolve(entries);
      return { entries: [...entries.values()] };
    } catch (error) {
      const kind = error instanceof AnswerNeeded ? 'locked' : 'broken';
      return { entries: remembered(), trouble: { kind, failure: asFailure(error) } };
    }
  }

  private read(): { bytes: Buffer; stamp: string } {
    if (this.content) return this.content;
    const bytes = readBytes(this.file) ?? Buffer.alloc(0);
    return (this.content = { bytes, stamp: digest(bytes) });
  }

  private recall(): Map<string, Remembered> | undefined {
    return (this.remembered ??= byName(this.memory.entries(this.read().stamp)));
  }

  private async open(mayOpen: boolean): Promise<Entries> {
    if (!mayOpen && !this.opening) throw new AnswerNeeded(`${this.file} has not been opened`, 'A launch opens it.');
    return (this.opening ??= this.unseal(true));
  }

  private async unseal(mayAsk: boolean): Promise<Entries> {
    debug(`opening ${this.file}`);
    const { bytes, stamp } = this.read();
    const entries = await this.decrypt(bytes, mayAsk);
    this.memory.keepNames(stamp, [...entries.keys()]);
    this.remembered = byName(this.memory.keepEntries(stamp, [...entries.values()]));
    return entries;
  }

  private restore(entry: Remembered): Entry {
    return restoreEntry(this.file, entry, async () => (await this.open(true)).get(entry.name));
  }
}

function byName(entries?: Remembered[]): Map<string, Remembered> | undefined {
  return entries && new Map(entries.map((entry) => [entry.name, entry]));
}
