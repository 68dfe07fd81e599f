import { confirmLabel } from '../../credentials/confirm.js';
import { planFor } from '../../credentials/plan.js';
import { openConsole, signInLink } from '../../manage/console/link.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { notice, printLines } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';
import { labelOrCurrent } from '../label-or-current.js';
import { requestOf } from '../options.js';
import { usageFailure } from '../scan.js';

export async function run({ context, options, words: [named] }: Arguments): Promise<void> {
  const catalogue = new Catalogue(context);
  const label = labelOrCurrent(catalogue, named);
  if (label === undefined) throw usageFailure('console', 'no label was named, and none is in force');
  const plan = await planFor(catalogue, label, requestOf(options));
  await confirmLabel(plan, options.yes ?? false);

  const link = await signInLink(plan);
  if (!options.print && (await openConsole(context, link))) return notice(`opened the console of ${label}`);
  if (!options.print) notice('no browser opened. This link signs in for the next 15 minutes, so keep it secret:');
  printLines([link]);
}
