// The lines of `export --save` in a credentials file. A line that the user adds to the section is theirs, and stays.

import { entryOf } from '../../profiles/formats/aws-file.js';
import { formatSetting, type IniSection, type IniSetting } from '../../profiles/formats/aws-ini.js';
import { savedFrom, type SavedFrom } from '../../profiles/saved-keys.js';
import { GUARD_FLAGS, kindOf, SAVED_STAMP } from '../../profiles/settings.js';
import { removeFinalLineEnd, type LineEdit } from '../../system/files/line-edits.js';
import { removeSetting, type Draft } from '../draft.js';

export const ACCOUNT = 'aws_account_id';

export const hasStamp = ({ settings }: IniSection) => settings.some(({ key }) => key === SAVED_STAMP);

/** Undefined unless the section has the keys that awsenv saved, and no edit has run into their lines. */
export function originOfSection(section: IniSection): SavedFrom | undefined {
  const entry = entryOf('', section.header, [section]);
  return ownLinesOf(section).some(({ continuation }) => continuation) ? undefined : savedFrom(entry.settings);
}

/** The stamp is the last line that awsenv writes, so a pin or a guard below it is the user's. */
function ownLinesOf({ settings }: IniSection): IniSetting[] {
  const stampAt = settings.findIndex(({ key }) => key === SAVED_STAMP);
  const isGuard = (key: string) => key === ACCOUNT || GUARD_FLAGS.includes(key);
  return settings.filter(({ key }, index) => kindOf(key) === 'key' || (isGuard(key) && index < stampAt));
}

/** Adds the section, or puts the lines in place of those that an earlier save has left in it. */
export function writeSection(draft: Draft, name: string, settings: [key: string, value: string][]): void {
  const [section] = draft.parsed.sectionsOf(name);
  const own = section ? ownLinesOf(section) : [];
  const ofUser = section?.settings.filter((setting) => !own.includes(setting)) ?? [];
  // The AWS CLI refuses a file in which a section repeats a setting.
  const lines = settings
    .filter(([key]) => !ofUser.some((one) => one.key === key))
    .flatMap((pair) => formatSetting(...pair));
  if (!section) return applyKeepingEnd(draft, [draft.append([[`[${name}]`, ...lines]])]);
  const line = section.settings[0]?.line ?? section.line + 1;
  const indent = section.settings.length > 0 ? draft.indentOf(line) : '';
  applyKeepingEnd(draft, [{ line, remove: 0, insert: lines.map((text) => indent + text) }, ...own.map(removeSetting)]);
}

export function removeSections(draft: Draft, sections: IniSection[]): void {
  const editsFor = (section: IniSection) => {
    const own = ownLinesOf(section);
    return [
      ...(own.length === section.settings.length ? [draft.removeHeader(section.line)] : []),
      ...own.map(removeSetting),
    ];
  };
  applyKeepingEnd(draft, sections.flatMap(editsFor));
}

/** A file with no line end after its last line stays so, and is the same again once the section has gone. */
function applyKeepingEnd(draft: Draft, edits: LineEdit[]): void {
  const lacksEnd = /[^\n]$/.test(draft.parsed.text);
  draft.apply(edits);
  if (lacksEnd) draft.bytes = removeFinalLineEnd(draft.bytes);
}
