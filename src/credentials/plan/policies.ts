// What narrows a label: `--policy-arn`, and `awsenv_policy_arn` in its profile or in those that it is an alias of.
// The plan's request has the outcome, so whatever repeats that request is narrowed too.

import { provenAccount } from '../../profiles/account-settings.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { settingOf, type Setting } from '../../profiles/entry.js';
import { listLabels } from '../../profiles/listing.js';
import { sourceKindOf, type Profile } from '../../profiles/profile.js';
import { POLICY, rowOf } from '../../profiles/settings.js';
import { describeOrigin, Failure, failureAt, UsageFailure } from '../../system/errors.js';
import type { Plan, Request, Step } from '../types.js';
import type { Chain } from './chain.js';

const MOST_POLICIES = 10;
const MOST_LABELS_NAMED = 8;

/** The one answer, for a plan and for the record of a launch or an export. */
export const isNarrowed = (one: { request: Request } | undefined) => one?.request.policyArns !== undefined;

/** In one order, so that the same policies make the same session. `setting` is where they stand, unless typed. */
export function checkedPolicies(arns: string[], setting?: Setting): string[] {
  const refuse = (why: string, hint: string) =>
    setting ? failureAt(setting, `${POLICY}: ${why}`, hint) : new UsageFailure(`--policy-arn: ${why}`, hint);
  if (!arns.every((arn) => /^arn:[a-z-]+:iam::(aws|\d{12}):policy\/[!-~]+$/.test(arn))) {
    const form = setting ? ', with no quotes, and commas between several' : '';
    throw refuse('that is not the ARN of a policy', `Write it like arn:aws:iam::aws:policy/ReadOnlyAccess${form}.`);
  }
  const policies = [...new Set(arns)].sort();
  if (policies.length <= MOST_POLICIES) return policies;
  throw refuse(`STS takes ${MOST_POLICIES} at most`, 'Merge some of the policies into one.');
}

interface Narrowing {
  arns: string[];
  /** The line that has saved them, if they were not only typed. */
  setting?: Setting;
}

/** What narrows the label's last role. */
export function narrowingOf({ path }: Chain, typed: string[] | undefined): Narrowing | undefined {
  const saved = savedIn(linksOf(path)[0] ?? []);
  return typed ? { arns: within(saved, { arns: typed }).arns, setting: saved?.setting } : saved;
}

/** A source gives the next role what a launch of it would give, so its own role is narrowed. */
export function sourcePolicies({ path, roles }: Chain): Map<Profile, string[]> {
  const policies = new Map<Profile, string[]>();
  for (const link of linksOf(path).slice(1)) {
    const [source, saved] = [link.at(-1) as Profile, savedIn(link)];
    if (!saved) continue;
    if (roles.includes(source) || sourceKindOf(source) === 'web-identity') policies.set(source, saved.arns);
    // A source with keys has its own role passed over, and the policy is that role's.
    else if (sourceKindOf(source) !== 'role') throw noRoleIn(link[0]?.name ?? source.name, saved);
  }
  return policies;
}

export const canBeNarrowed = (steps: Step[]) => ['role', 'web-identity'].includes(steps.at(-1)?.kind ?? '');

/** The same steps, with fewer rights at their end. */
export function narrowed(steps: Step[], policyArns: string[] | undefined): Step[] {
  return policyArns ? steps.with(-1, { ...steps.at(-1), policyArns } as Step) : steps;
}

/** Identity Center takes no policy, but the user may have a permission set with fewer rights. */
export async function cannotNarrow(catalogue: Catalogue, chain: Chain, narrowing: Narrowing): Promise<Failure> {
  const { source, path } = chain;
  if (source.kind !== 'sso' || !catalogue.mayOpen) return noRoleIn(path[0].name, narrowing);
  const others = (await listLabels(catalogue, true))
    .map(({ profile }) => profile)
    .filter((one) => provenAccount(one) === source.accountId && !path.some(({ uri }) => uri === one.uri))
    .map(({ name }) => name);
  const more = others.length > MOST_LABELS_NAMED ? `, and more in awsenv list ${source.accountId}` : '';
  const instead =
    others.length > 0
      ? `Your other labels in account ${source.accountId} may have fewer rights: ${others.slice(0, MOST_LABELS_NAMED).join(', ')}${more}`
      : `You have no other label in account ${source.accountId}. If you have a read-only permission set there, awsenv sync adds it.`;
  return noRoleIn(path[0].name, narrowing, `Identity Center takes no policy. ${instead}`);
}

/** Other tools take such a setting. No AWS client reads one, and neither does awsenv. */
export function unreadPolicies(plan: Plan): string[] {
  if (isNarrowed(plan)) return [];
  const looksLikePolicy = (key: string, value: string) =>
    /(^|[_-])polic(y|ies)([_-]?arns?)?$/.test(key) || /^["'[]*arn:[a-z-]+:iam::\w+:policy\//.test(value);
  return plan.chain.path.flatMap(({ name, settings }) =>
    [...settings]
      .filter(([key, { value }]) => value && !rowOf(key) && !key.startsWith('awsenv_') && looksLikePolicy(key, value))
      .map(([key, setting]) => `${describeOrigin(setting)}: ${key} does not narrow ${name}; for that, write ${POLICY}`),
  );
}

/** The path in pieces. Each is one profile with credentials of its own making, after the aliases that stand for it. */
function linksOf(path: Profile[]): Profile[][] {
  const links: Profile[][] = [];
  for (const [index, profile] of path.entries()) {
    const before = path[index - 1];
    if (before && sourceKindOf(before) === 'alias') links.at(-1)?.push(profile);
    else links.push([profile]);
  }
  return links;
}

function savedIn(link: Profile[]): Narrowing | undefined {
  const settings = link.flatMap((profile) => settingOf(profile.settings, POLICY) ?? []);
  // A policy's name may hold a comma.
  const arnsIn = ({ value }: Setting) => value.replace(/\s*,$/, '').split(/\s*,\s*(?=arn:)/);
  const saved = settings.map((setting): Narrowing => ({ arns: checkedPolicies(arnsIn(setting), setting), setting }));
  return saved.reduceRight<Narrowing | undefined>(within, undefined);
}

/** A session has the rights of all its policies together, so one more policy could only add to the saved ones. */
function within(saved: Narrowing | undefined, wanted: Narrowing): Narrowing {
  const added = saved && wanted.arns.find((arn) => !saved.arns.includes(arn));
  if (!added || !saved.setting) return wanted;
  const why = `${added} is none of the policies of ${describeOrigin(saved.setting)}, and could give more rights`;
  const hint = 'Nothing was run. Name only policies of that line, or narrow a label that has none saved.';
  throw wanted.setting ? failureAt(wanted.setting, why, hint) : new Failure(why, hint);
}

function noRoleIn(label: string, { setting }: Narrowing, more = ''): Failure {
  const why = `cannot narrow ${label}, which ends in no role that awsenv assumes`;
  const wayOut = setting
    ? 'Nothing was run. Give it a source_profile that has a role_arn, or remove this line.'
    : 'Nothing was run. Add --role-arn ARN, or name a label that has a role_arn.';
  const hint = `${wayOut}\n${more}`.trim();
  return setting ? failureAt(setting, `${POLICY} ${why}`, hint) : new Failure(`--policy-arn ${why}`, hint);
}
