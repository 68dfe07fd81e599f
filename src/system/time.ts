export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Gives up on work that cannot be cancelled. */
export function within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer within ${describeSpan(milliseconds)}`)), milliseconds);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** The one spelling that every AWS client reads: `2030-01-02T03:04:05Z`. */
export function formatTime(time: number): string {
  // Not toISOString, whose first call loads the time zone and costs each launch a millisecond.
  const date = new Date(time);
  const join = (mark: string, ...parts: number[]) => parts.map((part) => String(part).padStart(2, '0')).join(mark);
  const day = join('-', date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate());
  return `${day}T${join(':', date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds())}Z`;
}

const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(?:[.,](\d+))? ?(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?(?: [a-z]+)?)$/i;
const HTTP_TIME = /^\w{3}, \d\d? \w{3} \d{4} \d\d:\d\d:\d\d (?:GMT|UTC|[+-]\d{4})$/;

/** Reads a time that has only one meaning. One without a zone does not, and gives undefined. */
export function parseTime(value: unknown): number | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value).trim();
  if (/^\d{10}(\.\d+)?$/.test(text)) return Number(text) * SECOND;
  if (/^\d{13}$/.test(text)) return Number(text);
  if (HTTP_TIME.test(text)) return Date.parse(text) || undefined;

  const [, date, clock, fraction = '0', hours = '+00', minutes = '00'] = ISO_TIME.exec(text) ?? [];
  if (!date) return undefined;
  return Date.parse(`${date}T${clock}${hours}:${minutes}`) + Math.floor(Number(`0.${fraction}`) * SECOND) || undefined;
}

/** Reads `2h`, `1h30m`, `45m`, `90s` or bare seconds, and gives seconds. */
export function parseDuration(text: string): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  const parts = /^(?:(\d+(?:\.\d+)?)h)?(?:(\d+)m)?(?:(\d+)s)?$/i.exec(text);
  if (!parts || !text) return undefined;
  return Math.round(Number(parts[1] ?? 0) * 3600 + Number(parts[2] ?? 0) * 60 + Number(parts[3] ?? 0));
}

export function describeSpan(milliseconds: number): string {
  const minutes = Math.round(milliseconds / MINUTE);
  if (milliseconds < MINUTE) return `${Math.max(0, Math.round(milliseconds / SECOND))} s`;
  if (minutes < 120) return `${minutes} minute${minutes === 1 ? '' : 's'}`;
  return `${Math.round(minutes / 60)} hours`;
}
