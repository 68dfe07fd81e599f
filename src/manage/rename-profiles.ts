// The edits that give profiles other names, for `use` and `sync --rename`. Every other line stays as it is.

import { HELPER_SETTINGS, NAMING_SETTINGS } from '../profiles/dependants.js';
import { wholeValue, type IniSection } from '../profiles/formats/aws-ini.js';
import { readHelperLine, renameProfile } from '../profiles/helper-line.js';
import type { LineEdit } from '../system/files/line-edits.js';
import type { Draft } from './draft.js';
import { pairsIn, restamp, teamOf } from './sync/stamp.js';

/** The new name for each old one. No new name needs quotes. */
export type NewNames = ReadonlyMap<string, string>;

export function rewriteHeader(draft: Draft, { header, line }: IniSection, newHeader: string): LineEdit {
  return draft.rewrite(line, (text) => text.replace(`[${header}]`, () => `[${newHeader}]`));
}

/** Two spellings of a header stay two, since the AWS CLI rejects a file that repeats one. */
export function renameSections(draft: Draft, sections: IniSection[], name: string): LineEdit[] {
  const spellings = [...new Set(sections.map(({ header }) => header))];
  const newHeader = ({ header }: IniSection) =>
    draft.dialect === 'config' ? `profile ${' '.repeat(spellings.indexOf(header))}${name}` : name;
  return sections.map((section) => rewriteHeader(draft, section, newHeader(section)));
}

/** A profile that draws on another must keep its source, whatever that is called. */
export function repoint(draft: Draft, sections: IniSection[], names: NewNames): LineEdit[] {
  const edits = sections
    .flatMap(({ settings }) => settings)
    .flatMap((setting) => draft.rewriteValue(setting, withNewNames(setting.key, wholeValue(setting), names)));
  // A team's copy does not become the user's by this.
  const copies = edits.length > 0 ? draft.parsed.names().filter((name) => teamOf(draft.parsed.sectionsOf(name))) : [];
  const stamps = copies.flatMap((name) => {
    const settings = pairsIn(draft.parsed.sectionsOf(name));
    return restamp(
      draft,
      name,
      name,
      settings.map(([key, value]) => [key, withNewNames(key, value, names)]),
    );
  });
  return [...edits, ...stamps];
}

/** A setting's value, with the new names of the labels that it draws on. */
export function withNewNames(key: string, value: string, names: NewNames): string {
  const isHelper = HELPER_SETTINGS.includes(key);
  const labels = isHelper ? readHelperLine(value).labels : NAMING_SETTINGS.includes(key) ? [value] : [];
  return labels.reduce((text, label) => {
    const from = names.has(label) ? label : label.replace(/^\//, '');
    const to = names.get(from);
    return to === undefined ? text : isHelper ? renameProfile(text, from, to) : text.replace(from, to);
  }, value);
}
