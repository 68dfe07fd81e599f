import { IDENTITY_VARIABLES } from '../../profiles/identity-variables.js';
import { pickVariables, type Context, type Variables } from '../../system/context.js';
import { notice } from '../../system/terminal/output.js';
import { earlierLabels, isCovered, withoutOwnKeys } from './earlier-labels.js';
import { coverWith, encodeRecord, takeApart, type Notes } from './layers.js';
import { LAUNCH_MARKERS, START_COPY } from './nesting.js';
import { mayBeSecret } from './own-values.js';
import { EMPTY_RECORD, keyDigestsOf, readUndoRecord } from './undo-record.js';
import { diffEnv, type Change } from './variables.js';

const CLOSED_BY_ONLY =
  /^AWS_((CONFIG|SHARED_CREDENTIALS|CREDENTIAL_PROFILES)_FILE|EC2_METADATA_DISABLED|METADATA_ENDPOINT)$/;

/**
 * An export leaves the launch around it in place, so that the prompt can show that it has been overridden. It leaves
 * direnv's note too, since that may hold a folder's secrets, and the output may go anywhere.
 */
export function exportChange(context: Context, set: Variables, notes: Notes): Change {
  const { rawEnv: env } = context;
  const { given, hiddenIn, longEntries, previous, launched } = readUndoRecord(env) ?? EMPTY_RECORD;
  const layers = takeApart(env);
  const around = pickVariables(env, (name) => LAUNCH_MARKERS.includes(name) || name === START_COPY);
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
    hiddenIn,
    earlier: withoutOwnKeys(earlierLabels(context).filter(isCovered)),
    keyDigests: keyDigestsOf(set),
  };
  // Under --only, the user's own values would bring every profile back.
  const staying = pickVariables(
    env,
    (name) => Boolean(notes.kept?.includes(name)) || (Boolean(env.AWSENV_ONLY) && CLOSED_BY_ONLY.test(name)),
  );
  const wanted = { ...coverWith(here, set), ...around, ...staying, AWSENV_UNDO: encodeRecord(layers, env, all) };
  const change = diffEnv(env, wanted, [...IDENTITY_VARIABLES, ...Object.keys(set), 'AWSENV_UNDO']);
  // Giving the user's values back is the export's job, and it cannot know where its output goes.
  const own = Object.keys(change.set).filter((name) => name in given && !(name in set) && mayBeSecret(name));
  if (own.length > 0) notice(`this output has your own ${own.join(', ')}, which the label around it had replaced`);
  return change;
}
