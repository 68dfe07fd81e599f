import { quote } from 'shlex';

const PIECE = /([ \t\r\n]+)|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^ \t\r\n'"\\]+)|./gs;

/**
 * Splits a header or a command line as the AWS CLI does. An unclosed quote gives undefined.
 * The shlex package differs: it reads `$'…'`, and lets a double quote eat the backslashes that came before it.
 */
export function splitWords(line: string): string[] | undefined {
  const words: string[] = [];
  let isInWord = false;
  for (const [, space, single, double, escaped, bare] of line.matchAll(PIECE)) {
    const piece = single ?? double?.replace(/\\(["\\])/g, '$1') ?? escaped ?? bare;
    if (piece !== undefined) words.push((isInWord ? words.pop() : '') + piece);
    else if (space === undefined) return undefined;
    isInWord = piece !== undefined;
  }
  return words;
}

/** The line that `splitWords`, and a shell too, turns into these words. */
export function joinWords(words: string[]): string {
  return words.map(quote).join(' ');
}
