// What the prompt says of a label in brackets, where only awsenv can know it. `current` and `doctor` give the reasons.

import { isNarrowed } from '../../credentials/plan/policies.js';
import { readDirectoryGuard } from '../../profiles/directory-files.js';
import type { Context } from '../../system/context.js';
import { Failure, failureOrThrow } from '../../system/errors.js';
import { readUndoRecord } from '../environment/undo-record.js';
import { MARKS } from '../environment/variables.js';
import { requestInForce } from '../record.js';

/** AWSENV_MARKS. The snippet sees by itself when the identity has been replaced, and how much time is left. */
export async function marksOf(context: Context): Promise<string | undefined> {
  const { rawEnv } = context;
  if (!rawEnv.AWSENV_LAUNCH) return undefined;
  const { given = {}, inDoubt = [] } = readUndoRecord(rawEnv) ?? {};
  if (inDoubt.some((name) => rawEnv[name] !== given[name])) return MARKS.overridden;
  const marks = [
    isNarrowed({ request: requestInForce(context) ?? {} }) && MARKS.narrowed,
    (await whyNotThisFolders(context, { mayAskSts: true })) && MARKS.otherFolder,
  ];
  return marks.filter(Boolean).join(' ') || undefined;
}

/** Why a launch here would not take the label in force unasked. A guard that cannot be read may name any account. */
export async function whyNotThisFolders(context: Context, { mayAskSts = false } = {}): Promise<string | undefined> {
  const request = requestInForce(context);
  const guard = request && (await readDirectoryGuard(context.cwd).catch(failureOrThrow));
  const accounts = guard instanceof Failure ? guard : guard?.accounts;
  if (!request || !accounts) return undefined;
  if (accounts instanceof Failure) return accounts.message;
  const [{ objectionOfFolder }, { accountInForce }] = await Promise.all([
    import('../../credentials/guards/objection.js'),
    import('./label-in-force.js'),
  ]);
  const title = context.rawEnv.AWSENV_LABEL ?? request.label;
  return objectionOfFolder(accounts, { title, request, account: await accountInForce(context, mayAskSts) })?.why;
}
