import { quote } from 'shlex';
import { describeOrigin, failureAt, type Failure } from '../../system/errors.js';
import { groupBy } from '../../system/group.js';
import { splitWords } from '../../system/processes/words.js';
import { addSetting, type Entries, type Entry, type Setting } from '../entry.js';
import { rowOf } from '../settings.js';
import { formatSetting, parseAwsIni, wholeValue, type IniSection, type IniSetting } from './aws-ini.js';

export type Dialect = 'config' | 'credentials';
export type SectionKind = 'profile' | 'sso-session' | 'services';

/** A config may hold thousands of these, so they are not split into words. */
const PLAIN_PROFILE = /^profile [^\s'"\\]+$/;

/** The sections of one config or credentials file by name. An entry is built only when it is asked for. */
export class AwsFile {
  readonly sections: IniSection[];
  /** The sections that declare no profile, session or services: `[plugins]`, or a header with a typo. */
  readonly otherSections: IniSection[] = [];
  private readonly shared: IniSection[] = [];
  private typosByName?: Map<string, IniSection[]>;
  private readonly named: Record<SectionKind, Map<string, IniSection[]>> = {
    profile: new Map(),
    'sso-session': new Map(),
    services: new Map(),
  };

  constructor(
    readonly file: string,
    readonly dialect: Dialect,
    readonly text: string,
  ) {
    this.sections = parseAwsIni(text, file);
    for (const section of this.sections) {
      const identity = this.identify(section.header);
      if (section.header === 'DEFAULT') this.shared.push(section);
      else if (!identity) this.otherSections.push(section);
      if (!identity) continue;
      const same = this.named[identity[0]].get(identity[1]);
      if (same) same.push(section);
      else this.named[identity[0]].set(identity[1], [section]);
    }
  }

  names(kind: SectionKind = 'profile'): string[] {
    return [...this.named[kind].keys()];
  }

  sectionsOf(name: string, kind: SectionKind = 'profile'): IniSection[] {
    return this.named[kind].get(name) ?? [];
  }

  /** Of two spellings of one name the AWS CLI takes the later alone, and it never sees one with outer spaces. */
  sectionsInForce(name: string, kind: SectionKind): IniSection[] {
    const all = this.sectionsOf(name, kind);
    const chosen = all.findLast(({ header }) => header === header.trimStart()) ?? all.at(-1);
    return all.filter(({ header }) => header === chosen?.header);
  }

  entry(name: string, kind: SectionKind = 'profile'): Entry | undefined {
    const own = this.sectionsInForce(name, kind);
    if (own.length === 0) return undefined;
    const build = (sections: IniSection[]) => this.buildEntry(name, sections, own[0]?.line);
    const entry = build(own);
    if (this.shared.length === 0) return entry;

    const inherited = build(this.shared);
    const settings = new Map([...inherited.settings, ...entry.settings]);
    return { ...entry, settings, problem: entry.problem ?? inherited.problem };
  }

  entries(): Entries {
    return new Map(this.names().map((name) => [name, this.entry(name) as Entry]));
  }

  /** The sections that were probably meant for a profile, but whose header does not declare it. */
  typosFor(name: string): IniSection[] {
    return this.typos().get(name) ?? [];
  }

  typos(): Map<string, IniSection[]> {
    return (this.typosByName ??= groupBy(this.otherSections, ({ header }) => {
      const bare = header.trim().replace(/^(profiles?[\s:]+)+/i, '');
      return bare.replace(/^(["'])(.*)\1$/, '$2').replace(/^default$/i, 'default');
    }));
  }

  describeTypo(name: string, { header, line }: IniSection): string {
    const [found, right] = [`${describeOrigin({ file: this.file, line })} has [${header}]`, this.entry(name)];
    // The AWS CLI rejects a file that repeats a header.
    if (right) {
      return `${found}, whose settings count only under the ${formatHeader(this.dialect, name)} of line ${right.line}`;
    }
    return `${found}, which in that file must be written ${formatHeader(this.dialect, name)}`;
  }

  typoFix(name: string): string {
    return this.entry(name)
      ? 'Move the settings that you want there, and delete the rest with this header.'
      : 'Mend the header.';
  }

  private identify(header: string): [SectionKind, string] | undefined {
    const text = header.trim();
    if (this.dialect === 'credentials') {
      return !text || text === 'DEFAULT' || /^profile\s/.test(text) ? undefined : ['profile', text];
    }
    if (text === 'default') return ['profile', text];
    if (PLAIN_PROFILE.test(text)) return ['profile', text.slice('profile '.length)];
    const words = splitWords(text) ?? [];
    const [kind = '', name] = words;
    return words.length === 2 && name && Object.hasOwn(this.named, kind) ? [kind as SectionKind, name] : undefined;
  }

  buildEntry(name: string, sections: IniSection[], line?: number): Entry {
    return entryOf(this.file, name, sections, line);
  }
}

export function entryOf(file: string, name: string, sections: IniSection[], line?: number): Entry {
  const entry: Entry = { name, file, line, settings: new Map() };
  for (const setting of sections.flatMap(({ settings }) => settings)) {
    entry.problem ??= findStrayIndent(file, setting);
    const read: Setting = { value: wholeValue(setting), file, line: setting.line };
    if (setting.continuation) read.blockLines = setting.continuation.map(({ line }) => line);
    addSetting(entry, setting.key, read);
  }
  return entry;
}

/** To the AWS CLI an indented line is part of the value above, though its author meant a setting or a header. */
function findStrayIndent(file: string, { key, value, continuation }: IniSetting): Failure | undefined {
  if (!continuation) return undefined;
  const row = rowOf(key);
  const isSingleLine = row !== undefined && !row.isCommand && !row.isBlock;
  const rowIn = (text: string) => rowOf(/^\w+(?=\s*=)/.exec(text)?.[0].toLowerCase() ?? '');
  const looksSeparate = (text: string) =>
    value ? text.startsWith('[') || rowIn(text) !== undefined : rowIn(text)?.kind === 'guard';
  const stray = continuation.find(({ text }) => isSingleLine || looksSeparate(text));
  return (
    stray &&
    failureAt(
      { file, line: stray.line },
      `this line is indented, which makes it part of the value of ${key}`,
      'Remove the spaces in front of it.',
    )
  );
}

export function formatHeader(dialect: Dialect, name: string, kind: SectionKind = 'profile'): string {
  return dialect === 'credentials' || (name === 'default' && kind === 'profile')
    ? `[${name}]`
    : `[${kind} ${quote(name)}]`;
}

export function formatSection(header: string, settings: Iterable<[string, { value: string }]>): string {
  return [header, ...[...settings].flatMap(([key, { value }]) => formatSetting(key, value)), ''].join('\n');
}
