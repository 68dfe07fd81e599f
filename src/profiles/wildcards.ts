import { attempt } from '../system/errors.js';

/** No argument can hold this character. */
const STAR = '\0';

type Matcher = (name: string) => boolean;

export const hasWildcard = (pattern: string) => /[*?[]/.test(pattern);

/** `*`, `?` and `[…]` work as in a shell. A pattern with a range that runs backwards has no matcher. */
export function matcherFor(pattern: string): Matcher | undefined {
  if (pattern.includes('[')) return compile(pattern);
  // A launch tries each pattern of awsenv.ini on one name, which mostly lacks its plain parts. Compiling costs more.
  const plainParts = pattern.split(/[*?]/);
  let compiled: Matcher | undefined;
  return (name) => plainParts.every((part) => name.includes(part)) && (compiled ??= compile(pattern))?.(name) === true;
}

function compile(pattern: string): Matcher | undefined {
  const [first, ...parts] = pattern.replace(/\*+|\?|\[([!^]?)([^\]]+)\]|[\\^$.+(){}|[\]]/g, translate).split(STAR);
  const last = parts.length > 0 ? `.*${parts.pop()}` : '';
  // A part between two stars takes its first match. A lookahead never gives that back, so no pattern takes long.
  const middle = parts.map((part, index) => `(?=(.*?${part}))\\${index + 1}`).join('');
  const expression = attempt(() => new RegExp(`^${first}${middle}${last}$`, 'su'));
  return expression && ((name) => expression.test(name));
}

function translate(token: string, negated: string, members?: string): string {
  if (members) return `[${negated && '^'}${members.replace(/[\\^[]/g, '\\$&')}]`;
  return token.startsWith('*') ? STAR : token === '?' ? '.' : `\\${token}`;
}
