import { inheritedDescriptors } from '../launch/child/descriptors.js';
import { LAUNCH_FAILED, type ExitStatus } from '../launch/child/exit-status.js';
import type { CommandName } from '../system/command-line/command-words.js';
import { valuesOf, type Scan } from '../system/command-line/scan.js';
import type { Context } from '../system/context.js';
import { Failure, UsageFailure } from '../system/errors.js';
import { report } from '../system/terminal/output.js';
import { argumentsOf, scanLine } from './arguments.js';
import { decodedWords } from './callbacks/encoded.js';
import { commandOf, type Arguments } from './grammar.js';

const FAILED = 1;
const WRONG_USAGE = 2;

type Handler = (input: Arguments) => Promise<ExitStatus | void> | ExitStatus | void;
type Callback = (context: Context, words: string[]) => Promise<ExitStatus | void>;

const HANDLERS: Record<CommandName, () => Promise<{ run: Handler }>> = {
  run: () => import('./commands/run.js'),
  pick: () => import('./commands/pick.js'),
  switch: () => import('./commands/switch.js'),
  renew: () => import('./commands/switch.js'),
  each: () => import('./commands/each.js'),
  export: () => import('./commands/export.js'),
  use: () => import('./commands/use.js'),
  console: () => import('./commands/console.js'),
  list: () => import('./commands/list.js'),
  current: () => import('./commands/current.js'),
  doctor: () => import('./commands/doctor.js'),
  sync: () => import('./commands/sync.js'),
  login: () => import('./commands/login.js'),
  logout: () => import('./commands/logout.js'),
  add: () => import('./commands/add.js'),
  import: () => import('./commands/import.js'),
  rotate: () => import('./commands/rotate.js'),
  remove: () => import('./commands/remove.js'),
  init: () => import('./commands/init.js'),
  lock: () => import('./commands/lock.js'),
  help: () => import('./commands/help.js'),
};

/** What the snippets and a private config call. A callback is spelled as an option, so that it takes no label's name. */
const CALLBACKS = new Map<string | undefined, () => Promise<{ run: Callback }>>([
  ['--complete', () => import('./callbacks/complete.js')],
  ['--complete-bash', () => import('./callbacks/complete-bash.js')],
  ['--shell', () => import('./callbacks/shell.js')],
  ['--renew', async () => ({ run: (await import('./callbacks/earlier-snippet.js')).renew })],
  ['--in-shell', async () => ({ run: (await import('./callbacks/earlier-snippet.js')).runLine })],
  ['--credentials', () => import('./callbacks/credentials.js')],
]);

/** Runs a command line, reports any failure, and says how the process is to end. */
export async function dispatch(context: Context, argv: string[]): Promise<ExitStatus> {
  if (argv[0] === '--encoded') return dispatch(context, decodedWords(argv[1]));
  let isLaunch = false;
  try {
    const callback = CALLBACKS.get(argv[0]);
    if (callback) return (await (await callback()).run(context, argv.slice(1))) ?? { status: 0 };

    const found = await scanLine(context, argv);
    isLaunch = found.name
      ? found.name === 'run' || (found.name === 'pick' && (found.commandStart ?? Infinity) < argv.length)
      : found.words.length + valuesOf(found, 'profile').length > 0 || found.commandStart !== undefined;
    return (await runCommand(context, found, argv, isLaunch)) ?? { status: 0 };
  } catch (error) {
    report(error);
    const usual = isLaunch ? LAUNCH_FAILED : error instanceof UsageFailure ? WRONG_USAGE : FAILED;
    return { status: (error instanceof Failure && error.exitStatus) || usual };
  }
}

async function runCommand(
  context: Context,
  found: Scan,
  argv: string[],
  isLaunch: boolean,
): Promise<ExitStatus | void> {
  const name = found.name ?? (isLaunch ? 'run' : undefined);
  const has = (option: string) => found.written.some((written) => written.name === option);
  if (has('help')) return (await import('./commands/help.js')).printHelp(name);
  if (has('version') && !name) return (await import('./commands/help.js')).printVersion();

  // This comes first, since yargs, the picker and the keychain open descriptors that would pass for the caller's.
  if (name && commandOf(name).runsCommand) inheritedDescriptors();
  let input = await argumentsOf(context, found, argv);
  if (context.only && name) input = await (await import('./inside-only.js')).checkInsideOnly(context.only, name, input);
  return (await (name ? HANDLERS[name]() : import('./commands/overview.js'))).run(input);
}
