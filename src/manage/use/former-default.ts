import { exportedLabel, FORMER_DEFAULT, USE_MARK } from '../../profiles/default-profile.js';
import { pickSettings, type Settings } from '../../profiles/entry.js';
import type { IniSection } from '../../profiles/formats/aws-ini.js';
import { INCLUDE_SETTINGS } from '../../profiles/peer-settings.js';
import { kindOf } from '../../profiles/settings.js';
import type { LineEdit } from '../../system/files/line-edits.js';
import type { Draft } from '../draft.js';

// `use` moves the former default aside by renaming its headers, so its lines and keys stay where they are.

export const USE_COMMENT = '# Set by awsenv use. To go back: awsenv use --undo';

export function isUseBlock({ settings }: IniSection): boolean {
  return settings.some(({ key }) => key === USE_MARK);
}

export function findUseBlock(config: Draft): IniSection | undefined {
  return config.parsed.sectionsOf('default').find(isUseBlock);
}

export function ownDefaultSections({ parsed }: Draft): IniSection[] {
  return parsed.sectionsOf('default').filter((section) => !isUseBlock(section));
}

/** The name for a default that is set aside now. Those that were set aside before keep theirs, and their roles. */
export function freeFormerName(drafts: Draft[]): string {
  for (let serial = 1; ; serial++) {
    const name = serial === 1 ? FORMER_DEFAULT : `${FORMER_DEFAULT}-${serial}`;
    if (drafts.every(({ parsed }) => parsed.sectionsOf(name).length === 0)) return name;
  }
}

/** Gives the headers as they were spelled. */
export function moveDefaultAside(draft: Draft, former: string): string[] {
  const sections = ownDefaultSections(draft);
  const spellings = [...new Set(sections.map(({ header }) => header))];
  // Two spellings of the header stay two, since the AWS CLI rejects a file that repeats one.
  const newHeader = ({ header }: IniSection) =>
    draft.dialect === 'config' ? `profile ${' '.repeat(spellings.indexOf(header))}${former}` : former;
  draft.apply([
    ...sections.map((section) => rename(draft, section, newHeader(section))),
    ...repoint(draft, 'default', former),
  ]);
  return sections.map(({ header }) => header);
}

export function moveDefaultBack(draft: Draft, former: string, headers: string[]): void {
  const sections = draft.parsed.sectionsOf(former);
  const renames = sections.map((section, index) => rename(draft, section, headers[index] ?? 'default'));
  draft.apply([...renames, ...repoint(draft, former, 'default')]);
}

/** Preferences such as `output`, which hold for whichever account is the default. */
export function formerPreferences(drafts: Draft[], former: string): Settings {
  const entries = [FORMER_DEFAULT, former].flatMap((name) => drafts.map(({ parsed }) => parsed.entry(name)));
  return pickSettings(
    new Map(entries.flatMap((entry) => [...(entry?.settings ?? [])])),
    (key) => kindOf(key) === 'client',
  );
}

function rename(draft: Draft, { header, line }: IniSection, newHeader: string): LineEdit {
  return draft.rewrite(line, (text) => text.replace(`[${header}]`, () => `[${newHeader}]`));
}

/** A profile that draws on the default must keep its source, whatever the default becomes. */
function repoint(draft: Draft, from: string, to: string): LineEdit[] {
  const settings = draft.parsed.sections
    .filter((section) => !isUseBlock(section))
    .flatMap((section) => section.settings);
  return settings.flatMap(({ key, value, line }) => {
    const source =
      key === 'credential_process'
        ? exportedLabel(value)
        : ['source_profile', ...INCLUDE_SETTINGS].includes(key) && value;
    const name = new RegExp(`(?<=[\\s=:'"])${from}(?=[\\s'"]|$)`);
    return source === from ? [draft.rewrite(line, (text) => text.replace(name, to))] : [];
  });
}
