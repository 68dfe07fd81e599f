import { execa } from 'execa';
import type { ChildProcess } from 'node:child_process';
import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { defined, type Context } from '../context.js';
import { attempt, Failure } from '../errors.js';
import { MAX_REPLY_BYTES } from '../limits.js';
import { IS_MACOS, IS_WINDOWS, NOT_FROM_WORKING_FOLDER } from '../platform.js';
import { terminalDevice } from '../terminal/device.js';
import { debug, printToStderr } from '../terminal/output.js';
import { writeAll } from '../terminal/streams.js';
import { canUseTerminal, openTerminal, takeTurn } from '../terminal/terminal.js';
import { MINUTE } from '../time.js';
import { cmdExe, programToStart } from './programs.js';
import { OWN_GROUP, signalGroup } from './signals.js';

const NO_INTERPRETER_HINT = 'If it is a script, give it a first line such as #!/bin/sh';

export interface Helper {
  /** How errors name the helper. The arguments are never shown, since they may hold a secret. */
  title: string;
  /** A program and its arguments, or a line for the system's shell. */
  command: string[] | string;
  hint: string;
  input?: string | Buffer;
  /** Changes to the user's variables. Undefined removes one. */
  environment?: Record<string, string | undefined>;
  maxBytes?: number;
  /** The helper's stderr is returned, and the caller judges the exit status. */
  captureErrors?: boolean;
  /** With `captureErrors`: sees each piece of stderr as it comes. */
  onErrorText?: (text: string) => void;
}

interface HelperResult {
  succeeded: boolean;
  stdout: Buffer;
  stderr: string;
}

/** Runs a program that supplies a secret. It may use the terminal, but never the command's stdin. */
export function runHelper(context: Context, helper: Helper): Promise<HelperResult> {
  return canUseTerminal(context)
    ? takeTurn(async () => run(context, helper, await keyboardFor(context, helper)))
    : run(context, helper, undefined);
}

/** On macOS kqueue refuses /dev/tty, so a helper that waits for keys through it needs the terminal's own device. */
async function keyboardFor(context: Context, { input }: Helper): Promise<number | undefined> {
  const device = IS_MACOS && input === undefined ? await terminalDevice() : undefined;
  const descriptor = device ? attempt(() => openSync(device, constants.O_RDWR | constants.O_NOCTTY)) : undefined;
  return descriptor ?? openTerminal(context, 'keyboard');
}

async function run(context: Context, helper: Helper, terminal: number | undefined): Promise<HelperResult> {
  const { title, hint, input, maxBytes = MAX_REPLY_BYTES, captureErrors = false } = helper;
  const { userEnv, cwd } = context;
  const isLine = typeof helper.command === 'string';
  const [program = '', ...parameters] = [helper.command].flat();
  const isUnattended = terminal === undefined;
  debug(`running ${title}`);
  const fail = (why: string, wayOut = hint) => new Failure(`${title} failed: ${why}`, wayOut);
  const file = isLine ? program : programToStart(context, program);
  if (file === undefined) {
    if (!isUnattended) closeSync(terminal);
    throw fail(`${program} was not found`);
  }
  const screen = captureErrors ? undefined : screenBehindStderr(context);
  const ofShell = isLine && IS_WINDOWS ? { [NOT_FROM_WORKING_FOLDER]: '1' } : {};
  const start = () =>
    execa(file, parameters, {
      ...(input === undefined ? { stdin: (terminal as 0 | undefined) ?? 'ignore' } : { input }),
      stderr: captureErrors || screen !== undefined ? 'pipe' : 'inherit',
      shell: isLine && (!IS_WINDOWS || cmdExe(context)),
      // aws-vault refuses to run where AWS_VAULT is set, and a helper may be aws-vault or call it.
      env: defined({ ...userEnv, AWS_VAULT: undefined, ...ofShell, ...helper.environment }),
      extendEnv: false,
      cwd,
      encoding: 'buffer',
      stripFinalNewline: false,
      maxBuffer: maxBytes,
      reject: false,
      // Under NODE_DEBUG=execa the output, which is a secret, would be printed.
      verbose: 'none',
      // A session of its own has no terminal, so a helper cannot ask where awsenv may not.
      ...(isUnattended && OWN_GROUP),
    });
  let child: ReturnType<typeof start>;
  try {
    child = start();
  } catch {
    // Under Bun, execa throws where the system refuses the program at once.
    if (!isUnattended) closeSync(terminal);
    throw fail(`${program} cannot be run`, NO_INTERPRETER_HINT);
  }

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
  let outputBytes = 0;
  child.stdout.on('data', (chunk: Buffer) => {
    outputBytes += chunk.length;
    if (outputBytes > maxBytes) stop(`its output is over the limit of ${maxBytes / MAX_REPLY_BYTES} MiB`);
  });
  if (screen !== undefined) echoErrors(child, screen);
  child.stderr?.on('data', (chunk: Buffer) => helper.onErrorText?.(chunk.toString()));
  process.once('exit', stopOnExit);
  const result = await child;
  process.off('exit', stopOnExit);
  clearTimeout(timer);
  if (!isUnattended) closeSync(terminal);

  if (stoppedFor) throw fail(stoppedFor);
  if (result.signal) throw fail(`it was ended by ${result.signal}`);
  if (result.code === 'ENOEXEC') throw fail(`${program} cannot be run`, NO_INTERPRETER_HINT);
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

/** Opens the terminal if stderr is a pipe, since an AWS client swallows a helper's "touch the key" there. */
function screenBehindStderr(context: Context): number | undefined {
  const stats = attempt(() => fstatSync(2));
  const isPipe = stats?.isFIFO() || stats?.isSocket();
  const mayShow = isPipe && context.promptMode.dialog !== 'never';
  return mayShow ? openTerminal({ ...context, promptMode: { terminal: true } }, 'screen') : undefined;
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
