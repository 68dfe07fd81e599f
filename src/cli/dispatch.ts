import { LAUNCH_FAILED, type Ending } from '../launch/ending.js';
import { withDialog, withoutQuestions, type Context } from '../system/context.js';
import { Failure, UsageFailure } from '../system/errors.js';
import { noteSession } from '../system/files/note-session.js';
import { report, silenceNotices } from '../system/terminal/output.js';
import { commandOf, type Arguments, type CommandName } from './grammar.js';
import { readOptions, scan, usageFailure, valuesOf, type Scan } from './scan.js';

const FAILED = 1;
const WRONG_USAGE = 2;

/** These run before every command, prompt or AWS call, so they do without yargs. */
const SHORT_PATH: CommandName[] = ['run', 'export', 'init'];

/** What the shell snippets and a `--refresh` config call. They are spelled as options so that no label is lost. */
const CALLBACKS = new Map<
  string | undefined,
  () => Promise<{ run(context: Context, words: string[]): Promise<Ending | void> }>
>([
  ['--complete', () => import('./callbacks/complete.js')],
  ['--renew', () => import('./callbacks/renew.js')],
  ['--credentials', () => import('./callbacks/credentials.js')],
]);

/** Runs a command line, reports any failure, and says how the process is to end. */
export async function dispatch(context: Context, argv: string[]): Promise<Ending> {
  let isLaunch = false;
  try {
    const callback = CALLBACKS.get(argv[0]);
    if (callback) return (await (await callback()).run(context, argv.slice(1))) ?? { status: 0 };

    const found = scan(argv);
    isLaunch = found.name
      ? found.name === 'run'
      : found.words.length + valuesOf(found, 'profile').length > 0 || found.commandStart !== undefined;
    return (await runCommand(context, found, argv, isLaunch)) ?? { status: 0 };
  } catch (error) {
    report(error);
    const usual = isLaunch ? LAUNCH_FAILED : error instanceof UsageFailure ? WRONG_USAGE : FAILED;
    return { status: (error instanceof Failure && error.exitStatus) || usual };
  }
}

async function runCommand(context: Context, found: Scan, argv: string[], isLaunch: boolean): Promise<Ending | void> {
  const name = found.name ?? (isLaunch ? 'run' : undefined);
  const has = (option: string) => found.written.some((written) => written.name === option);
  if (has('help')) return (await import('./commands/help.js')).printHelp(name);
  if (has('version') && !name) return (await import('./commands/help.js')).printVersion();

  const input = await parse(name ?? 'run', found, argv);
  if (input.options.quiet) silenceNotices();
  // The record of `use` may name another home, and `init` must not write.
  if (name !== 'init' && !input.options.context) noteSession(context);
  const { run } = await (name ? commandOf(name).load() : import('./commands/overview.js'));
  if (input.options['no-input']) return run({ ...input, context: withoutQuestions(context) });
  return run({ ...input, context: input.options.dialog ? withDialog(context, 'always') : context });
}

async function parse(name: CommandName, found: Scan, argv: string[]): Promise<Omit<Arguments, 'context'>> {
  const { options, words } = SHORT_PATH.includes(name)
    ? { options: readOptions(found), words: found.words }
    : (await import('./yargs.js')).parseWithYargs(name, found.own);
  const command = argv.slice(found.commandStart ?? argv.length);
  // Where no command is run, `--` only ends the options.
  if (name !== 'run' && name !== 'each') words.push(...command.splice(0));

  // `import` takes a file, unless it is told where the keys come from.
  if (name === 'import' && options.from === undefined) options.label ??= options.profile;
  else words.unshift(...valuesOf(found, 'profile'));
  options.policyArns = valuesOf(found, 'policy-arn');
  const { arity, formats } = commandOf(name);
  if (words.length < arity[0]) throw usageFailure(name, `${name} needs more arguments`);
  if (words.length > arity[1]) throw usageFailure(name, `${name} got too many arguments`);
  options.format ??= formats?.[0];
  if (formats && !formats.includes(options.format ?? '')) {
    throw usageFailure(name, `unknown format "${options.format}": choose from ${formats.join(', ')}`);
  }
  return { options, words, command };
}
