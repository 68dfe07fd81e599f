// Works out a running shell's variables in another label, or out of its own. The snippet applies the difference.

import { refuseWithoutKeeper } from '../../credentials/guards/only.js';
import { obtainCredentials } from '../../credentials/obtain.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { isBearerToken, PROFILE_VARIABLES } from '../../profiles/identity-variables.js';
import { defined, pickVariables, withDialog, type Context, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { notice, say } from '../../system/terminal/output.js';
import { earlierLabels } from '../environment/earlier-labels.js';
import { folderOfOwnIdentity, hasIdentity, mapLayers, putOn, takeApart, withNoLabel } from '../environment/layers.js';
import { stackWithNoLabel, stackWithOnly } from '../environment/stack.js';
import {
  EMPTY_RECORD,
  liesOnFolder,
  ownValuesIn,
  readUndoRecord,
  type Destination,
  type UndoRecord,
} from '../environment/undo-record.js';
import { warnOfDotenvHere } from '../notices.js';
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
  warnOfLostValues(rawEnv);
  const layers = mapLayers(takeApart(rawEnv), (own) => seal(context, unseal(own)));
  // The label resolves as it would outside any label, unless the user has since set an identity in this shell.
  const own = layers.here.variables;
  const userEnv = hasIdentity(context.userEnv) ? { ...pickVariables(own, isBearerToken), ...context.userEnv } : own;
  const catalogue = new Catalogue(withDialog({ ...context, userEnv }, to.dialog));
  const earlierFiles = filesOwnedBy(context, shellPid);
  const { plan, credentials } = await obtainCredentials(catalogue, to.label, to.request, yes, (planned) =>
    refuseWithoutKeeper(planned, 'switch'),
  );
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
    { ...notes, longEntries, previous, earlier: earlierLabels(context), hiddenIn: folderOfOwnIdentity(context) },
  );
  await warnOfDotenvHere(context, env);
  endFiles(context, shellPid, earlierFiles);
  return { env };
}

export function leaveLabel(context: Context, shellPid: number): Switched {
  const { rawEnv } = context;
  const SHELLSTACK = stackWithNoLabel(rawEnv) || undefined;
  const layers = mapLayers(takeApart(rawEnv), (own) => ({
    variables: defined({ ...context.hiddenContainer, ...unseal(own).variables, SHELLSTACK }),
  }));
  const previous = destinationOf(rawEnv) ?? readUndoRecord(rawEnv)?.previous;
  endFiles(context, shellPid, filesOwnedBy(context, shellPid));
  const env = withNoLabel(layers);
  warnOfLostValues(rawEnv);
  nameIdentityThatIsBack(context, env);
  return { env, parked: { ...EMPTY_RECORD, previous, earlier: earlierLabels(context) } };
}

function warnOfLostValues(env: Variables): void {
  const record = readUndoRecord(env);
  const { closed } = record ? ownValuesIn(record, env) : {};
  if (!closed) return;
  const why = closed.encrypted ? `${closed.encrypted.keyFile} is gone or changed` : 'nothing could be written';
  say(`warning: ${why}, so your own ${closed.names.join(' ')} cannot come back`);
}

/** A folder's tool may have set it, and awsenv could not see that tool remove it while the label hid it. */
function nameIdentityThatIsBack({ rawEnv, cwd = '' }: Context, env: Variables): void {
  const record = readUndoRecord(rawEnv);
  if (record?.hiddenIn === digest(cwd) || liesOnFolder(record, rawEnv)) return;
  const isBack = (name: string) => env[name] && env[name] !== rawEnv[name];
  const profiles = PROFILE_VARIABLES.filter(isBack).map((name) => `${name}=${env[name]}`);
  const key = isBack('AWS_ACCESS_KEY_ID') ? [`the key that ends in ${env.AWS_ACCESS_KEY_ID?.slice(-4)}`] : [];
  for (const one of [...profiles, ...key]) notice(`${one} is back, which this shell had before the label`);
}

/** The label that these variables are in, from a launch, a switch or an `export`. */
export function destinationOf(variables: Variables): Destination | undefined {
  const { AWSENV_LAUNCHED, AWSENV_LABEL = AWSENV_LAUNCHED, AWSENV_IDENTITY } = variables;
  if (!AWSENV_LABEL) return undefined;
  const { label = AWSENV_LABEL, request = {}, dialog } = recordInForce(variables) ?? {};
  // Only `--refresh` gives a shell no key id.
  return { label, request, dialog, refresh: AWSENV_IDENTITY?.startsWith(':') };
}
