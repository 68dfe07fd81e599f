import type { Context } from '../system/context.js';
import { Failure } from '../system/errors.js';
import { ask } from '../system/terminal/questions.js';
import type { Menu } from './menu.js';

const MOST_ROWS = 15;

/** The menu for a terminal that cannot move its cursor: numbered rows, and a question. */
export async function chooseFromPlainMenu(context: Context, { title, typed, rowsFor }: Menu): Promise<string> {
  for (let rows = rowsFor(typed); ;) {
    const shown = rows.slice(0, MOST_ROWS);
    const list = shown.map(({ name }, index) => `${String(index + 1).padStart(2)}  ${name}`);
    if (rows.length > shown.length) list.push(`    and ${rows.length - shown.length} more`);
    const answer = await ask(context, {
      list: list.length > 0 ? list : ['No results found'],
      prompt: `${title} (its number, or words to search): `,
      otherwise: { need: 'a label must be chosen', wayOut: 'Name the label.' },
    });
    // Enter alone chooses nothing, since it may have been typed before the rows were shown.
    if (answer.trim() === '') throw new Failure('cancelled: nothing was chosen');
    const chosen = shown.find((_, index) => answer.trim() === String(index + 1));
    if (chosen) return chosen.value;
    rows = rowsFor(answer);
  }
}
