import { exportedLabel, FORMER_DEFAULT, USE_MARK } from '../../profiles/default-profile.js';
import { IDENTITY_SETTINGS } from '../../profiles/entry.js';
import { wholeValue, type IniSection } from '../../profiles/formats/aws-ini.js';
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

/** Gives the headers as they were spelled. */
export function moveDefaultAside(draft: Draft): string[] {
  const sections = draft.parsed.sectionsOf('default').filter((section) => !isUseBlock(section));
  const spellings = [...new Set(sections.map(({ header }) => header))];
  // Two spellings of the header stay two, since the AWS CLI rejects a file that repeats one.
  const newHeader = ({ header }: IniSection) =>
    draft.dialect === 'config' ? `profile ${' '.repeat(spellings.indexOf(header))}${FORMER_DEFAULT}` : FORMER_DEFAULT;
  draft.apply([
    ...sections.map((section) => rename(draft, section, newHeader(section))),
    ...repoint(draft, 'default', FORMER_DEFAULT),
  ]);
  return sections.map(({ header }) => header);
}

export function moveDefaultBack(draft: Draft, headers: string[]): void {
  const sections = draft.parsed.sectionsOf(FORMER_DEFAULT);
  const renames = sections.map((section, index) => rename(draft, section, headers[index] ?? 'default'));
  draft.apply([...renames, ...repoint(draft, FORMER_DEFAULT, 'default')]);
}

/** Preferences such as `output`, which hold for whichever account is the default. */
export function formerPreferences(config: Draft): [string, string][] {
  const isPreference = (key: string) => !IDENTITY_SETTINGS.has(key) && key !== 'endpoint_url' && key !== 'services';
  const settings = config.parsed.sectionsOf(FORMER_DEFAULT).flatMap((section) => section.settings);
  return settings.filter(({ key }) => isPreference(key)).map((setting) => [setting.key, wholeValue(setting)]);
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
    const source = key === 'credential_process' ? exportedLabel(value) : key === 'source_profile' && value;
    const name = new RegExp(`(?<=[\\s=:'"])${from}(?=[\\s'"]|$)`);
    return source === from ? [draft.rewrite(line, (text) => text.replace(name, to))] : [];
  });
}
