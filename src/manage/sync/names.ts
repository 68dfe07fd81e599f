import transliterate from '@sindresorhus/transliterate';
import { compareText } from '../../profiles/listing.js';
import type { Assignment } from '../../sso/discovery.js';
import { groupBy } from '../../system/group.js';
import type { Naming } from './naming.js';

const LONGEST_PART = 64;

/** A role that the portal offers, with what is needed to name it. */
export interface Offer extends Assignment, Naming {
  session: string;
  /** Its name should be the one that the user's colleagues have, since the team's patterns and roles go by that. */
  isOfTeam: boolean;
}

/** A name that says more than its template asked for. */
export interface Departure {
  name: string;
  why: 'namesake' | 'letters' | 'sessions' | 'roles';
}

/** Gives names that say enough to tell apart the offers of every organisation, and the profiles that exist. */
export class Namer {
  /** Of the names that it has newly given. */
  readonly departures: Departure[] = [];
  private readonly offersOfStem: Map<string, Offer[]>;
  private readonly offersOfAccount: Map<string, Offer[]>;
  private readonly knownRoles: Set<string>;

  /**
   * `existing` holds the account and role of each Identity Center profile. `taken` grows by the new names. A name in
   * `earlier` can only go back to the profile that once had it.
   */
  constructor(
    offers: Offer[],
    private readonly existing: Map<string, Partial<Assignment>>,
    private readonly taken: Set<string>,
    private readonly earlier: Map<string, string>,
  ) {
    this.offersOfStem = groupBy(offers, (offer) => plainName({ ...offer, roleName: '' }));
    this.offersOfAccount = groupBy(offers, ({ accountId }) => accountId);
    this.knownRoles = new Set([...existing.values()].map(({ roleName = '' }) => roleName));
  }

  /** `present` has the name of each offer that has a profile already. It may keep that name. */
  name(wanted: Offer[], present?: Map<Offer, string>): Map<string, Offer> {
    // Offers are named in a fixed order, since the portal promises none.
    const order = (a: Offer, b: Offer) => compareText(a.accountId, b.accountId) || compareText(a.roleName, b.roleName);
    const named = wanted.toSorted(order).map((offer) => [this.freeName(offer, present?.get(offer)), offer] as const);
    return new Map(named.sort(([a], [b]) => compareText(a, b)));
  }

  private freeName(offer: Offer, own?: string): string {
    const { accountId, accountName, roleName, session } = offer;
    let { template } = offer;
    const siblings = this.offersOfAccount.get(accountId) ?? [];
    if (!template.includes('{role}') && siblings.some((one) => one.roleName !== roleName)) template += '-{role}';
    const isInSeveralSessions = !offer.isOfTeam && siblings.some((one) => one.session !== session);
    if (!template.includes('{session}') && isInSeveralSessions) template = `{session}-${template}`;
    const long = plainName({ ...offer, template: withId(template) });
    const losesLetters =
      template.includes('{account}') && (!slug(accountName) || hasUntransliterableLetters(accountName));
    const short = plainName({ ...offer, template });
    let name = losesLetters || this.couldMeanAnotherAccount(offer) ? long : short;
    for (let serial = 1; !this.isFree(name, own); serial++) {
      name = serial === 1 ? long : `${long}-${serial}`;
    }
    this.taken.add(name);
    if (name !== own && (name !== plainName(offer) || (losesLetters && !template.includes('{id}')))) {
      const ofTemplate = isInSeveralSessions && !offer.template.includes('{session}') ? 'sessions' : 'roles';
      this.departures.push({ name, why: losesLetters ? 'letters' : name === short ? ofTemplate : 'namesake' });
    }
    return name;
  }

  private isFree(name: string, own: string | undefined): boolean {
    return name === own || (name !== 'default' && !this.taken.has(name) && (this.earlier.get(name) ?? own) === own);
  }

  private couldMeanAnotherAccount(offer: Offer): boolean {
    const isOthers = (roleName: string) =>
      (this.existing.get(plainName({ ...offer, roleName }))?.accountId ?? offer.accountId) !== offer.accountId;
    const namesakes = this.offersOfStem.get(plainName({ ...offer, roleName: '' })) ?? [];
    return namesakes.some(({ accountId }) => accountId !== offer.accountId) || [...this.knownRoles].some(isOthers);
  }
}

/** The name that the template gives where nothing clashes. */
export function plainName({ template, shortRoles, session, accountId, accountName, roleName }: Offer): string {
  const parts = {
    session: slug(session) || 'sso',
    account: slug(accountName),
    id: accountId,
    role: shortRoles.get(roleName.toLowerCase()) ?? (slug(roleName) || 'role'),
  };
  const shape = parts.account ? template : withId(template).replace(/\{account\}[-_./:]?|[-_./:]\{account\}$/g, '');
  return shape.replace(/\{(\w+)\}/g, (_, part: keyof typeof parts) => parts[part]);
}

/** Whether the offer could have got this name, with all that a clash adds to a name. */
export function couldBeNameOf(offer: Offer, name: string): boolean {
  const templates = [offer.template, `${offer.template}-{role}`]
    .flatMap((one) => [one, `{session}-${one}`])
    .flatMap((one) => [one, withId(one)]);
  return templates.some((template) => [name, name.replace(/-\d+$/, '')].includes(plainName({ ...offer, template })));
}

function withId(template: string): string {
  if (template.includes('{id}')) return template;
  return template.includes('{account}') ? template.replace('{account}', '{account}-{id}') : `${template}-{id}`;
}

/** The stem, or where that is taken, the stem with the first number that is not. */
export function numbered(stem: string, taken: Set<string>): string {
  let name = stem;
  for (let serial = 2; taken.has(name); serial++) name = `${stem}-${serial}`;
  return name;
}

const slugs = new Map<string, string>();

/** A slug holds only what every AWS SDK reads in a header and no shell needs quoted. */
export function slug(text: string): string {
  const known = slugs.get(text);
  if (known !== undefined) return known;
  const made = (inLatin(text).match(/[a-z0-9]+/g) ?? []).join('-').slice(0, LONGEST_PART).replace(/-$/, '');
  slugs.set(text, made);
  return made;
}

/** Han, for one, has no spelling that holds for every language that uses it. */
function hasUntransliterableLetters(text: string): boolean {
  return /(?![a-z0-9])[\p{L}\p{N}]/u.test(inLatin(text));
}

function inLatin(text: string): string {
  const bare = text
    .normalize('NFKD')
    .replace(/(?<=[a-z])\p{M}+/giu, '')
    .normalize('NFC');
  return bare
    .replace(/(?:(?![ -~])[\p{L}\p{N}])+/gu, (letters) => transliterate(letters))
    .replace(/\p{M}/gu, '')
    .toLowerCase();
}
