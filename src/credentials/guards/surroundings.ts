// The guards that stand beside the labels: in the folder's `.awsenv` files, in `awsenv.ini`, and in a team's folder.

import type { Catalogue } from '../../profiles/catalogue.js';
import { notChecked, readDirectoryGuard, type DirectoryGuard } from '../../profiles/directory-files.js';
import type { DirectoryAccounts } from '../../profiles/formats/directory-file.js';
import { idleRules } from '../../profiles/idle-rules.js';
import { Failure, type Problem } from '../../system/errors.js';
import { noticeDaily } from '../../system/files/flags.js';
import { notice } from '../../system/terminal/output.js';
import { isTerminal } from '../../system/terminal/streams.js';
import { isInsideHelper } from '../steps/helper-trail.js';

/** `each` and the private config ask about thousands of labels. */
const folders = new WeakMap<Catalogue, Promise<DirectoryGuard>>();
const problems = new WeakMap<Catalogue, Promise<Problem[]>>();
const checkedFolders = new WeakSet<Catalogue>();

function guardOfFolder(catalogue: Catalogue): Promise<DirectoryGuard> {
  const { context } = catalogue;
  // A label that a helper asks for is a source on the way, and the awsenv above has checked where that leads.
  const guard = folders.get(catalogue) ?? readDirectoryGuard(isInsideHelper(context) ? undefined : context.cwd);
  folders.set(catalogue, guard);
  return guard;
}

/** An `account` line that cannot be read is a Failure, unless the user has confirmed whatever it could say. */
export async function accountsOfFolder(
  catalogue: Catalogue,
  isConfirmed = false,
): Promise<DirectoryAccounts | undefined> {
  const { accounts } = await guardOfFolder(catalogue);
  if (!(accounts instanceof Failure)) return isConfirmed ? undefined : accounts;
  if (!isConfirmed) throw accounts;
  return void notice(`warning: ${notChecked(accounts).what}`);
}

/** The lines that may have been meant as a guard, and can have no effect. Each launch names them, and `doctor`. */
export function idleGuards(catalogue: Catalogue): Promise<Problem[]> {
  const find = async () => [...(await guardOfFolder(catalogue)).problems, ...(await idleRules(catalogue))];
  const found = problems.get(catalogue) ?? find();
  problems.set(catalogue, found);
  return found;
}

/** The copies hold until the next `sync`. Only a person is told, and only then is a team's folder looked at. */
export async function noticeChangedFolders(catalogue: Catalogue): Promise<void> {
  if (catalogue.rules.record.teams.length === 0 || checkedFolders.has(catalogue) || !isTerminal(2)) return;
  checkedFolders.add(catalogue);
  const { changedFolders } = await import('../../profiles/teams/drift.js');
  for (const { what } of changedFolders(catalogue)) noticeDaily(catalogue.context, what, `${what}; run awsenv sync`);
}
