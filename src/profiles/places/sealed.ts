import type { Context } from '../../system/context.js';
import { AnswerNeeded, attempt, Failure, reasonOf } from '../../system/errors.js';
import { debug } from '../../system/terminal/output.js';
import { fingerprint, type Entries, type Entry, type Setting } from '../entry.js';
import * as memory from './memory.js';
import type { SealedPlace } from './place.js';
import type { Shelf, Survey } from './shelf.js';

/** Answers from memory while the place is unchanged, and opens it only for a secret or for news. */
export class SealedShelf implements Shelf {
  readonly isPlain = false;
  readonly prefix: string;
  readonly file: string;
  private opening?: Promise<Entries>;
  private outline?: Map<string, memory.OutlineEntry>;

  constructor(
    private readonly context: Context,
    private readonly place: SealedPlace,
    private readonly staysSealed: boolean,
  ) {
    this.prefix = place.prefix;
    this.file = place.file;
  }

  async find(name: string): Promise<Entry | undefined> {
    const known = memory.recallNames(this.context, this.place);
    const livesHere = known?.names.includes(name) ?? false;
    if (known?.stamp === this.place.stamp() && !livesHere) return undefined;

    const recalled = this.recall();
    if (!recalled || (livesHere && !recalled.has(name))) await this.openFor(name, livesHere);
    const outlined = this.outline?.get(name);
    if (outlined) return outlined.isBroken ? (await this.open()).get(name) : this.restore(outlined);
    if (livesHere && this.place.isService) throw this.vanished(name);
    return undefined;
  }

  async survey(quick: boolean): Promise<Survey> {
    const known = memory.recallNames(this.context, this.place);
    const remembered = () =>
      [...new Set([...(known?.names ?? []), ...(this.recall()?.keys() ?? [])])].map((name) =>
        this.restore(this.outline?.get(name) ?? { name, settings: [], isBroken: false }),
      );
    if (quick || (this.place.isService && (known ?? this.recall()))) return { entries: attempt(remembered) ?? [] };
    try {
      const entries = await (this.opening ?? this.read(false));
      this.opening = Promise.resolve(entries);
      return { entries: [...entries.values()] };
    } catch (error) {
      if (this.place.isService) return { entries: [] };
      const kind = error instanceof AnswerNeeded ? 'locked' : 'broken';
      return { entries: attempt(remembered) ?? [], trouble: { kind, reason: reasonOf(error) } };
    }
  }

  private recall(): Map<string, memory.OutlineEntry> | undefined {
    return (this.outline ??= byName(memory.recallOutline(this.context, this.place)));
  }

  private open(): Promise<Entries> {
    if (this.staysSealed) throw new AnswerNeeded(`${this.file} has not been opened`, 'A launch opens it.');
    return (this.opening ??= this.read(true));
  }

  private async read(mayAsk: boolean): Promise<Entries> {
    debug(`opening ${this.file}`);
    const stamp = this.place.stamp();
    const entries = await this.place.open(mayAsk);
    const outline = memory.outline(entries);
    // A locked keychain can look empty, so only `awsenv remove` takes a name away from it.
    const kept = this.place.isService ? (memory.recallNames(this.context, this.place)?.names ?? []) : [];
    memory.rememberNames(this.context, this.place, stamp, [...new Set([...kept, ...entries.keys()])]);
    memory.rememberOutline(this.context, this.place, stamp, outline);
    this.outline = byName(outline);
    return entries;
  }

  private async openFor(name: string, livesHere: boolean): Promise<void> {
    try {
      await this.open();
    } catch (error) {
      if (!(error instanceof Failure) || livesHere) throw error;
      if (this.place.isService && !this.place.stamp()) {
        // awsenv has never stored anything, so a machine without a keychain is not missing a label.
        this.outline = new Map();
        return this.staysSealed ? undefined : memory.rememberOutline(this.context, this.place, '', []);
      }
      const why = `It is new or has changed, so it may hold ${name}. To pass it over, name the place: PREFIX/${name}, as awsenv list shows.`;
      throw new (error instanceof AnswerNeeded ? AnswerNeeded : Failure)(error.message, `${error.hint}\n${why}`);
    }
  }

  private restore({ name, line, settings }: memory.OutlineEntry): Entry {
    const restored = settings.map(([key, value, settingLine]): [string, Setting] => {
      const reveal = memory.SECRET_SETTINGS.includes(key) ? () => this.reveal(name, key, value) : undefined;
      return [key, { value, file: this.file, line: settingLine ?? undefined, reveal }];
    });
    return { name, file: this.file, line, settings: new Map(restored) };
  }

  private async reveal(name: string, key: string, expected: string): Promise<string> {
    const value = (await this.open()).get(name)?.settings.get(key)?.value;
    if (value === undefined && this.place.isService) throw this.vanished(name);
    if (value !== undefined && fingerprint(key, value) === expected) return value;
    throw new Failure(`${name} has changed in ${this.file} since it was last read`, 'Run the command again.');
  }

  private vanished(name: string): Failure {
    return new Failure(
      `${name} was stored in the ${this.file}, but cannot be found there now`,
      `Unlock the ${this.file}. If the key is gone for good, run awsenv remove ${name}.`,
    );
  }
}

function byName(outline?: memory.OutlineEntry[]): Map<string, memory.OutlineEntry> | undefined {
  return outline && new Map(outline.map((entry) => [entry.name, entry]));
}
