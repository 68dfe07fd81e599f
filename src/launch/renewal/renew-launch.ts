import { cacheKey, lookUp } from '../../credentials/cache/cache.js';
import { passGateAgain } from '../../credentials/guards/gate.js';
import { startingAccount, withAccount } from '../../credentials/guards/same-account.js';
import { oneWindowFor } from '../../credentials/obtain.js';
import { planFor } from '../../credentials/plan/plan.js';
import type { Credentials, Plan, Request } from '../../credentials/types.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { fingerprint } from '../../profiles/entry.js';
import { keysIn } from '../../profiles/identity-variables.js';
import { KEY_ID } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { encodeWord } from '../../system/files/text.js';
import { updateLegacyFile } from '../environment/legacy-file.js';
import { contextOfLaunch, type LaunchRecord } from '../record.js';
import { touchKeptFile } from '../private-config/kept-files.js';

/** Gets a running launch its current credentials, which are always in the account that it started in. */
export async function renewLaunch(caller: Context, record: LaunchRecord, request: Request = {}): Promise<Credentials> {
  const context = await contextOfLaunch(caller, record);
  touchKeptFile(context, caller.rawEnv.AWS_CONFIG_FILE);
  const catalogue = new Catalogue(context);
  const wanted = { label: record.label, request: { ...record.request, ...request, isEarlierName: true }, yes: true };
  return oneWindowFor(catalogue, wanted, async () => {
    const present = await planFor(catalogue, wanted.label, wanted.request);
    const learnStart = (plan: Plan, renewed: Credentials) =>
      learnStartingAccount(plan, record, [renewed, keysIn(caller.rawEnv) ?? renewed]);
    const cached = planStillCached(present, record);
    const { plan, credentials: renewed } = await passGateAgain(catalogue, cached ?? present, record, learnStart);
    const { AWSENV_LAUNCH, AWS_CREDENTIAL_FILE } = caller.rawEnv;
    if (AWSENV_LAUNCH === encodeWord(record)) updateLegacyFile(catalogue, plan, AWS_CREDENTIAL_FILE, renewed);
    return renewed;
  });
}

/** The helper of the launch may have been given variables that are gone now. What it made with them is still good. */
function planStillCached(plan: Plan, { planKey, helperVariables }: LaunchRecord): Plan | undefined {
  const [root, ...rest] = plan.steps;
  if (!root || !('inputs' in root) || root.inputs.variables === helperVariables) return undefined;
  const original = { ...plan, steps: [{ ...root, inputs: { ...root.inputs, variables: helperVariables } }, ...rest] };
  return lookUp(original).isFresh && cacheKey(original) === planKey ? original : undefined;
}

/** A launch may not know its account. While its first credentials are at hand, STS can still tell. */
async function learnStartingAccount(plan: Plan, record: LaunchRecord, atHand: Credentials[]): Promise<void> {
  const first = atHand.find(({ accessKeyId }) => fingerprint(KEY_ID, accessKeyId) === record.keyId);
  if (first && !startingAccount(record, plan)) await withAccount(plan, first);
}
