// Brings the copies of one folder's sections up to date. Nothing that the user wrote or edited is changed.

import { quote } from 'shlex';
import type { Catalogue } from '../../profiles/catalogue.js';
import { useIn } from '../../profiles/default-profile.js';
import { pickSettings, settingOf, valueOf, type Settings } from '../../profiles/entry.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import { INCLUDE_SETTINGS } from '../../profiles/peer-settings.js';
import { isSameAddress } from '../../profiles/portal-address.js';
import { presentNames } from '../../profiles/renamed.js';
import { STAMPS, SYNCED_REGION } from '../../profiles/settings.js';
import { isLabelOf } from '../../profiles/teams/membership.js';
import type { Team } from '../../profiles/teams/record.js';
import { describeOrigin, failureAt } from '../../system/errors.js';
import type { Draft } from '../draft.js';
import { withNewNames } from '../rename-profiles.js';
import { addSections, isUntouched, stampIn, teamOf, updateSections, type Synced } from '../sync/stamp.js';
import type { Section } from './folder.js';
import { isHarmlessName } from './harmless.js';
import { concernsOfSection, describeLine } from './review.js';

export interface Surroundings {
  /** The user's files before this run. */
  before: Catalogue;
  /** The names that those have, in any place. */
  taken: Set<string>;
  /** The other teams that are followed in this config. */
  others: Team[];
}

export interface Copied {
  added: Section[];
  updated: Section[];
  leftAlone: { section: Section; reason: string }[];
  concerns: string[];
}

export class Copier {
  private readonly sections: Section[];
  private readonly earlierNames: Map<string, string>;

  constructor(
    private readonly config: Draft,
    private readonly team: Team,
    sections: Section[],
    private readonly around: Surroundings,
  ) {
    this.earlierNames = presentNames(around.before.context, config.parsed);
    // The user's config may have other names for the labels that the folder draws on.
    const names = new Map(this.earlierNames);
    for (const { name, kind } of sections) if (kind === 'profile') names.delete(name);
    const former = useIn(config.parsed)?.former;
    if (former) names.set('default', former);
    this.sections = sections.map((section) => ({
      ...section,
      settings: new Map(
        [...section.settings].map(([key, one]) => [key, { ...one, value: withNewNames(key, one.value, names) }]),
      ),
    }));
  }

  /** A Failure comes before any edit. */
  copy(): Copied {
    for (const section of this.sections) this.checkSession(section);
    const copied: Copied = { added: [], updated: [], leftAlone: [], concerns: [] };
    const updates: Synced[] = [];
    for (const section of this.sections) {
      const reason = this.reasonToLeave(section);
      const copy = this.copyOf(section);
      if (reason) {
        if (section.kind === 'profile' || !hasAll(copy, section.settings)) copied.leftAlone.push({ section, reason });
      } else if (!copy) {
        copied.added.push(section);
        copied.concerns.push(...this.concernsOfNew(section), ...concernsOfSection(section, undefined));
      } else {
        const isSame = copy.size === section.settings.size && hasAll(copy, section.settings);
        if (!isSame) copied.updated.push(section);
        if (!isSame || teamOf(this.writtenAs(section)) !== this.team.name) updates.push(this.synced(section));
        copied.concerns.push(...concernsOfSection(section, copy));
      }
    }
    updateSections(this.config, updates);
    addSections(
      this.config,
      copied.added.map((section) => this.synced(section)),
    );
    return copied;
  }

  private writtenAs({ name, kind }: Section) {
    return this.config.parsed.sectionsOf(name, kind);
  }

  /** The settings of the user's section, without what `sync` adds to a copy. */
  private copyOf(section: Section): Settings | undefined {
    const written = this.writtenAs(section);
    const { settings } = this.config.parsed.buildEntry(section.name, written);
    const added = [...STAMPS, ...(settings.has(SYNCED_REGION) ? [SYNCED_REGION, 'region'] : [])];
    return written.length > 0 ? pickSettings(settings, (key) => !added.includes(key)) : undefined;
  }

  private synced({ kind, name, settings }: Section): Synced {
    return { kind, name, settings: [...settings].map(([key, { value }]) => [key, value]), team: this.team.name };
  }

  private checkSession(section: Section): void {
    const { kind, name, settings } = section;
    const { parsed } = this.config;
    const named = kind === 'profile' ? settingOf(settings, 'sso_session') : undefined;
    const isUsers = (session: string) =>
      parsed.entry(session, 'sso-session') && teamOf(parsed.sectionsOf(session, 'sso-session')) !== this.team.name;
    if (named && !this.hasSession(named.value) && !isUsers(named.value)) {
      throw failureAt(named, 'sso_session names no [sso-session]', 'Add that section to the file, or mend the name.');
    }
    const written = kind === 'sso-session' ? parsed.entry(name, kind) : undefined;
    const urlIn = (one: Settings) => valueOf(one, 'sso_start_url') ?? '';
    if (!written || isSameAddress(urlIn(written.settings), urlIn(settings))) return;
    if (teamOf(this.writtenAs(section)) === this.team.name && !this.reasonToLeave(section)) return;
    throw failureAt(
      section,
      `the session ${name} is for ${urlIn(settings)}, but ${describeOrigin(written)} has one of that name for ${urlIn(written.settings)}`,
      'Give one of the two another name, in its header and in each sso_session line.',
    );
  }

  private hasSession(name: string | undefined): boolean {
    return this.team.sessions.some((session) => session.name === name);
  }

  private reasonToLeave(section: Section): string | undefined {
    const { kind, name } = section;
    const written = this.writtenAs(section);
    if (written.length === 0) {
      const isTaken = this.around.taken.has(name) || this.config.parsed.typosFor(name).length > 0;
      return kind === 'profile' && isTaken ? 'you have a label of that name' : undefined;
    }
    if (!stampIn(written)) return 'you wrote it';
    if (!isUntouched(name, written)) return 'you edited it';
    const owner = teamOf(written);
    if (owner === undefined) {
      const session = valueOf(this.copyOf(section) ?? new Map(), 'sso_session');
      return this.hasSession(session) ? undefined : `it is from the portal of ${session}`;
    }
    const other = this.around.others.find((one) => one.name === owner);
    if (!other) return undefined;
    return `it is from ${other.folder}; if that has moved, run awsenv sync --from ${quote(other.folder)} --forget`;
  }

  /** A new name may hide another meaning of it, or stand for a label that is not the team's. */
  private concernsOfNew(section: Section): string[] {
    const { kind, name, settings } = section;
    if (kind !== 'profile') return [];
    const { before, taken } = this.around;
    const header = formatHeader('config', name);
    const prefixes = before.places.map(({ prefix }) => prefix);
    const hides = this.earlierNames.has(name) || !isHarmlessName(name, prefixes);
    const isUsersOwn = (label: string) =>
      [label, label.slice(label.indexOf('/') + 1)].some(
        (one) => taken.has(one) && !isLabelOf(this.team, this.config.parsed, before.inAwsFiles(one).settings),
      );
    const keys = [...INCLUDE_SETTINGS, ...(settingOf(settings, 'role_arn') ? [] : ['source_profile'])];
    const borrowed = pickSettings(settings, (key, { value }) => keys.includes(key) && isUsersOwn(value));
    return [
      ...(hides ? [`${describeOrigin(section)}: ${header} takes a name that means something else now`] : []),
      ...[...borrowed].map(([key, setting]) => `${describeLine(header, key, setting)}\n(a label of your own)`),
    ];
  }
}

function hasAll(written: Settings | undefined, wanted: Settings): boolean {
  return [...wanted].every(([key, { value }]) => written?.get(key)?.value === value);
}
