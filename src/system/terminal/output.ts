import { fstatSync, openSync, writeSync } from 'node:fs';
import { attempt, errorCode, Failure, reasonOf } from '../errors.js';
import { IS_WINDOWS } from '../platform.js';
import { hideSecrets } from '../secrets.js';

// Plain writes, because process.stdout would switch a pipe that the command shares to non-blocking mode.
export function writeAll(descriptor: number, content: string | Buffer): void {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  if (IS_WINDOWS && isTerminal(descriptor)) return writeToConsole(bytes);
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

export const WINDOWS_CONSOLE = { keyboard: '\\\\.\\CONIN$', screen: '\\\\.\\CONOUT$' };
let consoleStream: NodeJS.WritableStream | undefined;

/** A plain write would be read in the console's code page, and not as UTF-8. */
function writeToConsole(bytes: Buffer): void {
  consoleStream ??= new (process.getBuiltinModule('node:tty').WriteStream)(openSync(WINDOWS_CONSOLE.screen, 'r+'));
  consoleStream.write(bytes);
}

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
const alreadySaid = new Set<string>();

export function showDebugLines(): void {
  isDebugging = true;
}

export function silenceNotices(): void {
  quiet = true;
}

/** One line on stderr, once, unless `--quiet` was given. */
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

/** Spells out control and direction characters, so that text from a file or a server cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    // eslint-disable-next-line no-control-regex
    /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function isTerminal(descriptor: number): boolean {
  // Loading node:tty costs more than ruling out pipes and files first.
  const mayBe = IS_WINDOWS || attempt(() => fstatSync(descriptor).isCharacterDevice());
  return mayBe === true && process.getBuiltinModule('node:tty').isatty(descriptor);
}

export function stderrIsTerminal(): boolean {
  return isTerminal(2);
}

/** A status line on a terminal. Whatever goes to stderr next replaces it. */
export function showProgress(message: string): void {
  if (quiet || !stderrIsTerminal()) return;
  printToStderr(printable(message));
  isProgressShown = message !== '';
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}
