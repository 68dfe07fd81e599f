// `region` in `awsenv.ini` goes into the synced profiles that nobody has edited, so that the AWS CLI has it too.

import { provenAccount } from '../../profiles/account-settings.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { settingOf, type Setting } from '../../profiles/entry.js';
import type { Rule } from '../../profiles/formats/awsenv-ini.js';
import { sourceKindOf } from '../../profiles/profile.js';
import { layered } from '../../profiles/rules.js';
import { SYNCED_REGION } from '../../profiles/settings.js';
import { failureOrThrow } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import type { Draft } from '../draft.js';
import { isInPartitionOf, regionOfSession } from './discover.js';
import { syncedNamesOf, type Discovery } from './edit.js';
import { isUntouched, pairsIn, teamOf, updateSections, type Pairs, type Synced } from './stamp.js';

/** It stands beside a region that came from `awsenv.ini`, so that `sync` can take that back. */
export const REGION_MARK: Pairs[number] = [SYNCED_REGION, 'awsenv.ini'];

/** What `awsenv.ini` gives the profile, whether or not it has a region of its own. */
export function ruledRegion(catalogue: Catalogue, name: string): Setting | undefined {
  const { rules } = catalogue;
  if (!rules.mention('region')) return undefined;
  const profile = catalogue.inAwsFiles(name);
  const account = provenAccount(profile);
  // Only a launch learns the account of any other profile, and so which sections hold.
  const isOfNoAccount = ({ accounts, settings }: Rule) => accounts.length === 0 || !settings.has('region');
  const isKnown = account || (sourceKindOf(profile) === 'process' && rules.all.every(isOfNoAccount));
  return isKnown ? settingOf(layered(rules.for(profile, account)), 'region') : undefined;
}

/** For the profiles of one portal. A fault in `awsenv.ini` stops every launch, but not a `sync`. */
export function updateRegions(config: Draft, catalogue: Catalogue, { session, region: usual }: Discovery): string[] {
  const ofSession = regionOfSession(config.parsed, session);
  const regionOf = (name: string) => {
    const region = ruledRegion(catalogue, name)?.value;
    if (!region || !isInPartitionOf(usual, region)) return undefined;
    if (!ofSession || ofSession === region) return region;
    notice(`the AWS CLI takes no region but that of [sso-session ${session}]; remove that line to use awsenv.ini's`);
    return undefined;
  };
  try {
    const names = syncedNamesOf(config, session);
    return writeRegions(config, new Map(names.map((name) => [name, regionOf(name)])), usual);
  } catch (error) {
    notice(`warning: no region was taken from awsenv.ini: ${failureOrThrow(error).message}`);
    return [];
  }
}

/** Gives the profiles that it has changed. `usual` is for one that `awsenv.ini` no longer gives a region. */
export function writeRegions(config: Draft, wanted: Map<string, string | undefined>, usual?: string): string[] {
  const updates = [...wanted].flatMap(([name, region]): Synced | [] => {
    const sections = config.parsed.sectionsOf(name);
    const written = new Map(pairsIn(sections));
    const isRight = region ? written.get('region') === region : !written.has(SYNCED_REGION);
    if (isRight || !isUntouched(name, sections)) return [];
    const others = [...written].filter(([key]) => key !== 'region' && key !== SYNCED_REGION);
    const lines: Pairs = region ? [['region', region], REGION_MARK] : usual ? [['region', usual]] : [];
    return { kind: 'profile', name, settings: [...others, ...lines], team: teamOf(sections) };
  });
  updateSections(config, updates);
  return updates.map(({ name }) => name);
}
