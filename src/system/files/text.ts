import { attempt, failureAt } from '../errors.js';

export interface Encoding {
  kind: 'bytes' | 'utf16le' | 'utf16be';
  bomLength: number;
}

export function detectEncoding(bytes: Buffer): Encoding {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return { kind: 'bytes', bomLength: 3 };
  if (first === 0xff && second === 0xfe) return { kind: 'utf16le', bomLength: 2 };
  if (first === 0xfe && second === 0xff) return { kind: 'utf16be', bomLength: 2 };
  if (first && second === 0) return { kind: 'utf16le', bomLength: 0 };
  if (first === 0 && second) return { kind: 'utf16be', bomLength: 0 };
  return { kind: 'bytes', bomLength: 0 };
}

/** One character for each byte, or for each UTF-16 unit: a form that turns back into the very same bytes. */
export function toUnits(body: Buffer, { kind }: Encoding): string {
  if (kind === 'bytes') return body.toString('latin1');
  const even = body.subarray(0, body.length - (body.length % 2));
  return (kind === 'utf16be' ? Buffer.from(even).swap16() : even).toString('utf16le');
}

/** Turns any of the encodings that editors and Windows save into text whose lines end in LF. */
export function decodeText(bytes: Buffer, file: string): string {
  const encoding = detectEncoding(bytes);
  const body = bytes.subarray(encoding.bomLength);
  const raw = encoding.kind === 'bytes' ? decodeBytes(body) : toUnits(body, encoding);
  const text = raw.includes('\r') ? raw.replace(/\r\n?/g, '\n') : raw;

  const isCut = encoding.kind !== 'bytes' && body.length % 2 === 1;
  const damage = isCut ? text.length : text.indexOf('\0');
  if (damage >= 0) {
    const line = text.slice(0, damage).split('\n').length;
    throw failureAt({ file, line }, 'this is not text, or it mixes two encodings', 'Save the file as UTF-8.');
  }
  return text;
}

// Line by line, so that one comment in a legacy code page leaves the UTF-8 names around it whole.
function decodeBytes(body: Buffer): string {
  const text = body.toString('utf8');
  if (!text.includes('\uFFFD')) return text;
  return body.toString('latin1').replace(/[^\r\n]+/g, (line) => {
    const lineBytes = Buffer.from(line, 'latin1');
    return process.getBuiltinModule('node:buffer').isUtf8(lineBytes) ? lineBytes.toString('utf8') : line;
  });
}

/** Gives undefined for anything but an object. JSON.parse's own message would quote the text, secrets included. */
export function parseJsonObject(text: string): Record<string, unknown> | undefined {
  const value = attempt((): unknown => JSON.parse(text.trim()));
  return value && typeof value === 'object' && !Array.isArray(value) ? (value as Record<string, unknown>) : undefined;
}

/** A value as one plain word, which every shell passes on unchanged. */
export const encodeWord = (value: object) => Buffer.from(JSON.stringify(value)).toString('base64url');
export const decodeWord = (word = '') => parseJsonObject(Buffer.from(word, 'base64url').toString());

/** Looks a field up whatever its letter case or padding. */
export function fieldOf(record: Record<string, unknown>, name: string): unknown {
  const wanted = name.toLowerCase();
  return record[name] ?? Object.entries(record).find(([key]) => key.trim().toLowerCase() === wanted)?.[1];
}

export function textFieldOf(record: Record<string, unknown>, name: string): string | undefined {
  const value = fieldOf(record, name);
  return typeof value === 'string' ? value.trim() || undefined : undefined;
}
