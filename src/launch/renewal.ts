import { cacheKey, lookUp } from '../credentials/cache.js';
import { oneWindowFor } from '../credentials/obtain.js';
import { findAccount } from '../credentials/pin.js';
import { planFor } from '../credentials/plan.js';
import { resolveCredentials } from '../credentials/resolve.js';
import { accountOfRetiredKey } from '../credentials/retired-keys.js';
import type { Credentials, Plan, Request } from '../credentials/types.js';
import { Catalogue } from '../profiles/catalogue.js';
import { fingerprint } from '../profiles/entry.js';
import { KEY_ID } from '../profiles/settings.js';
import { launchLine } from '../system/command-words.js';
import type { Context } from '../system/context.js';
import { Failure } from '../system/errors.js';
import { touchKeptFile } from './lasting-files.js';
import { updateLegacyFile } from './legacy-file.js';
import { contextOfLaunch, encodeRecord, type LaunchRecord } from './record.js';

/** Gets a running launch its current credentials, which are always in the account that it started in. */
export async function renewLaunch(caller: Context, record: LaunchRecord, request: Request = {}): Promise<Credentials> {
  const context = contextOfLaunch(caller, record);
  touchKeptFile(context, caller.received.AWS_CONFIG_FILE);
  const catalogue = new Catalogue(context);
  const credentials = await oneWindowFor(catalogue, record.label, async () => {
    const plan = await planFor(catalogue, record.label, { ...record.request, ...request });
    return cachedByLaunch(plan, record) ?? resolveInSameAccount(plan, record);
  });
  if (caller.received.AWSENV_LAUNCH === encodeRecord(record)) {
    updateLegacyFile(context, caller.received.AWS_CREDENTIAL_FILE, credentials);
  }
  return credentials;
}

/** The helper of the launch may have been given variables that are gone now. What it made with them is still good. */
function cachedByLaunch(plan: Plan, { planKey, helperVariables }: LaunchRecord): Credentials | undefined {
  const [root, ...rest] = plan.steps;
  if (!root || !('inputs' in root) || root.inputs.variables === helperVariables) return undefined;
  const original = { ...plan, steps: [{ ...root, inputs: { ...root.inputs, variables: helperVariables } }, ...rest] };
  const { credentials, isFresh } = lookUp(original);
  return isFresh && cacheKey(original) === planKey ? credentials : undefined;
}

async function resolveInSameAccount(plan: Plan, record: LaunchRecord): Promise<Credentials> {
  const { label, keyId } = record;
  const moved = (how: string) =>
    new Failure(`${label} ${how} since this launch`, `Start it again with ${launchLine(label)}`);
  const isEdited = cacheKey(plan) !== record.planKey;
  const expected = record.account ?? (isEdited && keyId ? accountOfRetiredKey(plan.context, keyId) : undefined);
  if (isEdited && !expected && !keyId) throw moved('has been given other credentials');

  const credentials = await resolveCredentials(plan);
  const [root] = plan.steps;
  const presentKey = root?.kind === 'keys' ? root.id.fingerprint : fingerprint(KEY_ID, credentials.accessKeyId);
  if (isEdited && !expected && (presentKey !== keyId || credentials.account)) {
    throw moved('has been given other credentials');
  }
  const account = expected && isEdited ? await findAccount(plan, credentials) : credentials.account;
  if (expected && account && account !== expected) throw moved(`has moved from account ${expected} to ${account}`);
  return credentials;
}
