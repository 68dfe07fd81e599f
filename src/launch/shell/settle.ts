import { IDENTITY_VARIABLES } from '../../profiles/identity-variables.js';
import { withValues, type Context, type Variables } from '../../system/context.js';
import { decodeWord } from '../../system/files/text.js';
import { variablesAtStart } from '../../system/processes/owners.js';
import { say } from '../../system/terminal/output.js';
import { START_COPY } from '../environment/nesting.js';
import { readUndoRecord } from '../environment/undo-record.js';
import { diffEnv } from '../environment/variables.js';
import { quietenTheme, type Answer, type RunningShell } from './answers.js';
import { isRecordGone, valuesLastLeft, type LastLeft } from './label-copy.js';
import { keptFilesFor, withOwnLegacyFile } from './owned-files.js';
import { ownKeysOf } from './own-keys.js';
import { takeBack } from './take-back.js';

/**
 * Puts a shell's label back on top. The moment is `launch` or `start` when the shell has just started, or `command` if
 * it will draw no prompt. It is `reload` when the shell has read a start-up file again, and `switched` when a switch in
 * one, or after an assignment, may have been undone.
 */
export function settle(context: Context, shell: RunningShell, moment: string, left?: LastLeft): Answer {
  const { rawEnv } = context;
  const before = beforeStartUpFiles(rawEnv, shell.pid, moment, left);
  const typed = Object.keys(left?.typed ?? {}).filter(
    (name) => rawEnv[name] === left?.differing[name] && !left?.fromFiles.includes(name),
  );
  const start = { before, typed, launchedPid: moment === 'launch' ? shell.pid : undefined };
  const { env: settled, takenBack, inDoubt } = takeBack(rawEnv, start, ownKeysOf(context));
  const env = moment === 'start' ? withOwnLegacyFile(context, shell.pid, settled) : settled;

  const lines = [];
  if (takenBack.length > 0 && moment !== 'switched') {
    lines.push(`the label wins here over your start-up files, which ${describeChanges(takenBack, rawEnv)}`);
  }
  if (inDoubt.length > 0) {
    lines.push(
      `cannot tell whether you or a start-up file changed ${inDoubt.join(' ')}; switch gives the label's back`,
    );
  }
  lines.forEach(say);
  return {
    change: diffEnv(rawEnv, env, takenBack.length > 0 ? IDENTITY_VARIABLES : []),
    kept: keptFilesFor(context, shell, {}),
    code: lines.length > 0 ? quietenTheme(shell.kind) : [],
    fromFiles: moment === 'switched' ? [] : takenBack,
  };
}

/** The variables of the shell's launch as they were before its start-up files ran, where those are known. */
export function beforeStartUpFiles(
  env: Variables,
  pid: number,
  moment: string,
  left?: LastLeft,
): Variables | undefined {
  const ofThisLaunch = (variables: Variables = {}) =>
    variables.AWSENV_LAUNCH && (variables.AWSENV_LAUNCH === env.AWSENV_LAUNCH || isRecordGone(env, variables))
      ? variables
      : undefined;
  const copy = ofThisLaunch(decodeWord(env[START_COPY]) as Variables | undefined);
  if (copy) return copy;
  if (moment === 'start' || moment === 'command') return ofThisLaunch(variablesAtStart(pid));
  if (!left || !isRecordGone(env, left.label)) return undefined;
  return withValues(left.label, Object.keys(readUndoRecord(left.label)?.given ?? {}), valuesLastLeft(left));
}

function describeChanges(names: string[], env: Variables): string {
  const set = names.filter((name) => name in env).sort();
  if (!env.AWSENV_LAUNCH) return `removed its variables${set.length > 0 ? ` and set ${set.join(' ')}` : ''}`;
  return `set ${names.toSorted().join(' ')}`;
}
