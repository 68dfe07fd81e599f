// What a start-up file changes, the label takes back, and that value becomes the user's own. What the user changes at a
// prompt stays. Where awsenv cannot tell the two apart, the prompt says `(overridden)`.

import { isIdentityVariable, KEY_VARIABLES } from '../../profiles/identity-variables.js';
import { defined, withValues, type Variables } from '../../system/context.js';
import { liftFolder } from '../environment/direnv.js';
import { mapLayers, putOn, takeApart, withNoLabel } from '../environment/layers.js';
import { identityAsSet } from '../environment/nesting.js';
import { stackWithEntriesOf } from '../environment/stack.js';
import { liesOnFolder, readUndoRecord, withTouched } from '../environment/undo-record.js';
import { isRecordGone, variablesOfLabel, withMarkersOf } from './label-copy.js';
import type { OwnKeys } from './own-keys.js';

export interface Start {
  /** The variables before the start-up files ran, where those are known. */
  before?: Variables;
  /** Names that the user had typed before the files were read, and that have not changed since. */
  typed?: string[];
  /** The shell's process id, if a launcher has started this very shell. */
  launchedPid?: number;
}

export interface TakenBack {
  env: Variables;
  takenBack: string[];
  inDoubt: string[];
}

export function takeBack(found: Variables, start: Start, keys: OwnKeys): TakenBack {
  const env = start.before ? withRecordOf(start.before, found) : found;
  // A folder that direnv has loaded over the label keeps its values.
  const { under: now, putBack } = lift(env);
  const before = start.before && lift(start.before).under;
  const source = before ?? now;
  const record = readUndoRecord(source);
  if (!record || !source.AWSENV_LAUNCH) {
    return { env: env.AWSENV_LABEL ? env : withNoLabel(takeApart(env)), takenBack: [], inDoubt: [] };
  }

  const label = variablesOfLabel(source, record);
  const { keyId } = identityAsSet(source);
  const canGiveBack = (name: string) =>
    !record.kept?.includes(name) &&
    !(record.isRegionLent && /^AWS_(DEFAULT_)?REGION$/.test(name)) &&
    !(keyId && source.AWS_ACCESS_KEY_ID !== keyId && KEY_VARIABLES.includes(name));
  const changed = Object.keys({ ...label, ...now }).filter(
    (name) => (name in record.given || isIdentityVariable(name)) && now[name] !== label[name],
  );
  // With nothing to compare with, a start-up file is known by setting the value that the user had outside the label.
  const own = before ? undefined : keys.unseal(record.own).variables;
  const isOwnAgain = (name: string) => name in now && now[name] === own?.[name] && !start.typed?.includes(name);
  const isFromFile = (name: string) => (before ? now[name] !== before[name] : isOwnAgain(name));
  const takenBack = changed.filter((name) => canGiveBack(name) && isFromFile(name));
  const staying = changed.filter((name) => !takenBack.includes(name));
  // The snippet sees by itself when the identity has been replaced.
  const inDoubt = own ? staying.filter((name) => canGiveBack(name) && !isIdentityVariable(name)) : [];

  const { AWS_CREDENTIAL_FILE: file } = label;
  const launched = start.launchedPid && file ? { pid: start.launchedPid, file } : record.launched;
  // A value that stays may be a folder's, so it does not take the place of what the user had.
  const layers = mapLayers(
    takeApart(
      withValues(
        now,
        staying.filter((name) => name in record.given),
        label,
      ),
    ),
    (values) => keys.seal(keys.unseal(values)),
  );
  const settled = defined({
    ...putOn(layers, label, { ...withTouched(record, changed), launched }),
    ...Object.fromEntries(staying.map((name) => [name, now[name]])),
    ...(inDoubt.length > 0 && { AWSENV_LABEL: undefined }),
  });
  return { env: putBack(settled), takenBack, inDoubt };
}

/** A start-up file may have removed awsenv's own variables, or the label's entry in SHELLSTACK. */
function withRecordOf(before: Variables, env: Variables): Variables {
  const whole = isRecordGone(env, before) ? withMarkersOf(before, env) : env;
  return defined({ ...whole, SHELLSTACK: stackWithEntriesOf(before, whole) });
}

function lift(env: Variables): ReturnType<typeof liftFolder> {
  return liesOnFolder(readUndoRecord(env), env) ? { under: env, putBack: (under) => under } : liftFolder(env);
}
