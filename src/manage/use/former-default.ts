import {
  formerName,
  formerNameIn,
  formerSettings,
  halfMovedDefault,
  SHARED_SETTINGS,
  USE_VERSION_KEY,
  useIn,
} from '../../profiles/default-profile.js';
import type { IniSection } from '../../profiles/formats/aws-ini.js';
import type { AwsFiles } from '../../profiles/places/config-and-credentials.js';
import { kindOf } from '../../profiles/settings.js';
import type { LineEdit } from '../../system/files/line-edits.js';
import type { Draft } from '../draft.js';
import { renameSections, repoint, rewriteHeader } from '../rename-profiles.js';
import type { UseRecord } from './record.js';

// `use` moves the former default aside by renaming its headers, so its lines and keys stay where they are.

export const USE_COMMENT = '# Set by awsenv use. To go back: awsenv use --undo';

function isUseBlock({ settings }: IniSection): boolean {
  return settings.some(({ key }) => key === USE_VERSION_KEY);
}

export function findUseBlock(config: Draft): IniSection | undefined {
  return config.parsed.sectionsOf('default').find(isUseBlock);
}

function ownDefaultSections({ parsed }: Draft): IniSection[] {
  return parsed.sectionsOf('default').filter((section) => !isUseBlock(section));
}

/** The name for a default that is set aside now. Earlier defaults keep their names, and so their roles. */
export function freeFormerName(drafts: Draft[]): string {
  for (let serial = 1; ; serial++) {
    const name = formerName(serial);
    if (drafts.every(({ parsed }) => parsed.sectionsOf(name).length === 0)) return name;
  }
}

/** A second `use` keeps the former default's name, unless `aws configure` has since written a new default. */
export function formerNameToKeep(config: Draft, credentials: Draft, earlier?: UseRecord): string | undefined {
  const aws = { config: config.parsed, credentials: credentials.parsed };
  const former = useIn(config.parsed)?.former;
  if (!former) return strandedDefault(aws, earlier);
  if (ownDefaultSections(config).length > 0) return undefined;
  return ownDefaultSections(credentials).length === 0 ? former : halfMovedDefault(aws);
}

/** The name under which `use` left the default's keys, where something has since put the config back as it was. */
export function strandedDefault({ config, credentials }: AwsFiles, record: UseRecord | undefined): string | undefined {
  if (!record?.headers.credentials.length || config.sectionsOf('default').some(isUseBlock)) return undefined;
  const former = formerNameIn(record);
  return credentials.entry(former) && !credentials.entry('default') && !config.entry(former) ? former : undefined;
}

/** What holds for whichever account is the default. Unknown settings stay in the credentials file, which is more private. */
export function preferencesOf(config: Draft, credentials: Draft, former: string): [key: string, value: string][] {
  return [...formerSettings({ config: config.parsed, credentials: credentials.parsed }, former)]
    .filter(([key, { file }]) => SHARED_SETTINGS.includes(key) || (kindOf(key) === 'client' && file === config.file))
    .map(([key, { value }]) => [key, value]);
}

/** Renames the default's headers, and gives them as they were spelled. */
export function moveDefaultAside(draft: Draft, former: string): string[] {
  const sections = ownDefaultSections(draft);
  draft.apply([...renameSections(draft, sections, former), ...repointOthers(draft, 'default', former)]);
  return sections.map(({ header }) => header);
}

export function moveDefaultBack(draft: Draft, former: string, headers: string[]): void {
  const sections = draft.parsed.sectionsOf(former);
  const renames = sections.map((section, index) => rewriteHeader(draft, section, headers[index] ?? 'default'));
  draft.apply([...renames, ...repointOthers(draft, former, 'default')]);
}

function repointOthers(draft: Draft, from: string, to: string): LineEdit[] {
  const sections = draft.parsed.sections.filter((section) => !isUseBlock(section));
  return repoint(draft, sections, new Map([[from, to]]));
}
