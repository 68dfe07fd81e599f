// Serves a profile that a program names inside a launch, where that is another label than the launch's own.

import { passGateAgain } from '../../credentials/guards/gate.js';
import { startingIdentity, withAccount, type StartingIdentity } from '../../credentials/guards/same-account.js';
import { needsNoAnswer, obtainCredentials, oneWindowFor } from '../../credentials/obtain.js';
import { planFor } from '../../credentials/plan/plan.js';
import type { Credentials } from '../../credentials/types.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { withoutTerminal, type Context } from '../../system/context.js';
import { ifWritable } from '../../system/errors.js';
import { withLockIfWritable } from '../../system/files/lock.js';
import { noteOf } from '../../system/files/notes.js';
import { sweep } from '../../system/files/sweep.js';
import { contextOfLaunch, readLaunchRecord } from '../record.js';

export interface NamedLabel {
  label: string;
  noSession: boolean;
  yes: boolean;
}

/** The first use in a launch may ask on the terminal, as the AWS CLI would. Later ones are renewals. */
export async function serveNamedLabel(
  caller: Context,
  recordFile: string | undefined,
  named: NamedLabel,
): Promise<Credentials> {
  const { AWSENV_LAUNCH_ID: launchId = `${process.pid} ${Date.now()}` } = caller.rawEnv;
  let context = caller;
  try {
    context = await contextOfLaunch(caller, readLaunchRecord(recordFile));
    return await serveInLaunch(context, launchId, named);
  } catch (error) {
    await (await import('./port-closing.js')).closePort(context, launchId);
    throw error;
  }
}

function serveInLaunch(context: Context, launchId: string, named: NamedLabel): Promise<Credentials> {
  const note = noteOf<StartingIdentity>(context, 'namedProfile', `${launchId} ${named.label}`);
  const serve = async (asker = context) => {
    const start = note.read() as StartingIdentity | undefined;
    const { credentials, identity } = await obtain(start ? withoutTerminal(context) : asker, named, start);
    if (!start) sweep(context);
    ifWritable(() => note.write(identity));
    return credentials;
  };
  const wanted = { ...named, request: { noSession: named.noSession } };
  const instead = async () =>
    (await needsNoAnswer(new Catalogue(context), wanted)) ? serve(withoutTerminal(context)) : undefined;
  // Terraform's providers arrive together, and must not ask over each other.
  return note.read() ? serve() : withLockIfWritable(context, `first use ${launchId}`, serve, instead);
}

async function obtain(
  context: Context,
  { label, noSession, yes }: NamedLabel,
  start: StartingIdentity | undefined,
): Promise<{ credentials: Credentials; identity: StartingIdentity }> {
  const catalogue = new Catalogue(context);
  const request = { noSession, isEarlierName: true };
  if (!start) {
    const { plan, credentials } = await obtainCredentials(catalogue, label, request, yes);
    return { credentials, identity: startingIdentity(plan, await withAccount(plan, credentials)) };
  }
  const renew = async () => passGateAgain(catalogue, await planFor(catalogue, label, request), start);
  const { credentials } = await oneWindowFor(catalogue, { label, request, yes: true }, renew);
  return { credentials, identity: start };
}
