import { fstatSync, openSync, writeSync } from 'node:fs';
import type { Writable } from 'node:stream';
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

/**
 * Libraries look at process.stdout and stderr as they load. The switch to non-blocking mode would make the writes of
 * whoever shares the pipe fail, and Bun does not undo it on exit. So for a pipe they get a stream that only writes.
 */
export function keepPipesBlocking(): void {
  for (const [name, fd] of Object.entries({ stdout: 1, stderr: 2 })) {
    const stats = attempt(() => fstatSync(fd));
    if (!stats?.isFIFO() && !stats?.isSocket()) continue;
    let stream: Writable | undefined;
    // Bun would open its own stream before replacing it, unless that has been assigned over.
    Reflect.set(process, name, undefined);
    Object.defineProperty(process, name, { get: () => (stream ??= plainStream(fd)) });
  }
}

function plainStream(fd: number): Writable {
  const write = (bytes: Buffer, _encoding: string, done: () => void) => {
    attempt(() => writeAll(fd, bytes));
    done();
  };
  return Object.assign(new (process.getBuiltinModule('node:stream').Writable)({ write }), { fd });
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
