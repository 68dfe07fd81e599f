import { describeLabels, type LabelRow } from '../../manage/inventory.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { print } from '../../system/terminal/output.js';
import { printable } from '../../system/terminal/wording.js';
import type { Arguments } from '../grammar.js';
import { alignColumns } from '../table.js';

const COLUMNS: (keyof LabelRow)[] = ['name', 'uri', 'priority', 'file', 'kind', 'account', 'region', 'expires'];

export async function run({ context, options }: Arguments): Promise<void> {
  const labels = await describeLabels(new Catalogue(context));
  if (options.format === 'json') {
    return print(`${JSON.stringify(labels, null, 2).split('\n').map(printable).join('\n')}\n`);
  }

  const cells = labels.map((label) => COLUMNS.map((column) => String(label[column] ?? '')));
  const rows = options['no-header'] ? cells : [COLUMNS, ...cells];
  const lines =
    options.format === 'table'
      ? alignColumns(rows.map((row) => row.map((cell) => cell || '-')))
      : rows.map((row) => (options.format === 'csv' ? row.map(csvCell).join(',') : row.map(printable).join('\t')));
  print(lines.map((line) => `${line}\n`).join(''));
}

/** A spreadsheet would run a cell that starts like a formula. */
function csvCell(text: string): string {
  const inert = printable(text).replace(/^\s*[=+@-]/, "'$&");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
