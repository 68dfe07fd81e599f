import { confirmLabel } from '../../credentials/confirm.js';
import { planFor } from '../../credentials/plan.js';
import { outrankingVariables } from '../../manage/current.js';
import { useAsDefault } from '../../manage/use/set-default.js';
import { undoUse } from '../../manage/use/undo.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { notice, say } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';
import { usageFailure } from '../scan.js';

export async function run({ context, options, words: [named] }: Arguments): Promise<void> {
  if (options.undo && named !== undefined) throw usageFailure('use', '--undo takes no label');
  if (options.undo) return undoUse(context);

  const catalogue = new Catalogue(context);
  const label = named ?? (await (await import('../picker.js')).pickLabel(catalogue));
  const plan = await planFor(catalogue, label);
  await confirmLabel(plan, options.yes ?? false);
  if (label === 'default' || plan.profile.uri === '/default') {
    notice(
      `default is the default already${catalogue.defaultTarget() ? '; awsenv use --undo brings the former one back' : ''}`,
    );
  } else {
    await useAsDefault(plan);
    notice(`${label} is now the default; awsenv use --undo takes that back`);
  }
  const outranking = outrankingVariables(context);
  if (outranking.length > 0) say(`warning: in this shell the default is outranked by ${outranking.join(', ')}`);
}
