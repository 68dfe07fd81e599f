// The copies that a team's folder no longer has.

import type { Catalogue } from '../../profiles/catalogue.js';
import { valueOf } from '../../profiles/entry.js';
import type { SectionKind } from '../../profiles/formats/aws-file.js';
import { sessionOfTeam } from '../../profiles/teams/membership.js';
import type { Team } from '../../profiles/teams/record.js';
import type { Draft } from '../draft.js';
import { syncedNamesOf } from '../sync/edit.js';
import { sortOutStale, type Kept } from '../sync/prune.js';
import { isUntouched, pairsIn, teamOf, updateSections, type Synced } from '../sync/stamp.js';
import type { Section } from './folder.js';

export interface SectionName {
  kind: SectionKind;
  name: string;
}

export interface Gone {
  /** `--prune` removes these. */
  free: SectionName[];
  kept: (Kept & SectionName)[];
}

const NAMED_BY = { 'sso-session': 'sso_session', services: 'services' } as const;

export function namesOf(sections: SectionName[], kind: SectionKind): string[] {
  return sections.flatMap((one) => (one.kind === kind ? one.name : []));
}

export function copiesOf({ parsed }: Draft, team: Team, kind: SectionKind): string[] {
  return parsed.names(kind).filter((name) => teamOf(parsed.sectionsOf(name, kind)) === team.name);
}

/** A session that this team no longer has passes to another team that has it. */
export function handOverSessions(config: Draft, team: Team, sections: Section[], others: Team[]): void {
  const updates = copiesOf(config, team, 'sso-session').flatMap((name): Synced | [] => {
    const written = config.parsed.sectionsOf(name, 'sso-session');
    const heir = others.find((other) => sessionOfTeam(other, config.parsed, name));
    if (!heir || namesOf(sections, 'sso-session').includes(name) || !isUntouched(name, written)) return [];
    return { kind: 'sso-session', name, settings: pairsIn(written), team: heir.name };
  });
  updateSections(config, updates);
}

/** With a session go the profiles that its portal gave, unless another team has that session too. */
export async function findGone(
  config: Draft,
  catalogue: Catalogue,
  team: Team,
  { sections, others }: { sections: Section[]; others: Team[] },
): Promise<Gone> {
  const wanted = new Set([
    ...sections.map(({ kind, name }) => `${kind} ${name}`),
    ...others.flatMap(({ sessions }) => sessions.map(({ name }) => `sso-session ${name}`)),
  ]);
  const goneOf = (kind: SectionKind) => copiesOf(config, team, kind).filter((name) => !wanted.has(`${kind} ${name}`));
  const stale = [...goneOf('profile'), ...goneOf('sso-session').flatMap((session) => syncedNamesOf(config, session))];
  const profiles = await sortOutStale(catalogue, stale);

  const gone: Gone = {
    free: profiles.free.map((name) => ({ kind: 'profile', name })),
    kept: profiles.kept.map((one) => ({ kind: 'profile', ...one })),
  };
  const leaving = new Set(profiles.free);
  for (const kind of ['sso-session', 'services'] as const) {
    for (const name of goneOf(kind)) {
      const needs = (one: string) => valueOf(catalogue.inAwsFiles(one).settings, NAMED_BY[kind]) === name;
      const user = catalogue.declaredNames().find((one) => !leaving.has(one) && needs(one));
      const isEdited = !isUntouched(name, config.parsed.sectionsOf(name, kind));
      if (user || isEdited) gone.kept.push({ kind, name, reason: user ? `it is needed by ${user}` : 'it was edited' });
      else gone.free.push({ kind, name });
    }
  }
  return gone;
}
