import { basename } from 'node:path';
import { parse, type Info } from 'csv-parse/sync';
import { isSameKey, type KeyPair } from '../../profiles/places/keychain.js';
import { describeOrigin, Failure, failureAt } from '../../system/errors.js';
import { readStream, statFile } from '../../system/files/read.js';
import { decodeText } from '../../system/files/text.js';
import { notice } from '../../system/terminal/output.js';
import { checkKeyPair } from './checks.js';

// Every layout in which the AWS console has offered an access key, as saved by a browser or a spreadsheet.

interface Row extends KeyPair {
  user?: string;
  line: number;
}

const DELIMITERS = [',', ';', '\t', '|'];
const COLUMNS = { id: /^(aws)?accesskey(id)?$/, secret: /^(aws)?secret(access)?key$/, user: /^user(name)?$/ };
const DOWNLOAD_AGAIN = 'Import the file as the AWS console gave it.';

/** The keys by label: `label` if given, else the user name, else the name of the file. */
export function readKeyDownload(file: string, label?: string): Map<string, KeyPair> {
  const text = decodeText(readStream(file), file);
  const keys = new Map<string, KeyPair & { line: number }>();

  for (const row of parseKeyDownload(text, file)) {
    const origin = { file, line: row.line };
    if (/^[#=]/.test(row.secretAccessKey)) {
      throw failureAt(origin, 'a spreadsheet took this secret for a formula', DOWNLOAD_AGAIN);
    }
    const pair = checkKeyPair(row, `${describeOrigin(origin)}: the key`);
    const name = label ?? (row.user || labelOfFile(file));
    const earlier = keys.get(name);
    if (earlier && !isSameKey(earlier, pair)) {
      const hint =
        label === undefined ? 'Remove one of the rows.' : 'Leave --label out, and each user name becomes a label.';
      throw failureAt(origin, `this key and the one on line ${earlier.line} would both be ${name}`, hint);
    }
    keys.set(name, { ...pair, line: row.line });
  }
  if (keys.size === 0) throw new Failure(`${file} holds no access key`, DOWNLOAD_AGAIN);
  return keys;
}

export function parseKeyDownload(text: string, file: string): Row[] {
  const lines = text.split('\n');
  const rootKey = readRootKey(lines, file);
  if (rootKey) return [rootKey];

  for (const [index, line] of lines.entries()) {
    for (const delimiter of /secret/i.test(line) ? DELIMITERS : []) {
      const names = line.split(delimiter).map((name) => name.toLowerCase().replace(/[^a-z]/g, ''));
      const hasKeyColumns = [COLUMNS.id, COLUMNS.secret].every((column) => names.some((name) => column.test(name)));
      if (hasKeyColumns) {
        return readTable(lines.slice(index + 1).join('\n'), { file, line: index + 1 }, names, delimiter);
      }
    }
  }
  throw new Failure(`${file} has no columns "Access key ID" and "Secret access key"`, DOWNLOAD_AGAIN);
}

function readTable(body: string, header: { file: string; line: number }, names: string[], delimiter: string): Row[] {
  const { file } = header;
  const [id, secret, user] = Object.values(COLUMNS).map((column) => {
    if (names.filter((name) => column.test(name)).length > 1) {
      throw failureAt(header, 'a column stands twice', DOWNLOAD_AGAIN);
    }
    return names.findIndex((name) => column.test(name));
  });

  return parseRecords(body, header, delimiter).flatMap(({ record, info }) => {
    const line = header.line + info.lines;
    // A spreadsheet marks a cell as text with a leading apostrophe, or with ="…".
    const cell = (column = -1) => record[column]?.trim().replace(/^'|^="(.*)"$/, '$1') ?? '';
    const row = { accessKeyId: cell(id), secretAccessKey: cell(secret), user: cell(user), line };
    if (record.slice(names.length).some((extra) => extra.trim())) {
      throw failureAt(
        { file, line },
        'this row has more cells than the header, so its columns are unclear',
        DOWNLOAD_AGAIN,
      );
    }
    // The open quote has taken in the row's secret, which must not become part of a label.
    if (row.user.includes('\n')) throw failureAt({ file, line }, 'a quote is misplaced or not closed', DOWNLOAD_AGAIN);
    if (COLUMNS.secret.test(row.secretAccessKey.toLowerCase().replace(/\W/g, ''))) return [];
    if ([row.accessKeyId, row.secretAccessKey].some((value) => value && value !== 'N/A')) return [row];
    if (row.user) notice(`${file}:${line}: ${row.user} has no access key`);
    return [];
  });
}

function parseRecords(body: string, header: { file: string; line: number }, delimiter: string) {
  try {
    const options = { delimiter, info: true, trim: delimiter !== '\t', relax_column_count: true, relax_quotes: true };
    return parse(body, { ...options, skip_empty_lines: true }) as unknown as { record: string[]; info: Info }[];
  } catch (error) {
    // The library's own message would quote the row.
    const line = header.line + ((error as { lines?: number }).lines ?? 1);
    throw failureAt({ file: header.file, line }, 'a quote is misplaced or not closed', DOWNLOAD_AGAIN);
  }
}

/** The old rootkey.csv is no CSV, but two lines of name=value. */
function readRootKey(lines: string[], file: string): Row | undefined {
  const find = (name: string) => {
    const pattern = new RegExp(`^["\\s]*${name}\\s*=\\s*([^\\s",;]*)`, 'i');
    const found = lines.flatMap((text, index) => {
      const value = pattern.exec(text)?.[1];
      return value === undefined ? [] : { value, line: index + 1 };
    });
    const other = found.find(({ value }) => value !== found[0]?.value);
    if (other) throw failureAt({ file, line: other.line }, `this is a second, different ${name}`, DOWNLOAD_AGAIN);
    return found[0];
  };
  const [id, secret] = [find('AWSAccessKeyId'), find('AWSSecretKey')];
  return id && { accessKeyId: id.value, secretAccessKey: secret?.value ?? '', line: id.line };
}

/** `alice_accessKeys (1).csv` gives alice. */
function labelOfFile(file: string): string {
  if (!isPlainFile(file)) throw new Failure('this key has no user name to take as its label', 'Pass --label LABEL.');
  return basename(file).replace(/(_(accessKeys|credentials))?( ?\(\d+\))?(\.\w+)?$/i, '');
}

export function isPlainFile(file: string): boolean {
  return file !== '-' && !/^\/(dev|proc)\//.test(file) && statFile(file) !== undefined;
}
