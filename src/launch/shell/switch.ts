// Works out a running shell's variables in another label, or out of its own. The snippet applies the difference.

import { obtainCredentials } from '../../credentials/obtain.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { isIdentityVariable } from '../../profiles/identity-variables.js';
import { defined, withDialog, type Context, type Variables } from '../../system/context.js';
import { coveredValues, mapLayers, putOn, takeApart, withNoLabel } from '../environment/layers.js';
import { stackWithNoLabel, stackWithOnly } from '../environment/stack.js';
import { EMPTY_RECORD, readUndoRecord, type Destination, type UndoRecord } from '../environment/undo-record.js';
import { prepareLaunch } from '../prepare.js';
import { recordInForce } from '../record.js';
import { seal, unseal } from './own-keys.js';
import { endFiles, filesOwnedBy, handOver } from './owned-files.js';

export interface Switched {
  env: Variables;
  /** With no label, nothing of awsenv stays in the environment. The snippet then holds the record, for `switch -`. */
  parked?: UndoRecord;
}

/** Whatever can fail comes before the previous label's files are removed. */
export async function enterLabel(context: Context, shellPid: number, to: Destination, yes: boolean): Promise<Switched> {
  const { rawEnv } = context;
  const layers = mapLayers(takeApart(rawEnv), (own) => seal(context, unseal(own)));
  // The label resolves as it would outside any label, unless the user has since set an identity in this shell.
  const userEnv = hasIdentity(context.userEnv) ? context.userEnv : layers.here.variables;
  const catalogue = new Catalogue(withDialog({ ...context, userEnv }, to.dialog));
  const earlierFiles = filesOwnedBy(context, shellPid);
  const { plan, credentials } = await obtainCredentials(catalogue, to.label, to.request, yes);
  const launch = { catalogue, plan, credentials, refresh: to.refresh ?? false, isShell: true, isExec: true };
  const { set: prepared, notes } = await prepareLaunch(launch);
  const set = handOver(context, shellPid, prepared);

  const present = destinationOf(rawEnv);
  const isSame = JSON.stringify(present) === JSON.stringify(destinationOf(set));
  const previous = present && !isSame ? present : readUndoRecord(rawEnv)?.previous;
  const { text: SHELLSTACK, longEntries } = stackWithOnly(rawEnv, plan.title);
  const env = putOn(
    layers,
    { ...set, SHELLSTACK },
    { ...notes, longEntries, previous, covered: coveredValues(rawEnv) },
  );
  endFiles(context, shellPid, earlierFiles);
  return { env };
}

export function leaveLabel(context: Context, shellPid: number): Switched {
  const { rawEnv } = context;
  const SHELLSTACK = stackWithNoLabel(rawEnv) || undefined;
  const layers = mapLayers(takeApart(rawEnv), (own) => ({
    variables: defined({ ...unseal(own).variables, SHELLSTACK }),
  }));
  const previous = destinationOf(rawEnv) ?? readUndoRecord(rawEnv)?.previous;
  endFiles(context, shellPid, filesOwnedBy(context, shellPid));
  return { env: withNoLabel(layers), parked: { ...EMPTY_RECORD, previous, covered: coveredValues(rawEnv) } };
}

function hasIdentity(variables: Variables): boolean {
  return Object.entries(variables).some(([name, value]) => value && isIdentityVariable(name));
}

/** The label that these variables are in, from a launch, a switch or an `export`. */
export function destinationOf(variables: Variables): Destination | undefined {
  const { AWSENV_LAUNCHED, AWSENV_LABEL = AWSENV_LAUNCHED, AWSENV_IDENTITY } = variables;
  if (!AWSENV_LABEL) return undefined;
  const { label = AWSENV_LABEL, request = {}, dialog } = recordInForce(variables) ?? {};
  // Only `--refresh` gives a shell no key id.
  return { label, request, dialog, refresh: AWSENV_IDENTITY?.startsWith(':') };
}
