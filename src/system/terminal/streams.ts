import { fstatSync, openSync, writeSync } from 'node:fs';
import { attempt, errorCode } from '../errors.js';
import { IS_WINDOWS } from '../platform.js';

// This writes to the descriptor, because process.stdout would switch a pipe that the command shares to non-blocking mode.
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

export function isTerminal(descriptor: number): boolean {
  // Loading node:tty costs more than ruling out pipes and files first.
  const mayBe = IS_WINDOWS || attempt(() => fstatSync(descriptor).isCharacterDevice());
  return mayBe === true && process.getBuiltinModule('node:tty').isatty(descriptor);
}
