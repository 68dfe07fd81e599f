import { approachGate } from '../../credentials/guards/gate.js';
import { planFor } from '../../credentials/plan/plan.js';
import { outrankingVariables } from '../../manage/current.js';
import { useAsDefault } from '../../manage/use/set-default.js';
import { undoUse } from '../../manage/use/undo.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { useIn } from '../../profiles/default-profile.js';
import { describeDependants, findDependants, HELPER_SETTINGS } from '../../profiles/dependants.js';
import type { Context } from '../../system/context.js';
import { notice, say } from '../../system/terminal/output.js';
import { usageFailure, type Arguments } from '../grammar.js';

export async function run({ context, options, words: [named] }: Arguments): Promise<void> {
  if (options.undo && named !== undefined) throw usageFailure('use', '--undo takes no label');
  if (options.undo) return undo(context);

  const catalogue = new Catalogue(context);
  const label = named ?? (await (await import('../picker.js')).pickLabel(catalogue));
  const arrival = { yes: options.yes ?? false, isForLater: true };
  const { plan, pass } = await approachGate(catalogue, await planFor(catalogue, label), arrival);
  await pass();
  if (label === 'default' || plan.profile.uri === '/default') {
    notice(
      `default is the default already${catalogue.defaultTarget() ? '; awsenv use --undo brings the former one back' : ''}`,
    );
  } else {
    await useAsDefault(plan);
    notice(`${label} is now the default; awsenv use --undo takes that back`);
    await warnOfDependants(new Catalogue(context), label);
  }
  const outranking = outrankingVariables(context);
  if (outranking.length > 0) say(`warning: in this shell the default is outranked by ${outranking.join(', ')}`);
}

async function undo(context: Context): Promise<void> {
  const gone = await undoUse(context);
  const dependants = gone ? (await findDependants(new Catalogue(context)))(gone) : [];
  if (dependants.length > 0) say(`warning: ${gone} is called default again, so mend ${describeDependants(dependants)}`);
}

/** `use` has repointed the lines that it can be sure of. A helper that still names the default follows the new one. */
async function warnOfDependants(catalogue: Catalogue, label: string): Promise<void> {
  const helpers = (await findDependants(catalogue))('default').filter(({ via }) => HELPER_SETTINGS.includes(via));
  if (helpers.length === 0) return;
  say(`warning: a helper that reads the default now gets ${label}: ${describeDependants(helpers)}`);
  say(`to keep its account, have it read the profile ${useIn(catalogue.aws.config)?.former}`);
}
