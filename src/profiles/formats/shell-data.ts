import { split } from 'shlex';
import { attempt, failureAt, type Failure, type Origin } from '../../system/errors.js';

// Reads shell files as data. Nothing here runs or expands anything.

export interface ShellWord {
  /** The word without its quotes. */
  text: string;
  line: number;
  /** One of `( ) ; & | < >` or a line break, outside quotes. */
  isOperator?: boolean;
  /** Only a shell could tell the word's value. */
  isComputed?: boolean;
}

export interface Assignment extends ShellWord {
  name: string;
}

const BLANKS = /(?:[^\S\n]|\\\n)+|#[^\n]*/y;
const HEREDOC = /<<-?[ \t]*['"\\]?([A-Za-z_]\w*)['"]?/y;
const OPERATOR = /<<<|[\n();&|<>]/y;
const BARE_TEXT = /[^\s();&|<>'"\\$`]+/y;
const EXPANSION = /[\w{(@*#?!$-]/;

/** `definition` matches the line that starts a label. Inside a word, it shows that a quote has swallowed that label. */
function splitShellWords(source: string, file: string, definition: RegExp): ShellWord[] {
  const words: ShellWord[] = [];
  let position = 0;
  let line = 1;
  let heredocEnd: string | undefined;

  const advanceTo = (end: number) => {
    const passed = source.slice(position, end);
    for (let at = passed.indexOf('\n'); at >= 0; at = passed.indexOf('\n', at + 1)) line++;
    position = end;
    return passed;
  };
  const take = (pattern: RegExp) => {
    pattern.lastIndex = position;
    const match = pattern.exec(source);
    if (match) advanceTo(pattern.lastIndex);
    return match;
  };
  const takeThrough = (closer: string, openerLength: number, opener?: string) => {
    const end = findCloser(source, position + openerLength, closer, opener, closer !== "'" || openerLength > 1);
    if (end < 0) throw failureAt({ file, line }, `a ${closer} is missing`, 'Close the quote or bracket.');
    return advanceTo(end + 1);
  };

  function takePiece(word: ShellWord): string | undefined {
    const [first, second = ''] = source.slice(position, position + 2);
    if (first === "'") return takeThrough("'", 1).slice(1, -1);
    if (first === '"') return readDoubleQuoted(takeThrough('"', 1).slice(1, -1), word);
    if (first === '\\') {
      return advanceTo(position + 2)
        .slice(1)
        .replace('\n', '');
    }
    if (first === '$' && second === "'") {
      const quoted = takeThrough("'", 2);
      return attempt(() => split(quoted)[0]) ?? '';
    }
    if (first === '$' && second === '"') return advanceTo(position + 1).slice(1);
    if (first !== '$' && first !== '`') return take(BARE_TEXT)?.[0];

    word.isComputed ||= first === '`' || EXPANSION.test(second);
    if (first === '`') return takeThrough('`', 1);
    if (second === '(') return takeThrough(')', 2, '(');
    return second === '{' ? takeThrough('}', 2, '{') : advanceTo(position + 1);
  }

  while (position < source.length) {
    if (take(BLANKS)) continue;
    const word: ShellWord = { text: '', line };
    const heredoc = take(HEREDOC);
    const operator = heredoc ?? take(OPERATOR);
    if (operator) {
      words.push({ ...word, text: operator[0], isOperator: true });
      heredocEnd = heredoc?.[1] ?? heredocEnd;
      if (operator[0] === '\n' && heredocEnd) {
        while (position < source.length && take(/[^\n]*\n?/y)?.[0].trim() !== heredocEnd);
        heredocEnd = undefined;
      }
      continue;
    }
    for (let piece = takePiece(word); piece !== undefined; piece = takePiece(word)) word.text += piece;
    if (word.text.split('\n').some((text, index) => index > 0 && definition.test(text))) {
      throw unclosedQuote({ file, line: word.line });
    }
    words.push(word);
  }
  return words;
}

function findCloser(
  source: string,
  from: number,
  closer: string,
  opener: string | undefined,
  escapes: boolean,
): number {
  let depth = 0;
  for (let at = from; at < source.length; at++) {
    if (escapes && source[at] === '\\') at++;
    else if (source[at] === opener) depth++;
    else if (source[at] === closer && depth-- === 0) return at;
  }
  return -1;
}

function readDoubleQuoted(inner: string, word: ShellWord): string {
  return inner.replace(/\\([$`"\\\n])|`|\$(?=[\w{(@*#?!$-])/g, (whole, escaped?: string) => {
    if (escaped) return escaped.replace('\n', '');
    word.isComputed = true;
    return whole;
  });
}

const DECLARING_WORD = /^(export|declare|typeset|readonly|local|then|else|do|\{|-\w+)$/i;
const ASSIGNMENT = /^(\w*\[[^\]]*\]|\w+) ?= ?(.*)$/s;
const MOST_WORDS_IN_ASSIGNMENT = 8;

/** The assignments at the start of one statement, also with spaces in a subscript or around the `=`. */
export function readAssignments(statement: ShellWord[]): Assignment[] {
  const assignments: Assignment[] = [];
  let index = statement.findIndex(({ text }) => !DECLARING_WORD.test(text));
  const isDeclaration = index > 0;
  while (index >= 0 && index < statement.length) {
    const parts = takeAssignmentWords(statement, index);
    const [, name, text = ''] = ASSIGNMENT.exec(parts.map((part) => part.text).join(' ')) ?? [];
    if (name === undefined && !isDeclaration) break;
    if (name !== undefined) {
      assignments.push({ name, text, line: parts[0]?.line ?? 0, isComputed: parts.some((part) => part.isComputed) });
    }
    index += name === undefined ? 1 : parts.length;
  }
  return assignments;
}

function takeAssignmentWords(statement: ShellWord[], start: number): ShellWord[] {
  const candidates = statement.slice(start, start + MOST_WORDS_IN_ASSIGNMENT);
  const withEquals = candidates.findIndex(({ text }) => text.includes('='));
  const equalsWord = candidates[withEquals]?.text ?? '';
  const following = candidates[withEquals + 1]?.text;
  const valueFollows = equalsWord.indexOf('=') === equalsWord.length - 1 && following && !ASSIGNMENT.test(following);
  return candidates.slice(0, withEquals + (valueFollows ? 2 : 1));
}

/** Cuts the words at every operator. Each statement comes with the operator that ended it. */
export function readStatements(source: string, file: string, definition: RegExp) {
  const words = splitShellWords(source, file, definition);
  const statements: { words: ShellWord[]; end?: string }[] = [];
  let current: ShellWord[] = [];
  for (const word of words) {
    if (word.isOperator) {
      statements.push({ words: current, end: word.text });
      current = [];
    } else {
      current.push(word);
    }
  }
  return [...statements, { words: current }];
}

/** Two unclosed quotes pair up, and whatever stands between them, secrets included, becomes one value. */
export function unclosedQuote(origin: Origin): Failure {
  return failureAt(origin, 'a quote on this line is not closed where its value ends', 'Close the quote.');
}

export function needsShell(origin: Origin, label: string): Failure {
  return failureAt(
    origin,
    `a value of ${label} needs a shell to compute, and awsenv never runs this file`,
    `Write the value out, or give ${label} a credential_process in ~/.aws/config.`,
  );
}
