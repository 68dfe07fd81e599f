// The line that marks a section which `sync` wrote: `1:DIGEST` for a portal's profile, and `2:DIGEST:TEAM` for a copy
// from a team's folder. The digest covers the name and the other settings, and so shows any later edit.

import { formatHeader, type SectionKind } from '../../profiles/formats/aws-file.js';
import { formatSetting, wholeValue, type IniSection, type IniSetting } from '../../profiles/formats/aws-ini.js';
import { SESSION_STAMP, STAMPS, SYNC_STAMP } from '../../profiles/settings.js';
import { teamInStamp } from '../../profiles/teams/membership.js';
import { digest } from '../../system/digest.js';
import type { LineEdit } from '../../system/files/line-edits.js';
import { removeLines, type Draft } from '../draft.js';

export type Pairs = [key: string, value: string][];

/** A section as `sync` wants it. */
export interface Synced {
  kind: SectionKind;
  name: string;
  settings: Pairs;
  team?: string;
}

export function stampOf(name: string, settings: Pairs, team?: string): string {
  const short = digest(JSON.stringify([name, settings])).slice(0, 8);
  return team === undefined ? `1:${short}` : `2:${short}:${team}`;
}

export function stampIn(sections: IniSection[]): IniSetting | undefined {
  return sections.flatMap(({ settings }) => settings).findLast(({ key }) => STAMPS.includes(key));
}

export const teamOf = (sections: IniSection[]) => teamInStamp(stampIn(sections)?.value);

/** The settings but the stamp, in their order. */
export function pairsIn(sections: IniSection[]): Pairs {
  return settingsIn(sections).map((one) => [one.key, wholeValue(one)]);
}

function settingsIn(sections: IniSection[]): IniSetting[] {
  return sections.flatMap(({ settings }) => settings).filter(({ key }) => !STAMPS.includes(key));
}

export function isUntouched(name: string, sections: IniSection[]): boolean {
  const stamp = stampIn(sections);
  return stamp !== undefined && wholeValue(stamp) === stampOf(name, pairsIn(sections), teamOf(sections));
}

/** For an edit of awsenv's own. A profile that was untouched stays so, and an edited one edited. */
export function restamp(draft: Draft, old: string, name: string, settings?: Pairs): LineEdit[] {
  const sections = draft.parsed.sectionsOf(old);
  const stamp = stampIn(sections);
  if (!stamp || !isUntouched(old, sections)) return [];
  return draft.rewriteValue(stamp, stampOf(name, settings ?? pairsIn(sections), teamOf(sections)));
}

export function addSections(draft: Draft, sections: Synced[]): void {
  const format = ({ kind, name, settings, team }: Synced) => [
    formatHeader('config', name, kind),
    ...settings.flatMap(([key, value]) => formatSetting(key, value)),
    `${kind === 'sso-session' ? SESSION_STAMP : SYNC_STAMP} = ${stampOf(name, settings, team)}`,
  ];
  if (sections.length > 0) draft.apply([draft.append(sections.map(format))]);
}

/** Changes only the lines that differ, so the user's comments stay. Each section must be an untouched one. */
export function updateSections(draft: Draft, updates: Synced[]): void {
  const sectionsOf = ({ name, kind }: Synced) => draft.parsed.sectionsOf(name, kind);
  draft.apply(updates.flatMap((update) => editsTowards(draft, sectionsOf(update), new Map(update.settings))));
  draft.apply(
    updates.flatMap((update) => {
      const stamp = stampIn(sectionsOf(update));
      return stamp ? draft.rewriteValue(stamp, stampOf(update.name, pairsIn(sectionsOf(update)), update.team)) : [];
    }),
  );
}

function editsTowards(draft: Draft, sections: IniSection[], wanted: Map<string, string>): LineEdit[] {
  const missing = new Map(wanted);
  const edits = settingsIn(sections).flatMap((setting) => {
    const lines = [setting, ...(setting.continuation ?? [])];
    const value = wanted.get(setting.key);
    if (value?.split('\n').length !== lines.length) return lines.map(({ line }) => removeLines(line, line));
    missing.delete(setting.key);
    return draft.rewriteValue(setting, value);
  });
  const line = stampIn(sections)?.line ?? 0;
  const insert = [...missing].flatMap(([key, value]) => formatSetting(key, value));
  return [...edits, { line, remove: 0, insert: insert.map((text) => draft.indentOf(line) + text) }];
}
