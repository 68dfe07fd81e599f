import { planFor } from '../../credentials/plan/plan.js';
import { isNarrowed } from '../../credentials/plan/policies.js';
import { START_COPY } from '../../launch/environment/nesting.js';
import { readUndoRecord, writeUndoRecord, type Destination } from '../../launch/environment/undo-record.js';
import { diffEnv } from '../../launch/environment/variables.js';
import {
  mendSavedPath,
  NO_CHANGE,
  NO_FAILURES,
  quietenTheme,
  type Answer,
  type RunningShell,
} from '../../launch/shell/answers.js';
import { startCopyOf, type LastLeft } from '../../launch/shell/label-copy.js';
import { filePrefixOf } from '../../launch/shell/owned-files.js';
import { beforeStartUpFiles } from '../../launch/shell/settle.js';
import { destinationOf, enterLabel, leaveLabel, type Switched } from '../../launch/shell/switch.js';
import { noticeEditedConfig, watchConfig } from '../../launch/shell/watched-config.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { IDENTITY_VARIABLES } from '../../profiles/identity-variables.js';
import { renamedLabel } from '../../profiles/renamed.js';
import { defined, type Context, type Variables } from '../../system/context.js';
import { Failure, UsageFailure } from '../../system/errors.js';
import { say } from '../../system/terminal/output.js';
import { argumentsOf, scanLine } from '../arguments.js';
import { usageFailure, type Arguments } from '../grammar.js';
import { withLabelOrPick } from '../label-or-words.js';
import { rememberLabel } from '../recent-labels.js';
import { requestOf } from '../request.js';

/**
 * The answer to a line that is `switch` or `renew`, and none to any other. The moment is `start` or `reload` in a
 * start-up file, and not empty wherever else the switch may be undone before the next prompt.
 */
export async function answerLine(
  context: Context,
  shell: RunningShell,
  { moment, left }: { moment: string; left?: LastLeft },
  argv: string[],
): Promise<Answer | undefined> {
  const found = await scanLine(context, argv);
  if ((found.name !== 'switch' && found.name !== 'renew') || found.written.some(({ name }) => name === 'help')) return;
  if (found.name === 'switch' && found.written.some(({ name }) => name === 'only')) {
    const hint = 'Start a new shell instead, with awsenv LABEL --only';
    throw new UsageFailure('switch cannot go with --only: an awsenv must stay to renew its folder', hint);
  }
  const input = await argumentsOf(context, found, argv);
  if (found.name === 'renew') return (await import('./renew-shell.js')).renewNow(input.context);
  const { rawEnv } = context;
  if (moment === 'start' || moment === 'reload') {
    const inLabel = rawEnv.AWSENV_LAUNCH ? rawEnv : beforeStartUpFiles(rawEnv, shell.pid, moment, left);
    if (inLabel) return keepLabel(input, shell, inLabel, moment);
  }
  if (context.only) await (await import('../inside-only.js')).checkInsideOnly(context.only, found.name, input);

  await noticeEditedConfig(context);
  const { env, parked } = await switchShell(input, shell.pid);
  if (moment && !parked) env[START_COPY] = startCopyOf(env);
  // An assignment in front of the line hides what the shell really has, so each of either label's variables is named.
  const named = [rawEnv, env].flatMap((variables) => Object.keys(readUndoRecord(variables)?.given ?? {}));
  return {
    change: diffEnv(rawEnv, env, [...IDENTITY_VARIABLES, ...named]),
    isWhole: true,
    code: mendSavedPath(shell.kind, rawEnv),
    kept: {
      ...NO_FAILURES,
      memory: parked ? writeUndoRecord(parked, env) : '',
      ...defined({ files: filePrefixOf(context, shell.pid) }),
      ...(await watchConfig(context, shell.pid, env)),
      due: moment && 'switched',
    },
  };
}

/** A label wins over start-up files. The failure stops a line that goes on with `&&`. */
async function keepLabel(input: Arguments, shell: RunningShell, env: Variables, moment: string): Promise<Answer> {
  if (await asksForPresentLabel(input, destinationOf(env))) return { ...NO_CHANGE, isUnwatched: true };
  const verb = moment === 'start' ? 'starts' : 'is';
  say(`this shell ${verb} in ${env.AWSENV_LAUNCHED}, which wins over the switch in your start-up files`);
  return { code: quietenTheme(shell.kind) };
}

async function asksForPresentLabel({ context, options, words }: Arguments, present?: Destination): Promise<boolean> {
  const request = requestOf(options);
  if (!present || words.length !== 1 || words[0] !== present.label) return false;
  if (request.roleArn || present.request.roleArn || isNarrowed({ request })) return false;
  if (!isNarrowed(present)) return true;
  // The policy may be the label's own.
  const plan = await planFor(new Catalogue(context).sealed(), present.label).catch(() => undefined);
  return plan?.request.policyArns?.join() === present.request.policyArns?.join();
}

async function switchShell(input: Arguments, shellPid: number): Promise<Switched> {
  const { context, options, words } = input;
  if (options.off && words.length > 0) throw usageFailure('switch', '--off takes no label');
  if (options.off) return leaveLabel(context, shellPid);

  const request = requestOf(options);
  const given = Object.entries(request).filter(([, value]) => value !== undefined);
  const enter = async (base: Destination) => {
    const destination = {
      label: base.label,
      request: { ...base.request, ...Object.fromEntries(given) },
      refresh: options.refresh ?? base.refresh,
      dialog: context.promptMode.dialog ?? base.dialog,
    };
    const switched = await enterLabel(context, shellPid, destination, options.yes ?? false);
    rememberLabel(context, base.label);
    return switched;
  };
  if (words.includes('-')) return enter(previousDestination(input));
  return withLabelOrPick(context, words, (label) => enter({ label, request: {} }));
}

function previousDestination({ context, words }: Arguments): Destination {
  if (words.length > 1) throw usageFailure('switch', '- goes with no other word');
  const { previous } = readUndoRecord(context.rawEnv) ?? {};
  if (!previous) throw new Failure('this shell has no previous label', 'Name one, as in awsenv switch LABEL.');
  return { ...previous, label: renamedLabel(new Catalogue(context), previous.label) ?? previous.label };
}
