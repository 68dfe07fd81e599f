// The one gate. Every way to a label's credentials passes it, and nothing else weighs a guard.

import { provenAccount } from '../../profiles/account-settings.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { valueOf } from '../../profiles/entry.js';
import type { Profile } from '../../profiles/profile.js';
import { attempt, Failure, failureOrThrow } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { accountOfCredentials, accountOfLabel, isUnlearned, rememberedAccount, type Account } from '../account.js';
import { cacheKey, isFresh } from '../cache/cache.js';
import { withAliasSource } from '../plan/alias.js';
import { planInAccount } from '../plan/plan.js';
import { resolveCredentials, resolveSteps } from '../steps/resolve.js';
import type { Credentials, Plan } from '../types.js';
import { describeUnknown, objectionOfFolder, objectionOfSettings, type Entrant, type Objection } from './objection.js';
import { pinOf } from './pin.js';
import { requireSameAccount, startingAccount, type StartingIdentity } from './same-account.js';
import { accountsOfFolder, idleGuards, noticeChangedFolders } from './surroundings.js';

export interface Arrival {
  /** The user has confirmed beforehand. */
  yes: boolean;
  /** The caller takes no credentials now, so it can go on where their source fails. */
  isForLater?: boolean;
}

/** A label that stands at the gate. Its credentials can be had only through `pass`. */
export interface AtGate {
  /** With the sections of its account. */
  plan: Plan;
  /** The label's own account, where that is known. */
  account?: string;
  /** What the user must confirm, if anything. */
  objection?: Objection;
  /** Asks what the guards demand, unless `confirmTogether` has. The function that it gives makes the credentials. */
  pass: (isConfirmed?: boolean) => Promise<() => Promise<Credentials>>;
}

/** Learns the label's account, where a guard or a section needs it. The confirmation waits for `pass`. */
export async function approachGate(catalogue: Catalogue, wanted: Plan, { yes, isForLater }: Arrival): Promise<AtGate> {
  const { rules } = catalogue;
  const { request } = wanted;
  for (const { what } of await idleGuards(catalogue)) notice(`warning: ${what}`);
  await noticeChangedFolders(catalogue);
  const folder = await accountsOfFolder(catalogue, yes && !request.isDirectoryLabel);
  const isNeeded = (rules.hasAccounts && !(yes && isForLater)) || (folder && !request.roleArn);

  const early = new EarlyCredentials(wanted);
  const learning = isNeeded ? accountOfLabel(wanted, (length) => early.upTo(length)) : undefined;
  const found = await learning?.catch(failureOrThrow);
  const account = typeof found === 'string' ? found : undefined;
  const plan = await planInAccount(catalogue, wanted, account);

  // Where nothing can run, nothing is asked.
  const failure = isForLater ? undefined : early.failure;
  if (failure) return { plan, pass: () => Promise.resolve(() => Promise.reject(failure)) };

  const entrant = entrantOf(plan, found);
  const ofFolder = objectionOfFolder(folder, entrant);
  // Nobody has typed a label that the file chose.
  if (ofFolder && request.isDirectoryLabel) {
    throw new Failure(ofFolder.why, 'Nothing was run. Name a label of that account, or mend the label in that file.');
  }
  const objection = yes ? undefined : (ofFolder ?? objectionOfSettings(rules, entrant));

  const pass = async (isConfirmed = false) => {
    if (objection && !isConfirmed) await (await import('./confirm.js')).askForName(plan, objection);
    if (rules.hasAccounts && isUnlearned(found) && !request.roleArn && !isForLater) {
      notice(`warning: ${describeUnknown(plan.label, found)}, so no account's section of awsenv.ini holds`);
    }
    if (objection) early.dropIfDue();
    return async () => inLearnedAccount(plan, await early.for(plan), account);
  };
  return { plan, account, objection, pass };
}

/** Where several labels need a confirmation, one question serves them all. Tells whether it was asked and answered. */
export async function confirmTogether(gates: AtGate[]): Promise<boolean> {
  const guarded = gates.flatMap(({ plan, objection }) => (objection ? { plan, objection } : []));
  const distinct = [...new Map(guarded.map((one) => [`${one.plan.label} ${one.plan.title}`, one])).values()];
  if (distinct.length < 2) return false;
  await (await import('./confirm.js')).askForCount(distinct);
  return true;
}

/** A renewal asks for no confirmation. In place of that, it stays in the account that has passed the gate before. */
export async function passGateAgain(
  catalogue: Catalogue,
  wanted: Plan,
  start: StartingIdentity,
  learnStart?: (plan: Plan, renewed: Credentials) => Promise<void>,
): Promise<{ plan: Plan; credentials: Credentials }> {
  const ownAccount = () => (wanted.request.roleArn ? rememberedAccount(wanted) : startingAccount(start, wanted));
  const plan = await planInAccount(catalogue, wanted, catalogue.rules.hasAccounts ? ownAccount() : undefined);
  const credentials = await resolveCredentials(plan);
  await learnStart?.(plan, credentials);
  await requireSameAccount(start, plan, credentials);
  return { plan, credentials };
}

/** Whether the gate may ask for a confirmation, as far as that can be told with no call to AWS. */
export async function mayAsk(catalogue: Catalogue, plan: Plan): Promise<boolean> {
  const account = provenAccount(plan.profile) ?? rememberedAccount(plan) ?? new Failure('STS has not been asked');
  return hasObjection(catalogue, entrantOf(plan, account));
}

/** Whether a client that resolved this profile by itself would go past a guard. One that cannot be read counts. */
export async function isGuarded(catalogue: Catalogue, label: Profile): Promise<boolean> {
  const account = provenAccount(label);
  // A pin that repeats the source's account holds by itself.
  const isPinHeld = !valueOf(label.settings, 'aws_account_id') || attempt(() => pinOf(label))?.value === account;
  if (!account || !isPinHeld) return true;
  return hasObjection(catalogue, { title: label.name, label, request: {}, account });
}

async function hasObjection(catalogue: Catalogue, entrant: Entrant): Promise<boolean> {
  try {
    const folder = await accountsOfFolder(catalogue);
    return Boolean(objectionOfFolder(folder, entrant) ?? objectionOfSettings(catalogue.rules, entrant));
  } catch (error) {
    return Boolean(failureOrThrow(error));
  }
}

function entrantOf({ title, chain, request }: Plan, account: Account | undefined): Entrant {
  return { title, label: withAliasSource(chain.path), request, account };
}

/** A helper that has run again since the account was learned may have given another's credentials. */
async function inLearnedAccount(plan: Plan, credentials: Credentials, learned?: string): Promise<Credentials> {
  if (!learned || plan.request.roleArn || provenAccount(plan.profile)) return credentials;
  const account = plan.steps[0]?.kind === 'keys' ? learned : await accountOfCredentials(plan, credentials);
  if (account === learned) return { ...credentials, account };
  throw new Failure(
    `${plan.label} has just moved from account ${learned} to ${account}`,
    'Nothing was run. Try again.',
  );
}

/** The credentials that were made to learn the account. They serve the launch too, so that a helper runs only once. */
class EarlyCredentials {
  failure?: Failure;
  private whole?: Credentials;

  constructor(private readonly plan: Plan) {}

  async upTo(length: number): Promise<Credentials> {
    try {
      if (length < this.plan.steps.length) return await resolveSteps(this.plan, length);
      return (this.whole = await resolveCredentials(this.plan));
    } catch (error) {
      throw (this.failure = failureOrThrow(error));
    }
  }

  /** The user may have been slow to answer. */
  dropIfDue(): void {
    if (this.whole && !isFresh(this.whole)) this.whole = undefined;
  }

  async for(plan: Plan): Promise<Credentials> {
    return this.whole && cacheKey(plan) === cacheKey(this.plan) ? this.whole : resolveCredentials(plan);
  }
}
