import { findCurrent } from '../manage/current.js';
import { labelOf, type InventoryRow } from '../manage/inventory.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { valueOf } from '../profiles/entry.js';
import { FIRST_LABEL_HINT } from '../profiles/missing-label.js';
import { hideSecrets } from '../system/secrets.js';
import { printable } from '../system/terminal/wording.js';
import { MINUTE } from '../system/time.js';
import { alignColumns } from './table.js';

type Cells = [name: string, account: string, role: string, region: string, left: string];

const HEADER: Cells = ['name', 'account', 'role', 'region', 'left'];
const USUAL_COLUMNS = 80;
/** The marker and the gaps between the cells. */
const SPACING = 2 * HEADER.length;
const NARROWEST_ROLE = 8;

/** `list` for a person at a terminal: the rows that were found, out of the whole inventory. */
export async function shortList(
  catalogue: Catalogue,
  inventory: InventoryRow[],
  found: InventoryRow[],
  hasHeader: boolean,
): Promise<string[]> {
  if (inventory.length === 0 && hasHeader) return ['There are no labels yet.', ...FIRST_LABEL_HINT.split('\n')];
  if (found.length === 0) return [];
  const { label } = await findCurrent(catalogue, inventory);
  const markers = found.map((row) => (labelOf(row) === label || row.profile.uri === label ? '*' : ' '));
  const rows = found.map(cellsOf);
  return hasHeader ? layOut([HEADER, ...rows], [' ', ...markers]) : layOut(rows, markers);
}

/** The role is cut to fit. A name is what the user types, so one that is too long stays whole, on a line of its own. */
function layOut(rows: Cells[], markers: string[]): string[] {
  const widest = (column: number, most = Infinity) =>
    rows.map((cells) => cells[column]?.length ?? 0).reduce((a, b) => (b <= most ? Math.max(a, b) : a), 0);
  // In a narrower terminal the rows wrap, which is easier to read than a line for each name.
  const room = Math.max(USUAL_COLUMNS, process.stdout.columns || 0) - SPACING;
  const forNameAndRole = room - widest(1) - widest(3) - widest(4);
  const nameWidth = widest(0, forNameAndRole - Math.min(widest(2), NARROWEST_ROLE));
  const lines = alignColumns(
    rows.map(([name, account, role, ...rest]) => [
      name.length > nameWidth ? '' : name,
      account,
      shorten(role, forNameAndRole - nameWidth),
      ...rest,
    ]),
  );
  return rows.flatMap(([name], index) =>
    name.length > nameWidth ? [`${markers[index]} ${name}`, `  ${lines[index]}`] : `${markers[index]} ${lines[index]}`,
  );
}

function cellsOf(row: InventoryRow): Cells {
  const { profile, account, region, endsAt } = row;
  const name = profile.name ? labelOf(row) : profile.uri;
  const cells = [name, account, roleOf(row), region, timeLeft(endsAt)];
  return cells.map((cell) => printable(cell || '-')) as Cells;
}

function roleOf({ profile: { settings }, kind }: InventoryRow): string {
  const assumed = /^arn:.*:role\/(?:.*\/)?(.+)/.exec(valueOf(settings, 'role_arn') ?? '')?.[1];
  const role = kind === 'sso' ? valueOf(settings, 'sso_role_name') : ['role', 'web-identity'].includes(kind) && assumed;
  return role ? hideSecrets(role) : kind;
}

/** Such as `42m` or `7h05m`. */
function timeLeft(endsAt = 0): string {
  const minutes = Math.floor((endsAt - Date.now()) / MINUTE);
  if (minutes < 0) return '';
  if (minutes < 60) return minutes === 0 ? '<1m' : `${minutes}m`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours}h${String(minutes % 60).padStart(2, '0')}m` : `${Math.floor(hours / 24)}d`;
}

function shorten(text: string, width: number): string {
  return text.length > width ? `${text.slice(0, width - 1)}…` : text;
}
