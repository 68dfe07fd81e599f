import { Catalogue } from '../profiles/catalogue.js';
import { AwsFile, type Dialect } from '../profiles/formats/aws-file.js';
import { lastLineOf, type IniSetting } from '../profiles/formats/aws-ini.js';
import { awsFilePath } from '../profiles/places/config-and-credentials.js';
import type { TeamsRecord } from '../profiles/teams/record.js';
import type { Context } from '../system/context.js';
import { changeTogether, type FileChange } from '../system/files/change-together.js';
import { applyLineEdits, END_OF_FILE, type LineEdit } from '../system/files/line-edits.js';
import { withLock } from '../system/files/lock.js';
import { readBytes } from '../system/files/read.js';
import { decodeText } from '../system/files/text.js';
import { followLinks } from '../system/files/write.js';

/** One of the two AWS files on its way to a new content. Nothing reaches the disk before `save`. */
export class Draft {
  readonly original: Buffer | undefined;
  private content!: Buffer;
  parsed!: AwsFile;
  private lines: string[] = [];

  constructor(
    private readonly context: Context,
    readonly dialect: Dialect,
    readonly file = awsFilePath(context, dialect),
  ) {
    this.original = readBytes(file);
    this.bytes = this.original ?? Buffer.alloc(0);
  }

  get bytes(): Buffer {
    return this.content;
  }

  set bytes(bytes: Buffer) {
    this.content = bytes;
    this.parsed = new AwsFile(this.file, this.dialect, decodeText(bytes, this.file));
    this.lines = this.parsed.text.split('\n');
  }

  /** Starts from what a dry run has made of the file, if anything. */
  startFrom(bytes: Buffer | undefined): this {
    if (bytes) this.bytes = bytes;
    return this;
  }

  line(number: number): string | undefined {
    return this.lines[number - 1];
  }

  /** A new setting that has the indent of its neighbour cannot become a part of that one's value. */
  indentOf(number: number): string {
    return /^\s*/.exec(this.line(number) ?? '')?.[0] ?? '';
  }

  apply(edits: LineEdit[]): void {
    if (edits.length > 0) this.bytes = applyLineEdits(this.bytes, edits);
  }

  rewrite(line: number, change: (text: string) => string): LineEdit {
    return { line, remove: 1, insert: [change(this.line(line) ?? '')] };
  }

  /** Gives a setting another value of as many lines, and keeps whatever stands around it. */
  rewriteValue({ line, value, continuation = [] }: IniSetting, newValue: string): LineEdit[] {
    const newTexts = newValue.split('\n');
    return [{ line, text: value }, ...continuation].flatMap(({ line, text }, index) => {
      // A short value may also be a part of its setting's name.
      const replace = (old: string, start = index === 0 ? old.search(/[=:]/) + 1 : 0) =>
        old.slice(0, start) + old.slice(start).replace(text, () => newTexts[index] ?? '');
      return text === newTexts[index] ? [] : this.rewrite(line, replace);
    });
  }

  /** Each section gets an empty line before it, which `removeHeader` takes away again. */
  append(sections: string[][]): LineEdit {
    return {
      line: END_OF_FILE,
      remove: 0,
      insert: sections.flatMap((lines) => ['', ...lines]).slice(this.parsed.text ? 0 : 1),
    };
  }

  removeHeader(line: number): LineEdit {
    return this.line(line - 1) === '' ? removeLines(line - 1, line) : removeLines(line, line);
  }

  save(): void {
    changeTogether(this.context, this.changes());
  }

  /** For an edit of several files: pass the changes of each to one `changeTogether`. */
  changes(): FileChange[] {
    const { file, original: before, bytes: after } = this;
    return after.equals(before ?? Buffer.alloc(0)) ? [] : [{ file, before, after }];
  }
}

export function removeLines(first: number, last: number): LineEdit {
  return { line: first, remove: last - first + 1, insert: [] };
}

export function removeSetting(setting: IniSetting): LineEdit {
  return removeLines(setting.line, lastLineOf(setting));
}

/** The labels as the two drafts have them now. */
export function catalogueOf(context: Context, config: Draft, credentials: Draft, teams?: TeamsRecord): Catalogue {
  const catalogue = new Catalogue(context, { config: config.parsed, credentials: credentials.parsed });
  return teams ? catalogue.withTeams(teams) : catalogue;
}

/** Reads both files under a lock that holds until `work` has saved them, so that two edits at once lose neither. */
export function withDrafts<T>(context: Context, work: (...drafts: [Draft, Draft]) => T | Promise<T>): Promise<T> {
  return withLock(context, `edit ${followLinks(awsFilePath(context, 'config'))}`, () =>
    withCredentialsDraft(context, (credentials) => work(new Draft(context, 'config'), credentials)),
  );
}

/** The credentials file has a lock of its own, since several configs may share it. */
export function withCredentialsDraft<T>(
  context: Context,
  work: (draft: Draft) => T | Promise<T>,
  file = awsFilePath(context, 'credentials'),
): Promise<T> {
  return withLock(context, `edit keys in ${followLinks(file)}`, () => work(new Draft(context, 'credentials', file)));
}
