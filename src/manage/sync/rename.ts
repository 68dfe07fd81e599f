// `sync --rename`. It is done whole or not at all, so whatever could not follow a new name stops it.

import { declaredEnv } from '../../launch/environment/label-env.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { storedNameOf } from '../../profiles/default-profile.js';
import { describeDependants, findDependants } from '../../profiles/dependants.js';
import type { Setting } from '../../profiles/entry.js';
import { variablesIn } from '../../profiles/own-values.js';
import { renamesNote } from '../../profiles/renamed.js';
import type { Context } from '../../system/context.js';
import { describeOrigin, Failure, failureAt, failureOrThrow, ifWritable, withHint } from '../../system/errors.js';
import { changeTogether } from '../../system/files/change-together.js';
import { groupBy } from '../../system/group.js';
import { say } from '../../system/terminal/output.js';
import { confirmAction } from '../../system/terminal/questions.js';
import type { Draft } from '../draft.js';
import { renameSections, repoint, type NewNames } from '../rename-profiles.js';
import { distinct, keyOf, profilesOf, type Discovery } from './edit.js';
import { plainName, type Namer } from './names.js';
import { ruledRegion } from './regions.js';
import { isUntouched, restamp } from './stamp.js';

const NOTHING = 'Nothing was changed.';

/** The synced profiles that the template would call otherwise. One whose access is gone keeps its name. */
export function newNamesFor(config: Draft, { session, offers }: Discovery, namer: Namer): [string, string][] {
  const synced = profilesOf(config, session).filter(
    ({ name, isSynced }) => isSynced && storedNameOf(name) !== 'default',
  );
  const byKey = groupBy(synced, ({ key }) => key);
  const present = new Map(
    distinct(offers).flatMap((offer) => {
      // A copy of a profile has the stamp too, and keeps the name that the user gave it.
      const names = (byKey.get(keyOf(offer)) ?? []).map(({ name }) => name);
      const original = names.find((name) => isUntouched(name, config.parsed.sectionsOf(name))) ?? names[0];
      const name = names.find((one) => one === plainName(offer)) ?? original;
      return name === undefined ? [] : [[offer, name] as const];
    }),
  );
  return [...namer.name([...present.keys()], present)].flatMap(([name, offer]): [string, string][] => {
    const old = present.get(offer) ?? name;
    return old === name ? [] : [[old, name]];
  });
}

/** Renames the profiles' sections in one of the two files, and each line there that names them. */
export function applyNewNames(draft: Draft, names: NewNames): void {
  if (names.size === 0) return;
  const { parsed } = draft;
  draft.apply([
    ...[...names].flatMap(([old, name]) => [
      ...renameSections(draft, parsed.sectionsOf(old), name),
      ...restamp(draft, old, name),
    ]),
    ...repoint(draft, parsed.sections, names),
  ]);
}

/** Fails unless the files after the rename do all that they did before it. */
export async function refuseLosses(before: Catalogue, after: Catalogue, names: NewNames): Promise<void> {
  if (names.size === 0) return;
  const dependantsOf = await findDependants(after);
  const fileOfNamesake = new Map((await after.entriesElsewhere()).map(({ name, file }) => [name, file]));
  for (const [old, name] of names) {
    const cannot = `${old} cannot become ${name}`;
    const dependants = dependantsOf(old);
    if (dependants.length > 0) {
      throw new Failure(
        `${cannot}: it is named where awsenv cannot rewrite it, by ${describeDependants(dependants)}`,
        `${NOTHING} Write the new name there, and run this again.`,
      );
    }
    if (fileOfNamesake.has(old)) {
      throw new Failure(
        `${cannot}: its name would pass to the one in ${fileOfNamesake.get(old)}`,
        `${NOTHING} Rename or remove that one first.`,
      );
    }
    refuseLostSettings(before, after, old, name, cannot);
  }
  // A profile is guarded by the names of those that it includes.
  for (const name of before.declaredNames().filter((one) => !names.has(one))) {
    const included = before.awsParts(name).guardedLike?.find((one) => names.has(one));
    if (included) refuseLostSettings(before, after, name, name, `${included} cannot become ${names.get(included)}`);
  }
}

function refuseLostSettings(before: Catalogue, after: Catalogue, old: string, name: string, cannot: string): void {
  const now = settingsFromRules(after, name);
  for (const [key, setting] of settingsFromRules(before, old)) {
    if (now.get(key)?.value === setting.value) continue;
    throw failureAt(
      setting,
      `${cannot}: ${old === name ? name : 'it'} would lose this ${key}, under [${setting.rule}]`,
      `${NOTHING} Add a section for the new names, or for the account's id, and run this again.`,
    );
  }
}

/** The variables whose value has the name of a label in it. It may be where a program keeps that label's state. */
export function variablesThatMove(before: Catalogue, names: NewNames): string[] {
  const moving = [...names.keys()]
    .flatMap((old) => [...declaredEnv(before, { profile: before.rules.applyTo(before.inAwsFiles(old)) })])
    .filter(([, { value }]) => value.includes('{label}'));
  return [...new Set(moving.map(([name, setting]) => `${name} (${describeOrigin(setting)})`))];
}

export async function confirmMovedVariables(context: Context, variables: string[], yes: boolean): Promise<void> {
  if (variables.length === 0) return;
  say(`warning: the new names change ${variables.join(', ')}, through {label}`);
  say('what a program keeps under an old value, such as a Terraform state, stays there until you move it');
  await confirmAction(context, 'Rename the profiles', yes);
}

/** The settings and variables that a profile has from `awsenv.ini`. */
function settingsFromRules(catalogue: Catalogue, name: string): Map<string, Setting> {
  const { settings } = catalogue.rules.applyTo(catalogue.inAwsFiles(name));
  const block = settings.get('awsenv_env');
  const variables = block?.rule || block?.beneath ? variablesIn(block) : [];
  const all = new Map([...settings, ...variables]);
  // `sync` has written that region into the profile, and would take it back.
  const region = ruledRegion(catalogue, name);
  if (region && region.value === settings.get('region')?.value) all.set('region', region);
  return new Map([...all].filter(([key, { rule, value }]) => rule && value && key !== 'awsenv_env'));
}

/** Saves both files. The note is written first, since running shells need it, and so does a run after a kill. */
export function saveWithNewNames(context: Context, config: Draft, credentials: Draft, newNames: NewNames): void {
  const note = renamesNote(context, config.file);
  const earlier = note.read() ?? {};
  const names = [...new Map([...(earlier.names ?? []), ...newNames])];
  const unfinished = credentials.changes().length > 0 ? [...(earlier.unfinished ?? []), ...newNames] : undefined;
  try {
    if (newNames.size > 0) note.write({ names, unfinished });
  } catch (error) {
    throw withHint(failureOrThrow(error), NOTHING);
  }
  changeTogether(context, [...config.changes(), ...credentials.changes()]);
  if (unfinished ?? earlier.unfinished) ifWritable(() => note.write({ names }));
}
