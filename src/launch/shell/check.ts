// The prompt's own check. A snippet calls it when a watched variable has changed, or a new folder may have a guard.

import { pickVariables, withValues, defined, type Context, type Variables } from '../../system/context.js';
import { say } from '../../system/terminal/output.js';
import { namesOfFolder } from '../environment/direnv.js';
import { isMarker } from '../environment/nesting.js';
import { stackWithEntriesOf } from '../environment/stack.js';
import { readUndoRecord, writeUndoRecord } from '../environment/undo-record.js';
import { diffEnv } from '../environment/variables.js';
import { NO_CHANGE, type Answer } from './answers.js';
import { moveBetween } from './folder-move.js';
import { hasLabel, isRecordGone, snapshotOf, valuesLastLeft, withMarkersOf, type LastLeft } from './label-copy.js';
import { ownKeysOf } from './own-keys.js';
import { Review } from './review.js';
import { watchedValues } from './watch.js';

export function check(context: Context, left: LastLeft | undefined, lastFolder: string): Answer {
  const { rawEnv } = context;
  if (!left) return NO_CHANGE;
  const { label } = left;
  const last = valuesLastLeft(left);
  if (isRecordGone(rawEnv, label)) {
    // The record lets the next label take this one's values off. Without AWSENV_LABEL the prompt says (overridden).
    const env = withMarkersOf(label, rawEnv);
    return { change: diffEnv(rawEnv, rawEnv.AWSENV_UNDO ? env : withValues(env, ['AWSENV_LABEL'], {}), []) };
  }

  const found = withoutEarlierLaunch(rawEnv, left);
  const record = readUndoRecord(found);
  // An export, or a launch that direnv has loaded, brings its own record.
  if (!record || found.AWSENV_UNDO !== last.AWSENV_UNDO) return NO_CHANGE;

  const move = moveBetween(lastFolder, context.cwd, left.folder);
  const changed = watchedValues(record).filter((name) => found[name] !== last[name]);
  const ofDirenv = namesOfFolder(found);
  const review = new Review(found, record, { left, move, keys: ownKeysOf(context) });
  review.run(changed.filter((name) => !ofDirenv.includes(name)));
  tell(review, label.AWSENV_LABEL ?? label.AWSENV_LAUNCHED ?? '');

  const text = review.record === record ? found.AWSENV_UNDO : writeUndoRecord(review.record, context.userEnv);
  const SHELLSTACK = move || found !== rawEnv ? stackWithEntriesOf(label, found) : found.SHELLSTACK;
  const env = defined({ ...review.env, SHELLSTACK, AWSENV_UNDO: hasLabel(found) ? text : undefined });
  return {
    change: diffEnv(rawEnv, env, []),
    kept: hasLabel(found) ? {} : defined({ memory: text }),
    typed: move ? left.typed : { ...left.typed, ...snapshotOf(env, changed) },
  };
}

/** A tool that restores every variable brings back awsenv's own too, and with them an earlier label's name. */
function withoutEarlierLaunch(env: Variables, { label, isOfFolder }: LastLeft): Variables {
  if (!env.AWSENV_LAUNCH || env.AWSENV_LAUNCH === label.AWSENV_LAUNCH) return env;
  if (isOfFolder || namesOfFolder(env).includes('AWSENV_LAUNCH')) return env;
  if (!readUndoRecord(label)?.earlier?.some((one) => one.label === env.AWSENV_LAUNCHED)) return env;
  return withMarkersOf(
    label,
    pickVariables(env, (name) => !isMarker(name)),
  );
}

function tell({ takenOut, putBack, inDoubt }: Review, label: string): void {
  for (const [earlier, names] of takenOut) {
    say(`took out ${names.join(' ')}, which had come back from ${earlier}; if you meant that, set it again`);
  }
  if (putBack.length > 0) say(`put back ${putBack.join(' ')} of ${label}, which had changed with the folder`);
  if (inDoubt.length > 0) {
    say(`cannot tell whether you or another program changed ${inDoubt.join(' ')}; switch gives the label's back`);
  }
}
