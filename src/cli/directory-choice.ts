// The label of a launch that names none.

import { Catalogue } from '../profiles/catalogue.js';
import { readDirectoryFile } from '../profiles/directory-label.js';
import type { DirectoryAccounts } from '../profiles/formats/directory-file.js';
import { listLabels } from '../profiles/listing.js';
import { accountIdIn, expectedAccount } from '../profiles/profile.js';
import type { Context } from '../system/context.js';
import { describeOrigin, Failure, failureAt } from '../system/errors.js';
import { say } from '../system/terminal/output.js';

export async function labelOfDirectory(context: Context): Promise<string> {
  const found = context.cwd === undefined ? undefined : await readDirectoryFile(context.cwd);
  const label = found?.label ?? (found?.accounts && (await labelOfAccounts(new Catalogue(context), found.accounts)));
  if (!found || !label) {
    throw new Failure(
      'no label was named, and there is no .awsenv in this directory or above it',
      'Run awsenv LABEL -- COMMAND, or write  label = NAME  in a file named .awsenv.',
    );
  }
  // Even --quiet shows this line, since a file that came with a clone must not choose an account silently.
  say(`using ${label}, from ${found.file}`);
  return label;
}

async function labelOfAccounts(catalogue: Catalogue, accounts: DirectoryAccounts): Promise<string> {
  const isWanted = (account?: string) => accounts.ids.includes(accountIdIn(account) ?? '');
  const mayLead = (await listLabels(catalogue)).filter(({ profile, kind }) => {
    const account = expectedAccount(profile);
    return kind !== 'broken' && !catalogue.isSecondName(profile.name) && (!account || isWanted(account));
  });
  const { listInventory } = await import('../manage/inventory.js');
  const inventory = await listInventory(catalogue, mayLead);
  const [first, ...others] = inventory.filter(({ account }) => isWanted(account));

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
