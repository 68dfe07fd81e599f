// What follows each answer to a snippet: the label's keys whole or not at all, the marks in the prompt, and what the
// snippet is to compare at the next prompt.

import { KEY_VARIABLES } from '../../profiles/identity-variables.js';
import { defined, pickVariables, type Context, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { encodeWord } from '../../system/files/text.js';
import { say } from '../../system/terminal/output.js';
import { namesOfFolder } from '../environment/direnv.js';
import { mayBeSaved } from '../environment/earlier-labels.js';
import { identityAsSet, identityNamesOfLabel, isMarker } from '../environment/nesting.js';
import { readUndoRecord, type UndoRecord } from '../environment/undo-record.js';
import { diffEnv, MARKS, withChange } from '../environment/variables.js';
import { followedBy, quietenTheme, type Answer, type RunningShell } from './answers.js';
import { awsWrapperProblems } from './aws-wrapper.js';
import { copyOfLabel, hasLabel, IDENTITY_NAMES, snapshotOf, valuesLastLeft, type LastLeft } from './label-copy.js';
import { marksOf } from './marks.js';
import { keptFilesFor, withLegacyFile } from './owned-files.js';

/** What a snippet says of its shell, besides the variables. */
export interface Report {
  left: LastLeft | undefined;
  /** The definition of an alias or function named `aws`. */
  aws: string;
}

const KEYS_AND_FILE = [...KEY_VARIABLES, 'AWS_CREDENTIAL_FILE'];

/** The variables, other than awsenv's own, that the label has set or an earlier one may come back in. */
export function watchedValues({ given, earlier = [] }: UndoRecord): string[] {
  const ofEarlier = earlier.flatMap(({ digests }) => Object.keys(digests));
  const names = new Set([...IDENTITY_NAMES, 'AWS_CONFIG_FILE', ...Object.keys(given), ...ofEarlier]);
  return [...names].filter((name) => /^[a-z_]\w*$/i.test(name) && !isMarker(name));
}

export async function withWatch(
  context: Context,
  shell: RunningShell,
  report: Report,
  answer: Answer,
): Promise<Answer> {
  if (!answer.change || answer.isUnwatched) return answer;
  const answered = withChange(context.rawEnv, answer.change);
  const whole = await withLegacyFile(context, shell.pid, withWholeKeys(answered, report.left));
  const isBroken = hasLostToken(whole);
  if (isBroken) say('warning: the exported keys have lost their token; export them again');
  const marks = isBroken ? MARKS.overridden : await marksOf({ ...context, rawEnv: whole });
  const env = defined({ ...whole, AWSENV_MARKS: marks });

  // With no label, the record is the snippet's to keep.
  const recorded = hasLabel(env) ? env : defined({ ...env, AWSENV_UNDO: answer.kept?.memory ?? env.AWSENV_UNDO });
  const record = readUndoRecord(recorded);
  const watched = ['AWSENV_UNDO', ...(record ? ['AWSENV_LAUNCH', 'SHELLSTACK', ...watchedValues(record)] : [])];

  const problems = env.AWSENV_LAUNCH ? awsWrapperProblems({ ...context, rawEnv: env }, report.aws) : [];
  const wrapper = problems.length > 0 ? digest(JSON.stringify([problems, report.aws])) : (report.left?.wrapper ?? '');
  const isNews = problems.length > 0 && wrapper !== report.left?.wrapper;
  if (isNews) for (const { what } of problems) say(`warning: ${what}`);

  const left = { ...describeShell({ ...context, rawEnv: recorded }, watched, report.left, answer), wrapper };
  return followedBy(answer, {
    change: diffEnv(answered, env, []),
    kept: {
      ...keptFilesFor(context, shell, env),
      watched: watched.join(' '),
      left: encodeWord(left satisfies LastLeft),
      for_launch: (!hasLabel(env) && record?.earlier?.some(mayBeSaved) && recorded.AWSENV_UNDO) || '',
    },
    code: isNews ? quietenTheme(shell.kind) : [],
  });
}

/** A key id with another key's token is of no use. So the rest of the label's key goes and comes back with its id. */
function withWholeKeys(env: Variables, left: LastLeft | undefined): Variables {
  const { keyId } = identityAsSet(env);
  if (keyId === undefined) return env;
  if ((env.AWS_ACCESS_KEY_ID ?? '') !== keyId) {
    const ofLabel = identityNamesOfLabel(env, readUndoRecord(env)).filter((name) => KEYS_AND_FILE.includes(name));
    return pickVariables(env, (name) => !ofLabel.includes(name));
  }
  if (left && (!isSameLabel(left.label, env) || (valuesLastLeft(left).AWS_ACCESS_KEY_ID ?? '') === keyId)) return env;
  const whole = { ...pickVariables(left?.label ?? {}, (name) => KEYS_AND_FILE.includes(name)), ...env };
  // A shell that started under the other key has never seen the label's token, and gets it by a renewal.
  return keyId && env.AWSENV_RENEW_AT && !whole.AWS_SESSION_TOKEN ? { ...whole, AWSENV_RENEW_AT: '1' } : whole;
}

/** Exported keys may have no renewal that could bring it back. */
function hasLostToken(env: Variables): boolean {
  const { keyId = '' } = identityAsSet(env);
  return keyId.startsWith('ASIA') && env.AWS_ACCESS_KEY_ID === keyId && !env.AWS_SESSION_TOKEN && !env.AWSENV_RENEW_AT;
}

function isSameLabel(one: Variables, other: Variables): boolean {
  return hasLabel(other) && one.AWSENV_LAUNCH === other.AWSENV_LAUNCH && one.AWSENV_IDENTITY === other.AWSENV_IDENTITY;
}

function describeShell(
  { rawEnv: env, cwd }: Context,
  watched: string[],
  before: LastLeft | undefined,
  { typed = before?.typed, fromFiles, isWhole }: Answer,
): Omit<LastLeft, 'wrapper'> {
  // What has been replaced meanwhile is only in the earlier copy.
  const isKept = (name: string) => IDENTITY_NAMES.includes(name) || name === 'AWSENV_LABEL' || name === 'SHELLSTACK';
  const label = {
    ...(before && isSameLabel(before.label, env) && pickVariables(before.label, isKept)),
    ...copyOfLabel(env),
  };
  // A switch or a start-up file has just had its say.
  const isPutOnTop = isWhole || fromFiles || !before || !hasLabel(before.label);
  const differing = snapshotOf(
    env,
    watched.filter((name) => env[name] !== label[name]),
  );
  return {
    label,
    differing,
    typed: Object.fromEntries(Object.entries(typed ?? differing).filter(([name]) => name in differing)),
    fromFiles: [...new Set([...(before?.fromFiles ?? []), ...(fromFiles ?? [])])],
    folder: isPutOnTop ? cwd : before.folder,
    isOfFolder: namesOfFolder(env).includes('AWSENV_LAUNCH'),
  };
}
