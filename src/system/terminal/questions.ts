import { closeSync, read } from 'node:fs';
import { ReadStream } from 'node:tty';
import type { Context } from '../context.js';
import { AnswerNeeded, Failure } from '../errors.js';
import { dieBySignal } from '../processes/owners.js';
import { hideSecrets } from '../secrets.js';
import { printable, writeAll } from './output.js';
import { asksInWindow, openTerminal, takeTurn } from './terminal.js';

export interface Question {
  prompt: string;
  hidden?: boolean;
  /** What was wrong with the last answer. */
  complaint?: string;
  /** Throws for an answer that means no. */
  check?: (answer: string) => void;
  /** What to say where no question can be asked. */
  otherwise: { need: string; wayOut: string };
}

const KEY = { interrupt: 3, end: 4, backspace: 8, lineFeed: 10, enter: 13, eraseLine: 21, delete: 127 };

export function ask(context: Context, question: Question): Promise<string> {
  const { prompt, hidden = false, complaint, check, otherwise } = question;
  return takeTurn(async () => {
    if (asksInWindow(context)) return (await import('./dialog.js')).askInWindow(context, question);
    const terminal = openTerminal(context);
    if (terminal === undefined) {
      throw new AnswerNeeded(`${otherwise.need}, and no question can be asked here`, otherwise.wayOut);
    }
    if (complaint) writeAll(terminal, `${complaint}\n`);
    const showInput = hidden ? hideInput(context) : undefined;
    writeAll(terminal, printable(hideSecrets(prompt)));
    const answer = await readLine(terminal);
    showInput?.();
    if (hidden || typeof answer !== 'string') writeAll(terminal, '\n');
    closeSync(terminal);

    if (answer === KEY.interrupt) dieBySignal('SIGINT');
    if (typeof answer !== 'string') throw new Failure(`${otherwise.need}, and none was given`, otherwise.wayOut);
    check?.(answer);
    return answer;
  });
}

/** Asks before something that cannot be taken back, unless `--yes` was given. */
export async function confirmAction(context: Context, action: string, yes: boolean): Promise<void> {
  if (yes) return;
  const answer = await ask(context, {
    prompt: `${action}? [y/N] `,
    otherwise: { need: `"${action}" needs an answer`, wayOut: 'Pass --yes to go ahead.' },
  });
  if (!/^y(es)?$/i.test(answer.trim())) throw new Failure('cancelled: nothing was changed');
}

// The stream only sets the mode. It gets a descriptor of its own because it makes that one non-blocking.
function hideInput(context: Context): () => void {
  const stream = new ReadStream(openTerminal(context) ?? 0).setRawMode(true);
  return () => stream.setRawMode(false).destroy();
}

/** Gives the line, or the key that cut it short. One byte at a time, so that what is typed ahead stays unread. */
async function readLine(terminal: number): Promise<string | number> {
  const bytes: number[] = [];
  for (;;) {
    const byte = await readByte(terminal);
    if (byte === KEY.enter || byte === KEY.lineFeed) return Buffer.from(bytes).toString();
    if (byte === KEY.interrupt || byte === KEY.end) return byte;
    if (byte === KEY.eraseLine) bytes.length = 0;
    else if (byte === KEY.backspace || byte === KEY.delete) while (isUtf8Tail(bytes.pop()));
    else bytes.push(byte);
  }
}

function isUtf8Tail(byte = 0): boolean {
  return (byte & 0xc0) === 0x80;
}

function readByte(terminal: number): Promise<number> {
  const buffer = Buffer.alloc(1);
  return new Promise((resolve) =>
    read(terminal, buffer, 0, 1, null, (error, length) => resolve(error || !length ? KEY.end : buffer.readUInt8())),
  );
}
