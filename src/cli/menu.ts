import search from '@inquirer/search';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ReadStream, WriteStream } from 'node:tty';
import type { Context } from '../system/context.js';
import { AnswerNeeded, Failure } from '../system/errors.js';
import { dieBySignal } from '../system/processes/signals.js';
import { makeStoppable } from '../system/runtime.js';
import { openTerminal } from '../system/terminal/terminal.js';

const MOST_ROWS = 15;
/** The question above the rows, and the keys below them. */
const OTHER_LINES = 4;

export interface Menu {
  title: string;
  /** The words that the search starts with. */
  typed: string;
  rowsFor: (typed: string) => { value: string; name: string; short: string }[];
}

/** Shows a list on the terminal that narrows as the user types, and gives the value of the row that is chosen. */
export async function chooseFromMenu(context: Context, menu: Menu): Promise<string> {
  const { title: message, typed: initialValue, rowsFor } = menu;
  const [keyboard, screen] = [openTerminal(context, 'keyboard'), openTerminal(context, 'screen')];
  if (keyboard === undefined || screen === undefined) throw new AnswerNeeded('no question can be asked here');
  const [terminal, output] = [new ReadStream(keyboard), new WriteStream(screen)];
  makeStoppable(terminal);
  // On an ordinary exit Node restores the terminal, and aborts if that has hung up.
  const hangUp = () => dieBySignal('SIGHUP');
  terminal.on('end', hangUp).on('error', hangUp);
  output.on('error', hangUp);

  let isShown = false;
  const input = keyByKey(terminal, () => isShown);
  const source = (typed = '') => {
    isShown = true;
    return rowsFor(typed);
  };
  const escape = new AbortController();
  input.on('keypress', (_, key: { name?: string }) => key.name === 'escape' && escape.abort());
  const pageSize = Math.max(1, Math.min(MOST_ROWS, (output.rows || Infinity) - OTHER_LINES));
  try {
    return await search({ message, initialValue, pageSize, source }, { input, output, signal: escape.signal });
  } catch {
    if (!escape.signal.aborted) dieBySignal('SIGINT');
    throw new Failure('cancelled: nothing was chosen');
  } finally {
    terminal.destroy();
    output.destroy();
  }
}

/**
 * The prompt ignores Enter and the arrows until its rows have caught up with the text, which takes a turn of the event
 * loop. So each such key of a paste waits a turn. Keys from before the menu is shown are dropped: they chose nothing.
 */
function keyByKey(terminal: ReadStream, isShown: () => boolean): PassThrough {
  const keys = new PassThrough();
  let queue = Promise.resolve();
  const inTurn = (work: () => void) => void (queue = queue.then(() => nextTurn()).then(work));
  terminal.setEncoding('utf8').on('data', (text: string) => {
    if (isShown()) for (const piece of text.split(/(?=\p{Cc})/u)) inTurn(() => keys.write(piece));
  });
  return Object.assign(keys, { isTTY: true, setRawMode: (isRaw: boolean) => terminal.setRawMode(isRaw) });
}
