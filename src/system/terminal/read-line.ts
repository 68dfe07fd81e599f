import { closeSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { PassThrough, Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { WriteStream } from 'node:tty';
import type { Context } from '../context.js';
import { attempt } from '../errors.js';
import { IS_WINDOWS } from '../platform.js';
import { dieBySignal } from '../processes/signals.js';
import { openKeyboard } from './keyboard.js';
import { isDumbTerminal } from './output.js';
import { writeAll } from './streams.js';
import { openTerminal } from './terminal.js';

interface Line {
  /** Lines to show before the prompt. */
  above?: string;
  prompt: string;
  hidden: boolean;
}

/** Reads a line from the terminal itself, with readline's editing. Undefined means Ctrl-D, or a lost terminal. */
export async function readLine(context: Context, { above, prompt, hidden }: Line): Promise<string | undefined> {
  const screen = openTerminal(context, 'screen') ?? 2;
  const show = (text: string | Buffer) => attempt(() => writeAll(screen, text));
  const keyboard = openKeyboard(context);
  // A dumb terminal edits and shows the line by itself.
  const isEdited = hidden || !isDumbTerminal();
  const input = new PassThrough();
  const output = new Writable({ write: (text: Buffer, _, done) => (show(text), done()) });
  const editor = createInterface({
    input,
    output: hidden ? undefined : Object.assign(output, { columns: widthOfTerminal(context) }),
    prompt,
    terminal: isEdited,
    historySize: 0,
  });
  const showPrompt = () => {
    keyboard.setRawMode(isEdited);
    if (hidden) show(prompt);
    else editor.prompt(true);
  };

  let end: { answer?: string; isInterrupted?: boolean } | undefined;
  editor.on('line', (answer) => (end ??= { answer }));
  editor.on('close', () => (end ??= {}));
  editor.on('SIGINT', () => (end ??= { isInterrupted: true }));
  editor.on('SIGTSTP', () => {
    keyboard.setRawMode(false);
    signalJob('SIGTSTP');
    showPrompt();
  });

  if (above) show(`${above}\n`);
  showPrompt();
  while (!end) {
    const byte = await keyboard.readByte();
    if (!byte) break;
    input.write(byte);
    // readline must see this key before the next is read, which may belong to the command.
    await setImmediate();
  }
  editor.close();
  attempt(() => keyboard.close());
  if (hidden || end?.answer === undefined) show('\n');
  closeSync(screen);
  if (end?.isInterrupted) {
    signalJob('SIGINT');
    dieBySignal('SIGINT');
  }
  return end?.answer;
}

/** In raw mode the terminal sends no signals. They go to the whole job, so that a script around awsenv stops too. */
function signalJob(signal: NodeJS.Signals): void {
  if (!IS_WINDOWS) process.kill(0, signal);
}

function widthOfTerminal(context: Context): number {
  const stream = new WriteStream(openTerminal(context, 'screen') ?? 2);
  const { columns } = stream;
  stream.destroy();
  return columns || 80;
}
