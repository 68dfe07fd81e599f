import { describeLabel, listInventory, type LabelRow } from '../../manage/inventory.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { holdsWords, wordsIn } from '../../profiles/label-search.js';
import { notice, print } from '../../system/terminal/output.js';
import { isTerminal } from '../../system/terminal/streams.js';
import { printable } from '../../system/terminal/wording.js';
import type { Arguments } from '../grammar.js';
import { alignColumns } from '../table.js';

const COLUMNS: (keyof LabelRow)[] = ['name', 'uri', 'priority', 'file', 'kind', 'account', 'region', 'expires'];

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
  if (found.length === 0 && wanted.length > 0) notice(`no label holds "${words.join('" and "')}"`);

  const hasHeader = !options['no-header'];
  const lines =
    options.format === undefined && isTerminal(1)
      ? await (await import('../short-list.js')).shortList(catalogue, inventory, found, hasHeader)
      : fullList(found.map(describeLabel), options.format ?? 'table', hasHeader);
  print(lines.map((line) => `${line}\n`).join(''));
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
