import { execa } from 'execa';
import type { ChildProcess } from 'node:child_process';
import { closeSync, fstatSync } from 'node:fs';
import { defined, type Context } from '../context.js';
import { attempt, Failure } from '../errors.js';
import { MAX_REPLY_BYTES } from '../limits.js';
import { IS_WINDOWS } from '../platform.js';
import { debug, printToStderr } from '../terminal/output.js';
import { writeAll } from '../terminal/streams.js';
import { canUseTerminal, openTerminal, takeTurn } from '../terminal/terminal.js';
import { MINUTE } from '../time.js';
import {} from './owners.js';
import { OWN_GROUP, signalGroup } from './signals.js';

export interface Helper {
  /** How errors name it. The arguments are never shown, since they may hold a secret. */
  title: string;
  /** A program and its arguments, or a line for the system's shell. */
  command: string[] | string;
  hint: string;
  input?: string | Buffer;
  /** Changes to the user's variables. Undefined removes one. */
  environment?: Record<string, string | undefined>;
  maxBytes?: number;
  /** Its stderr is returned, and the caller judges the exit status. */
  captureErrors?: boolean;
}

interface HelperResult {
  succeeded: boolean;
  stdout: Buffer;
  stderr: string;
}

/** Runs a program that supplies a secret. It may use the terminal, but never the command's stdin. */
export function runHelper(context: Context, helper: Helper): Promise<HelperResult> {
  return canUseTerminal(context)
    ? takeTurn(() => run(context, helper, openTerminal(context, 'keyboard')))
    : run(context, helper, undefined);
}

async function run(context: Context, helper: Helper, terminal: number | undefined): Promise<HelperResult> {
  const { title, hint, input, maxBytes = MAX_REPLY_BYTES, captureErrors = false } = helper;
  const { variables, folder } = context;
  const [program = '', ...parameters] = typeof helper.command === 'string' ? [helper.command] : helper.command;
  const screen = captureErrors ? undefined : screenBehindStderr(context);
  const isUnattended = terminal === undefined;
  debug(`running ${title}`);
  const child = execa(program, parameters, {
    ...(input === undefined ? { stdin: (terminal as 0 | undefined) ?? 'ignore' } : { input }),
    stderr: captureErrors || screen !== undefined ? 'pipe' : 'inherit',
    shell: typeof helper.command === 'string',
    env: defined({ ...variables, ...helper.environment }),
    extendEnv: false,
    cwd: folder,
    encoding: 'buffer',
    stripFinalNewline: false,
    maxBuffer: maxBytes,
    reject: false,
    // A session of its own has no terminal, so a helper cannot ask where awsenv may not.
    ...(isUnattended && OWN_GROUP),
  });

  let stoppedFor: string | undefined;
  const stop = (why: string) => {
    stoppedFor ??= why;
    if (isUnattended || IS_WINDOWS) signalGroup(child.pid, 'SIGKILL');
    else child.kill('SIGKILL');
    child.stderr?.destroy();
    child.stdout.destroy();
  };
  const timer = isUnattended ? setTimeout(stop, MINUTE, 'it gave no answer within a minute') : undefined;
  const stopOnExit = () => stop('awsenv ended');
  let received = 0;
  child.stdout.on('data', (chunk: Buffer) => {
    received += chunk.length;
    if (received > maxBytes) stop(`its output is over the limit of ${maxBytes / MAX_REPLY_BYTES} MiB`);
  });
  if (screen !== undefined) echoErrors(child, screen);
  process.once('exit', stopOnExit);
  const result = await child;
  process.off('exit', stopOnExit);
  clearTimeout(timer);
  if (!isUnattended) closeSync(terminal);

  const fail = (why: string) => new Failure(`${title} failed: ${why}`, hint);
  if (stoppedFor) throw fail(stoppedFor);
  if (result.signal) throw fail(`it was ended by ${result.signal}`);
  if (result.exitCode === undefined) {
    throw fail(result.code === 'ENOENT' ? `${program} was not found` : `${program} cannot be run (${result.code})`);
  }
  if (result.exitCode !== 0 && !captureErrors) throw fail(`it exited with status ${result.exitCode}`);
  return {
    succeeded: result.exitCode === 0,
    stdout: Buffer.from(result.stdout),
    stderr: Buffer.from(result.stderr ?? []).toString(),
  };
}

/** The terminal, where stderr is a pipe. An AWS client swallows that, and a helper's "touch the key" with it. */
function screenBehindStderr(context: Context): number | undefined {
  const stats = attempt(() => fstatSync(2));
  const isPipe = stats?.isFIFO() || stats?.isSocket();
  const mayShow = isPipe && context.asking.dialog !== 'never';
  return mayShow ? openTerminal({ ...context, asking: { terminal: true } }, 'screen') : undefined;
}

function echoErrors(child: ChildProcess, screen: number): void {
  child.stderr?.on('data', (chunk: Buffer) => {
    printToStderr(chunk);
    attempt(() => writeAll(screen, chunk));
  });
  child.stderr?.once('close', () => closeSync(screen));
  // An agent that the helper has left behind may hold the pipe for good.
  child.once('exit', () => setTimeout(() => child.stderr?.destroy(), 100).unref());
}
