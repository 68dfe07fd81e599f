import { existsSync } from 'node:fs';
import { cacheKey, planFor } from '../credentials/plan.js';
import { findAccount, resolveCredentials } from '../credentials/resolve.js';
import type { Credentials, Request } from '../credentials/types.js';
import { Catalogue } from '../profiles/catalogue.js';
import type { Context } from '../system/context.js';
import { Failure } from '../system/errors.js';
import { replaceRuntimeFile } from '../system/files/write.js';
import { legacyFileContent } from './legacy-file.js';
import type { LaunchRecord } from './record.js';
import { inSurroundings, withAwsVariables } from './surroundings.js';

/** Gets a running launch its current credentials, and updates its legacy file. */
export async function renewLaunch(caller: Context, record: LaunchRecord, request: Request = {}): Promise<Credentials> {
  const folder = record.folder && existsSync(record.folder) ? record.folder : caller.folder;
  const context = inSurroundings({ ...withAwsVariables(caller, record.awsVariables), folder }, record.surroundings);
  const plan = await planFor(new Catalogue(context), record.label, { ...record.request, ...request });
  const moved = (how: string) =>
    new Failure(`${record.label} ${how} since this launch`, `Start it again with awsenv ${record.label}.`);
  const isEdited = cacheKey(plan) !== record.planKey;
  if (isEdited && !record.account) throw moved('has been given other credentials');

  const credentials = await resolveCredentials(plan);
  const account = isEdited ? await findAccount(plan, credentials) : credentials.account;
  if (record.account && account && account !== record.account) {
    throw moved(`has moved from account ${record.account} to ${account}`);
  }
  replaceRuntimeFile(context, record.legacyFile, legacyFileContent(credentials));
  return credentials;
}
