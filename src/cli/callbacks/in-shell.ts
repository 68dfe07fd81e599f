import { renderAnswer } from '../../launch/shell/answers.js';
import { decodeMemory, type Destination } from '../../launch/shell/memory.js';
import { enterLabel, filePrefixOf, leaveLabel, type RunningShell, type Switched } from '../../launch/shell/switch.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { pickVariables, type Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { encodeWord } from '../../system/files/text.js';
import { print } from '../../system/terminal/output.js';
import { argumentsOf, scanLine } from '../dispatch.js';
import { usageFailure, type Arguments } from '../grammar.js';
import { rememberLabel } from '../recent-labels.js';
import { requestOf } from '../request.js';

/**
 * `awsenv --in-shell SHELL PID WORD…`: what the snippet calls for a line that may be `switch` or `renew`. It prints the
 * change to the shell. For any other line it prints nothing, and the snippet then runs that line as it was typed.
 */
export async function run(caller: Context, [kind, pid, ...argv]: string[]): Promise<void> {
  const shell = { pid: Number(pid), memory: decodeMemory(caller.rawEnv.AWSENV_MEMORY ?? '', Number(pid)) };
  // The memory may hold the user's own keys, so no helper gets it.
  const isPassedOn = (name: string) => name !== 'AWSENV_MEMORY';
  const [rawEnv, userEnv] = [pickVariables(caller.rawEnv, isPassedOn), pickVariables(caller.userEnv, isPassedOn)];
  const context = { ...caller, rawEnv, userEnv };

  const found = await scanLine(context, argv);
  if ((found.name !== 'switch' && found.name !== 'renew') || found.written.some(({ name }) => name === 'help')) return;
  const input = await argumentsOf(context, found, argv);
  if (found.name === 'renew') return (await import('./renew-shell.js')).renewNow(input.context, kind);

  const { change, memory } = await switchShell(input, shell);
  const kept = { _awsenv_memory: encodeWord(memory), _awsenv_files: filePrefixOf(context, shell) };
  print(renderAnswer(kind, change, kept));
}

async function switchShell(input: Arguments, shell: RunningShell): Promise<Switched> {
  const { context, options, words } = input;
  if (options.off && words.length > 0) throw usageFailure('switch', '--off takes no label');
  if (options.off) return leaveLabel(context, shell);

  const request = requestOf(options);
  const base = await chooseDestination(input, shell);
  const given = Object.entries(request).filter(([, value]) => value !== undefined);
  const destination = {
    label: base.label,
    request: { ...base.request, ...Object.fromEntries(given) },
    refresh: options.refresh ?? base.refresh,
    dialog: context.promptMode.dialog ?? base.dialog,
  };
  const switched = await enterLabel(context, shell, destination, options.yes ?? false);
  rememberLabel(context, base.label);
  return switched;
}

async function chooseDestination(
  { context, words: [word] }: Arguments,
  { memory }: RunningShell,
): Promise<Destination> {
  if (word !== '-') {
    return { label: word ?? (await (await import('../picker.js')).pickLabel(new Catalogue(context))), request: {} };
  }
  if (memory.previous) return memory.previous;
  throw new Failure('this shell has no previous label', 'Name one, as in awsenv switch LABEL.');
}
