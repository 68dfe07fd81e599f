import { attempt, errorCode, Failure, reasonOf } from '../errors.js';
import { hideSecrets } from '../secrets.js';
import { isTerminal, writeAll } from './streams.js';
import { printable } from './wording.js';

/** Writes a result to stdout. A reader that has gone away, as `head` does, is no error. */
export function print(content: string | Buffer): void {
  try {
    writeAll(1, content);
  } catch (error) {
    if (errorCode(error) !== 'EPIPE') throw new Failure(`cannot write the output: ${reasonOf(error)}`);
  }
}

export function printLines(lines: string[]): void {
  print(lines.map((line) => `${printable(line)}\n`).join(''));
}

let isProgressShown = false;

export function printToStderr(content: string | Buffer): void {
  if (isProgressShown) attempt(() => writeAll(2, '\r\x1b[K'));
  isProgressShown = false;
  attempt(() => writeAll(2, content));
}

let quiet = false;
let isDebugging = false;
let isDumb = false;
const alreadySaid = new Set<string>();

export function showDebugLines(): void {
  isDebugging = true;
}

/** For TERM=dumb, as in Emacs: the terminal shows lines, and cannot move its cursor. */
export function keepToPlainLines(): void {
  isDumb = true;
}

export const isDumbTerminal = () => isDumb;

export function silenceNotices(): void {
  quiet = true;
}

export const areNoticesSilenced = () => quiet;

/** For work whose notices a launch has given already. */
export async function withoutNotices<T>(work: () => Promise<T>): Promise<T> {
  const wasQuiet = quiet;
  quiet = true;
  return work().finally(() => (quiet = wasQuiet));
}

/** Writes one line to stderr, once, unless `--quiet` was given. */
export function notice(message: string): void {
  if (quiet || alreadySaid.has(message)) return;
  alreadySaid.add(message);
  say(message);
}

export function say(message: string): void {
  printToStderr(`awsenv: ${printable(hideSecrets(message))}\n`);
}

export function debug(message: string): void {
  if (isDebugging) say(`debug: ${message}`);
}

export function report(error: unknown): void {
  if (error instanceof Failure) {
    say(error.message);
    for (const line of error.hint?.split('\n') ?? []) printToStderr(`  ${printable(hideSecrets(line))}\n`);
    return;
  }
  say(`unexpected failure: ${reasonOf(error)}`);
  printToStderr('  Run again with AWSENV_DEBUG=1 for detail.\n');
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  for (const frame of stack.match(/^ +at .*/gm) ?? []) debug(frame.trim());
}

/** Shows a status line on a terminal. Whatever goes to stderr next replaces it. A dumb one gets each stage once. */
export function showProgress(stage: string, detail?: string): void {
  if (quiet || !isTerminal(2)) return;
  if (isDumb) return stage ? notice(stage) : undefined;
  printToStderr(printable(detail ? `${stage}: ${detail}` : stage));
  isProgressShown = stage !== '';
}
