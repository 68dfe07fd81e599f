// What `list` and the picker tell of a label, as far as its settings and `awsenv.ini` say it.

import { MAX_CHAIN_LINKS } from '../system/limits.js';
import { likelyAccount } from './account-settings.js';
import type { Catalogue } from './catalogue.js';
import { valueOf, type Settings } from './entry.js';
import { sourceKindOf, type Profile } from './profile.js';
import { soundRegionIn } from './region-names.js';
import type { Rules } from './rules.js';
import { DESCRIPTION, GRANTED_DESCRIPTION } from './settings.js';

export interface LabelDetails {
  account?: string;
  region?: string;
  /** The sso-session that its credentials come from, also through roles. */
  session?: string;
  description?: string;
}

export function detailsOf(
  catalogue: Catalogue,
  rules: Rules | undefined,
  profile: Profile,
  account = likelyAccount(profile),
): LabelDetails {
  // With thousands of labels, the sections are tried only if one has something to show.
  const hasDetails = rules && (rules.mention('region') || rules.mention(DESCRIPTION));
  const { settings } = hasDetails ? rules.applyTo(profile, account) : profile;
  return {
    account,
    region: soundRegionIn(settings),
    session: sessionOf(catalogue, profile),
    description: descriptionIn(profile.settings) ?? descriptionIn(settings),
  };
}

/** One session says nothing about any label. */
export function hasSeveralSessions(labels: LabelDetails[]): boolean {
  return new Set(labels.flatMap(({ session }) => session ?? [])).size > 1;
}

function descriptionIn(settings: Settings): string | undefined {
  return (valueOf(settings, DESCRIPTION) ?? valueOf(settings, GRANTED_DESCRIPTION))?.replaceAll('\n', ' ').trim();
}

function sessionOf(catalogue: Catalogue, profile: Profile, depth = 0): string | undefined {
  const kind = sourceKindOf(profile, depth > 0);
  if (kind === 'sso') return valueOf(profile.settings, 'sso_session');
  const source = kind === 'role' || kind === 'alias' ? valueOf(profile.settings, 'source_profile') : undefined;
  return source && depth < MAX_CHAIN_LINKS ? sessionOf(catalogue, catalogue.inAwsFiles(source), depth + 1) : undefined;
}
