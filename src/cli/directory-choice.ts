// The label that a folder's `.awsenv` chooses, where none is named.

import { accountOfLabel } from '../credentials/account.js';
import { planFor } from '../credentials/plan/plan.js';
import { resolveSteps } from '../credentials/steps/resolve.js';
import { likelyAccount } from '../profiles/account-settings.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { readDirectoryOffer, type DirectoryOffer } from '../profiles/directory-files.js';
import type { DirectoryAccounts } from '../profiles/formats/directory-file.js';
import { listLabels } from '../profiles/listing.js';
import { describeOrigin, failureAt, failureOrThrow } from '../system/errors.js';
import { say } from '../system/terminal/output.js';

export async function labelOfDirectory(catalogue: Catalogue): Promise<string | undefined> {
  const offer = await readDirectoryOffer(catalogue.context.cwd);
  const chosen = offer && (await choose(catalogue, offer));
  if (!chosen) return undefined;
  // Even --quiet shows this line, since a file that came with a clone must not choose an account silently.
  say(`using ${chosen.name}, from ${chosen.file}`);
  return chosen.name;
}

/** A label further up, such as one for the whole home, gives way to a repository that is for other accounts. */
async function choose(catalogue: Catalogue, { label, accounts }: DirectoryOffer): Promise<DirectoryOffer['label']> {
  if (!accounts || (label && (await leadsTo(catalogue, label.name, accounts)))) return label;
  return { name: await labelOfAccounts(catalogue, accounts), file: accounts.file };
}

async function leadsTo(catalogue: Catalogue, label: string, { ids }: DirectoryAccounts): Promise<boolean> {
  const account = await planFor(catalogue, label)
    .then((plan) => accountOfLabel(plan, (length) => resolveSteps(plan, length)))
    .catch(failureOrThrow);
  return ids.some((id) => id === account);
}

/** By the settings alone, since what the cache knows would change the choice from one day to the next. */
async function labelOfAccounts(catalogue: Catalogue, accounts: DirectoryAccounts): Promise<string> {
  const isWanted = (account = '') => accounts.ids.includes(account);
  const mayLead = (await listLabels(catalogue)).filter(({ profile, kind }) => {
    const account = likelyAccount(profile);
    return kind !== 'broken' && !catalogue.isSecondName(profile.name) && (!account || isWanted(account));
  });
  const { listInventory } = await import('../manage/inventory.js');
  const inventory = await listInventory(catalogue, mayLead);
  const [first, ...others] = inventory.filter(({ accountInSettings }) => isWanted(accountInSettings));

  const ids = `account ${accounts.ids.join(' or ')}`;
  if (!first) {
    throw failureAt(
      accounts,
      `no label is known to lead to ${ids}`,
      'For Identity Center, run awsenv sync. For a key or a helper, name its label, or give it aws_account_id.',
    );
  }
  if (others.length === 0) return first.profile.name;
  const why = `${others.length + 1} labels lead to ${ids}, which ${describeOrigin(accounts)} names`;
  return (await import('./picker.js')).pickAmong(catalogue.context, [first, ...others], why);
}
