import { IDENTITY_VARIABLES } from '../../profiles/identity-variables.js';
import { pickVariables, type Variables } from '../../system/context.js';
import { coveredValues, coverWith, encodeRecord, takeApart, type Notes } from './layers.js';
import { LAUNCH_MARKERS } from './nesting.js';
import { EMPTY_RECORD, keyDigestsOf, readUndoRecord } from './undo-record.js';
import { changeTo, type Change } from './variables.js';

/**
 * An export leaves the launch around it in place, so that the prompt can show that it has been overridden. It leaves
 * direnv's note too, since that may hold a folder's secrets, and the output may go anywhere.
 */
export function exportChange(env: Variables, set: Variables, notes: Notes): Change {
  const { given, covered = [], longEntries, previous, launched } = readUndoRecord(env) ?? EMPTY_RECORD;
  const layers = takeApart(env);
  const around = pickVariables(env, (name) => LAUNCH_MARKERS.includes(name) || name === 'AWSENV_START');
  // direnv's note lacks the folder's values that come back from under the previous label, so they count as the export's.
  const { here, outside = here } = layers;
  const ofFolder = pickVariables(
    here.variables,
    (name) => name in given && here.variables[name] !== outside.variables[name],
  );
  const all = {
    ...notes,
    longEntries,
    previous,
    launched,
    given: { ...ofFolder, ...notes.given },
    covered: [...covered, ...coveredValues(env)],
    keyDigests: keyDigestsOf(set),
  };
  // Under --only, the user's own files would bring every profile back.
  const files = pickVariables(
    env,
    (name) => Boolean(env.AWSENV_ONLY) && /^AWS_(CONFIG|SHARED_CREDENTIALS)_FILE$/.test(name),
  );
  const wanted = { ...coverWith(here, set), ...around, ...files, AWSENV_UNDO: encodeRecord(layers, env, all) };
  return changeTo(env, wanted, [...IDENTITY_VARIABLES, ...Object.keys(set), 'AWSENV_UNDO']);
}
