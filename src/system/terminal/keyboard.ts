import { once } from 'node:events';
import { closeSync, read } from 'node:fs';
import { ReadStream } from 'node:tty';
import type { Context } from '../context.js';
import { IS_WINDOWS } from '../platform.js';
import { openTerminal } from './terminal.js';

export const KEY = { interrupt: 3, end: 4, backspace: 8, lineFeed: 10, enter: 13, eraseLine: 21, delete: 127 };

interface Keyboard {
  /** The terminal shows nothing of what is typed. */
  isRaw: boolean;
  readByte(): Promise<number>;
  close(): void;
}

export function openKeyboard(context: Context, hidden: boolean): Keyboard {
  const open = () => openTerminal(context, 'keyboard') ?? 0;
  if (IS_WINDOWS) return windowsKeyboard(open());
  const descriptor = open();
  // The stream only sets the mode. It gets a descriptor of its own because it makes that one non-blocking.
  const stream = hidden ? new ReadStream(open()).setRawMode(true) : undefined;
  const buffer = Buffer.alloc(1);
  return {
    isRaw: hidden,
    // One byte at a time, so that what is typed ahead stays unread.
    readByte: () =>
      new Promise((resolve) =>
        read(descriptor, buffer, 0, 1, null, (error, length) =>
          resolve(error || !length ? KEY.end : buffer.readUInt8()),
        ),
      ),
    close() {
      stream?.setRawMode(false).destroy();
      closeSync(descriptor);
    },
  };
}

/** Only a stream gives the console's keys as UTF-8. */
function windowsKeyboard(descriptor: number): Keyboard {
  const stream = new ReadStream(descriptor).setRawMode(true);
  return {
    isRaw: true,
    async readByte() {
      for (;;) {
        const byte = stream.read(1) as Buffer | null;
        if (byte) return byte.readUInt8();
        await once(stream, 'readable');
      }
    },
    close: () => void stream.setRawMode(false).destroy(),
  };
}

/** Gives the line, or the key that cut it short. */
export async function readLine(keyboard: Keyboard, echo?: (text: string | Buffer) => void): Promise<string | number> {
  const bytes: number[] = [];
  const erase = () => {
    if (bytes.length > 0) echo?.('\b \b');
    while (isUtf8Tail(bytes.pop()));
  };
  for (;;) {
    const byte = await keyboard.readByte();
    if (byte === KEY.enter || byte === KEY.lineFeed) return Buffer.from(bytes).toString();
    if (byte === KEY.interrupt || byte === KEY.end) return byte;
    if (byte === KEY.eraseLine) while (bytes.length > 0) erase();
    else if (byte === KEY.backspace || byte === KEY.delete) erase();
    else {
      bytes.push(byte);
      echo?.(Buffer.of(byte));
    }
  }
}

function isUtf8Tail(byte = 0): boolean {
  return (byte & 0xc0) === 0x80;
}
