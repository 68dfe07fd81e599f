import { quote } from 'shlex';
import { IS_WINDOWS } from '../platform.js';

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

/** Splits a helper's command line as the AWS CLI does on this system. */
export function splitCommand(line: string): string[] | undefined {
  return IS_WINDOWS ? splitAsWindows(line) : splitWords(line);
}

/** The line that `splitCommand`, and the system's shell too, turns into these words. */
export function joinWords(words: string[]): string {
  return words.map(IS_WINDOWS ? quoteAsWindows : quote).join(' ');
}

/** The C runtime's rules: only double quotes count, and a backslash is special only before one. */
function splitAsWindows(line: string): string[] | undefined {
  const words: string[] = [];
  let [isInWord, isQuoted] = [false, false];
  for (const [piece, slashes, space] of line.matchAll(/(\\*)"|([ \t]+)|\\+|[^ \t"\\]+/g)) {
    if (space && !isQuoted) {
      isInWord = false;
      continue;
    }
    const isEscaped = slashes !== undefined && slashes.length % 2 === 1;
    if (slashes !== undefined && !isEscaped) isQuoted = !isQuoted;
    const text = slashes === undefined ? piece : slashes.slice(0, slashes.length >> 1) + (isEscaped ? '"' : '');
    words.push((isInWord ? words.pop() : '') + text);
    isInWord = true;
  }
  return isQuoted ? undefined : words;
}

function quoteAsWindows(word: string): string {
  return /^[\w:\\/.@+-][\w:\\/.@+~-]*$/.test(word)
    ? word
    : `"${word.replace(/(\\*)("|$)/g, (_, slashes: string, end: string) => slashes + slashes + (end && '\\"'))}"`;
}
