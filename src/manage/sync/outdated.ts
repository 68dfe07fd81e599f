// The synced profiles whose names no longer say what they are, as after an account was renamed in the portal.

import { SYNCED_REGION } from '../../profiles/settings.js';
import type { Draft } from '../draft.js';
import { keyOf, profilesOf, settingsFor, type Discovery } from './edit.js';
import { couldBeNameOf, type Namer, type Offer } from './names.js';
import { USUAL_NAMING } from './naming.js';
import { REGION_MARK } from './regions.js';
import { newNamesFor } from './rename.js';
import { pairsIn, stampIn, stampOf } from './stamp.js';

export interface Outdated {
  name: string;
  /** What `--rename` would call it. */
  newName: string;
  accountName: string;
}

export function outdatedNames(config: Draft, discovery: Discovery, newNamer: () => Namer): Outdated[] {
  const offers = new Map(discovery.offers.map((offer) => [keyOf(offer), offer]));
  // `--name` leaves the usual names on purpose. A team's patterns and roles need the team's.
  const fits = (offer: Offer, name: string) =>
    couldBeNameOf(offer, name) ||
    (!offer.isOfTeam && couldBeNameOf({ ...offer, template: USUAL_NAMING.template }, name));
  const odd = profilesOf(config, discovery.session).flatMap(({ name, key, isSynced }) => {
    const offer = offers.get(key);
    return offer && isSynced && !fits(offer, name) && isNamedBySync(config, name, offer, discovery)
      ? { name, offer }
      : [];
  });
  const newNames = new Map(odd.length > 0 ? newNamesFor(config, discovery, newNamer()) : []);
  return odd.flatMap(({ name, offer: { accountName } }) => {
    const newName = newNames.get(name);
    return newName ? { name, newName, accountName } : [];
  });
}

/** The stamp covers the name. So if it fits what `sync` would have written, any edit was to a setting. */
function isNamedBySync(config: Draft, name: string, offer: Offer, discovery: Discovery): boolean {
  const sections = config.parsed.sectionsOf(name);
  const written = new Map(pairsIn(sections));
  const mark = written.has(SYNCED_REGION) ? [REGION_MARK] : [];
  const regions = [written.get('region') ?? '', discovery.region];
  return regions.some((region) => stampIn(sections)?.value === stampOf(name, [...settingsFor(offer, region), ...mark]));
}
