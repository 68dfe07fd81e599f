import { findCurrent } from '../manage/current.js';
import { labelOf, type InventoryRow } from '../manage/inventory.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { valueOf } from '../profiles/entry.js';
import { hasSeveralSessions } from '../profiles/label-details.js';
import { FIRST_LABEL_HINT } from '../profiles/missing-label.js';
import { hideSecrets } from '../system/secrets.js';
import { alignColumns } from '../system/terminal/table.js';
import { printable } from '../system/terminal/wording.js';
import { MINUTE } from '../system/time.js';

interface Row {
  marker: string;
  /** The name, the account, the role, and then those that are never cut. */
  cells: string[];
  description?: string;
}

const USUAL_COLUMNS = 80;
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
  const hasSessions = hasSeveralSessions(inventory);
  const rows = found.map((row): Row => {
    const marker = labelOf(row) === label || row.profile.uri === label ? '*' : ' ';
    return { marker, cells: cellsOf(row, hasSessions), description: row.description && printable(row.description) };
  });
  const titles = ['name', 'account', 'role', ...(hasSessions ? ['session'] : []), 'region', 'left'];
  return layOut(hasHeader ? [{ marker: ' ', cells: titles }, ...rows] : rows);
}

/**
 * The role is cut to fit. A name is what the user types, so one that is too long stays whole, on a line of its own. So
 * does a description.
 */
function layOut(rows: Row[]): string[] {
  const widest = (column: number, most = Infinity) =>
    rows.map(({ cells }) => cells[column]?.length ?? 0).reduce((a, b) => (b <= most ? Math.max(a, b) : a), 0);
  // In a narrower terminal the rows wrap, which is easier to read than a line for each name.
  const room = Math.max(USUAL_COLUMNS, process.stdout.columns || 0);
  // Two columns stand before each cell: the marker, or a gap.
  const others = (rows[0]?.cells ?? []).map((_, column) => 2 + (column === 0 || column === 2 ? 0 : widest(column)));
  const forNameAndRole = others.reduce((left, width) => left - width, room);
  const nameWidth = widest(0, forNameAndRole - Math.min(widest(2), NARROWEST_ROLE));
  const lines = alignColumns(
    rows.map(({ cells: [name = '', account = '', role = '', ...rest] }) => [
      name.length > nameWidth ? '' : name,
      account,
      shorten(role, Math.max(NARROWEST_ROLE, forNameAndRole - nameWidth)),
      ...rest,
    ]),
  );
  const width = lines.reduce((most, { length }) => Math.max(most, length), 0);
  return rows.flatMap(({ marker, cells: [name = ''], description }, index) => {
    const line = lines[index] ?? '';
    const beside = description && `${line.padEnd(width)}  ${description}`;
    const isBeside = beside && beside.length + 2 <= room;
    const rest = isBeside ? beside : line;
    return [
      ...(name.length > nameWidth ? [`${marker} ${name}`, `  ${rest}`] : [`${marker} ${rest}`]),
      ...(description && !isBeside ? [`    ${description}`] : []),
    ];
  });
}

function cellsOf(row: InventoryRow, hasSession: boolean): string[] {
  const { profile, account, session, region, endsAt } = row;
  const name = profile.name ? labelOf(row) : profile.uri;
  const cells = [name, account, roleOf(row), ...(hasSession ? [session] : []), region, timeLeft(endsAt)];
  return cells.map((cell) => printable(cell || '-'));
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
