// What can be learned of a shell's label from its plan. None of it asks the user anything, or makes credentials.

import { isAwsKey } from '../../aws/keys.js';
import { accountOfCredentials, expectedAccount } from '../../credentials/account.js';
import { lookUp } from '../../credentials/cache/cache.js';
import { startingAccount } from '../../credentials/guards/same-account.js';
import { planFor } from '../../credentials/plan/plan.js';
import type { Plan } from '../../credentials/types.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { keysIn } from '../../profiles/identity-variables.js';
import { withoutQuestions, type Context } from '../../system/context.js';
import { Failure, failureOrThrow } from '../../system/errors.js';
import { withoutNotices } from '../../system/terminal/output.js';
import { SECOND, within } from '../../system/time.js';
import { updateLegacyFile } from '../environment/legacy-file.js';
import { contextOfLaunch, launchInForce, requestInForce } from '../record.js';

/** How long a prompt may be held up. */
const PATIENCE = 2 * SECOND;

/** Undefined where it is not known. */
export async function accountInForce(context: Context, mayAskSts: boolean): Promise<string | undefined> {
  const launch = launchInForce(context);
  if (launch?.account) return launch.account;
  const { plan } = (await planInForce(context)) ?? {};
  const known = plan && (launch ? startingAccount(launch, plan) : expectedAccount(plan));
  const keys = keysIn(context.rawEnv);
  if (known || !plan || !keys || !mayAskSts || !isAwsKey(keys.accessKeyId)) return known;
  return within(PATIENCE, accountOfCredentials(plan, keys)).catch(() => undefined);
}

/** Writes the legacy file at this path, unless the label is no longer to have one. */
export async function writeLegacyFile(context: Context, file: string): Promise<void> {
  const { catalogue, plan } = (await planInForce(context)) ?? {};
  if (!catalogue || !plan) return;
  // Under --refresh the keys are only in the cache, where the label may since lead to another account.
  const cached = lookUp(plan).credentials;
  const isSameAccount = cached?.account && cached.account === launchInForce(context)?.account;
  const credentials = keysIn(context.rawEnv) ?? (isSameAccount ? cached : undefined);
  if (credentials) updateLegacyFile(catalogue, plan, file, credentials);
}

async function planInForce(caller: Context): Promise<{ catalogue: Catalogue; plan: Plan } | undefined> {
  const launch = launchInForce(caller);
  const { label = '', ...exported } = requestInForce(caller) ?? {};
  const find = async () => {
    const catalogue = new Catalogue(withoutQuestions(launch ? await contextOfLaunch(caller, launch) : caller));
    return {
      catalogue,
      plan: await planFor(catalogue, label, { ...(launch?.request ?? exported), isEarlierName: true }),
    };
  };
  const found = await withoutNotices(find).catch(failureOrThrow);
  return found instanceof Failure ? undefined : found;
}
