import { describeLabel, listInventory, type LabelRow, type InventoryRow } from '../../manage/inventory.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { holdsWords, wordsIn, accountAmong } from '../../profiles/label-search.js';
import { isReachable } from '../../profiles/listing.js';
import type { Context } from '../../system/context.js';
import { areNoticesSilenced, notice, print, report } from '../../system/terminal/output.js';
import { isTerminal } from '../../system/terminal/streams.js';
import { alignColumns } from '../../system/terminal/table.js';
import { printable, someOf } from '../../system/terminal/wording.js';
import type { Arguments } from '../grammar.js';

const COLUMNS: (keyof LabelRow)[] = ['name', 'uri', 'priority', 'file', 'kind', 'account', 'region', 'expires'];
const MOST_NEAR = 8;

export async function run({ context, options, words }: Arguments): Promise<void> {
  const catalogue = new Catalogue(context);
  const inventory = await listInventory(catalogue);
  const wanted = wordsIn(...words);
  const found = inventory.filter((row) => holdsWords({ ...row, name: row.profile.name }, wanted));

  const shown = new Set(found);
  for (const row of inventory) {
    if (shown.has(row) && row.kind === 'broken' && row.failure) notice(row.failure.message);
    if (!shown.has(row) && !row.profile.name) notice(`labels may be missing: ${row.failure?.message}`);
  }
  if (found.length === 0 && wanted.length > 0) await explainEmptyList(context, inventory, words);

  const hasHeader = !options['no-header'];
  const lines =
    options.format === undefined && isTerminal(1)
      ? await (await import('../short-list.js')).shortList(catalogue, inventory, found, hasHeader)
      : fullList(found.map(describeLabel), options.format ?? 'table', hasHeader);
  print(lines.map((line) => `${line}\n`).join(''));
}

/** The near matches are no rows, since a script would take them for what it has asked for. */
async function explainEmptyList(context: Context, inventory: InventoryRow[], typed: string[]): Promise<void> {
  const { choicesOf, explainPasted, nearMatches } = await import('../choices.js');
  const choices = choicesOf(context, inventory.filter(isReachable));
  const words = wordsIn(...typed);
  const pasted = explainPasted(choices, words);
  if (pasted) return areNoticesSilenced() ? undefined : report(pasted);
  const near = nearMatches(choices, words).map(({ name }) => name);
  const shown = accountAmong(words) ? words : typed;
  notice(
    `no label holds "${shown.join('" and "')}"${near.length > 0 ? `: did you mean ${someOf(near, MOST_NEAR)}?` : ''}`,
  );
}

function fullList(labels: LabelRow[], format: string, hasHeader: boolean): string[] {
  if (format === 'json') return JSON.stringify(labels, null, 2).split('\n').map(printable);
  const cells = labels.map((label) => COLUMNS.map((column) => String(label[column] ?? '')));
  const rows = hasHeader ? [COLUMNS, ...cells] : cells;
  if (format === 'table') return alignColumns(rows.map((row) => row.map((cell) => cell || '-')));
  return rows.map((row) => (format === 'csv' ? row.map(csvCell).join(',') : row.map(printable).join('\t')));
}

/** A spreadsheet would run a cell that starts like a formula. */
function csvCell(text: string): string {
  const inert = printable(text).replace(/^\s*[=+@-]/, "'$&");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
