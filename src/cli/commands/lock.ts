import { basename } from 'node:path';
import { cacheKey } from '../../credentials/cache/cache.js';
import { forgetCached } from '../../credentials/cache/forgetting.js';
import { planFor } from '../../credentials/plan/plan.js';
import type { ExitStatus } from '../../launch/child/exit-status.js';
import { removeSavedKeys } from '../../manage/saved-keys/remove.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { renamedLabel } from '../../profiles/renamed.js';
import type { Context } from '../../system/context.js';
import { AnswerNeeded } from '../../system/errors.js';
import { sweepSpareFolders } from '../../system/files/live-files.js';
import { sweep } from '../../system/files/sweep.js';
import { notice } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, words: [label] }: Arguments): Promise<ExitStatus> {
  const isDone = await (label === undefined ? forgetAll(context) : forgetLabel(new Catalogue(context).sealed(), label));
  // After --exec no awsenv is left to remove the legacy file, which with --no-session holds a long-term key.
  sweep(context);
  sweepSpareFolders(context);
  notice(label === undefined ? 'forgot all cached credentials' : `forgot the cached credentials of ${label}`);
  return { status: isDone ? 0 : 1 };
}

function forgetAll(context: Context): Promise<boolean> {
  forgetCached(context, {}, () => true);
  return removeSavedKeys(context);
}

/** The sessions of the label's sources stay, so a role is renewed with no new MFA code. */
async function forgetLabel(catalogue: Catalogue, label: string): Promise<boolean> {
  const plan = await planFor(catalogue, label).catch((error: unknown) => {
    if (!(error instanceof AnswerNeeded)) throw error;
  });
  // Another label with the same settings may have made the entry.
  const key = plan ? cacheKey(plan) : undefined;
  const name = plan?.profile.name ?? label;
  forgetCached(
    catalogue.context,
    { owner: name, key },
    ({ owner }, path) => owner === name || basename(path).split('.')[0] === key,
  );
  return removeSavedKeys(catalogue.context, (from, savedAs) =>
    [savedAs, from.label, renamedLabel(catalogue, from.label)].includes(name),
  );
}
