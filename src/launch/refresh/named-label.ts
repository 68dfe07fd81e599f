// Serves a profile that a program names inside a launch, where that is another label than the launch's own.

import { confirmLabel } from '../../credentials/guards/confirm.js';
import {
  requireSameAccount,
  startingIdentity,
  withAccount,
  type StartingIdentity,
} from '../../credentials/guards/same-account.js';
import { needsNoAnswer, oneWindowFor } from '../../credentials/obtain.js';
import { planFor } from '../../credentials/plan/plan.js';
import { resolveCredentials } from '../../credentials/steps/resolve.js';
import type { Credentials } from '../../credentials/types.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { withoutTerminal, type Context } from '../../system/context.js';
import { flaggedAt, setFlag } from '../../system/files/flags.js';
import { withLock } from '../../system/files/lock.js';
import { noteOf } from '../../system/files/notes.js';
import { sweep } from '../../system/files/sweep.js';
import { SECOND } from '../../system/time.js';
import { contextOfLaunch, type LaunchEnvironment } from '../record.js';

/** Longer than the JavaScript SDK goes on trying the port. */
const PORT_CLOSED_FOR = 15 * SECOND;

export interface NamedLabel {
  label: string;
  noSession: boolean;
  yes: boolean;
}

/** The first use in a launch may ask on the terminal, as the AWS CLI would. Later ones are renewals. */
export async function serveNamedLabel(
  caller: Context,
  launch: LaunchEnvironment,
  named: NamedLabel,
): Promise<Credentials> {
  const context = await contextOfLaunch(caller, launch);
  const { AWSENV_LAUNCH_ID: launchId = `${process.pid} ${Date.now()}` } = caller.rawEnv;
  const note = noteOf<StartingIdentity>(context, 'namedProfile', `${launchId} ${named.label}`);
  const serve = async (asker = context) => {
    const start = note.read() as StartingIdentity | undefined;
    const { credentials, identity } = await obtain(start ? withoutTerminal(context) : asker, named, start);
    if (!start) sweep(context);
    note.write(identity);
    return credentials;
  };
  const wanted = { ...named, request: { noSession: named.noSession } };
  const instead = async () =>
    (await needsNoAnswer(new Catalogue(context), wanted)) ? serve(withoutTerminal(context)) : undefined;
  try {
    // Terraform's providers arrive together, and must not ask over each other.
    return await (note.read() ? serve() : withLock(context, `first use ${launchId}`, serve, instead));
  } catch (error) {
    setFlag(context, failureFlag(launchId));
    throw error;
  }
}

/** After a failed profile, the JavaScript SDK goes on to the launch's port, which is another account's. */
export function hasNameJustFailed(context: Context, launchId: string): boolean {
  return Date.now() - flaggedAt(context, failureFlag(launchId)) < PORT_CLOSED_FOR;
}

const failureFlag = (launchId: string) => `a named profile failed in ${launchId}`;

function obtain(
  context: Context,
  { label, noSession, yes }: NamedLabel,
  start: StartingIdentity | undefined,
): Promise<{ credentials: Credentials; identity: StartingIdentity }> {
  const catalogue = new Catalogue(context);
  return oneWindowFor(catalogue, { label, request: { noSession }, yes: yes || start !== undefined }, async () => {
    const plan = await planFor(catalogue, label, { noSession });
    if (!start) await confirmLabel(plan, yes);
    const credentials = await resolveCredentials(plan);
    if (start) await requireSameAccount(start, plan, credentials);
    return { credentials, identity: start ?? startingIdentity(plan, await withAccount(plan, credentials)) };
  });
}
