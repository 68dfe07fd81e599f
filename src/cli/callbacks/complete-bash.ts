import { quoteSh } from '../../launch/shell/syntax.js';
import type { Context } from '../../system/context.js';
import { printLines } from '../../system/terminal/output.js';
import { complete } from './complete.js';

/**
 * `awsenv --complete-bash LINE REPLACED PIECE…`: the line up to the cursor, the text that bash will replace, and its
 * COMP_WORDS before the cursor. The answer sets COMPREPLY, or else says what the snippet is to complete by itself.
 */
export async function run(context: Context, [line = '', replaced = '', ...pieces]: string[]): Promise<void> {
  const { words, starts, lastPiece } = joinPieces(line, pieces);
  const current = words.at(-1) ?? '';
  const answer = await complete(context, words.slice(1));
  if (answer === 'files') return printLines(['wanted=file']);
  if (typeof answer === 'number') {
    const isProgram = answer === words.length - 1 && !current.includes('/');
    return printLines([`wanted=${isProgram ? 'command' : 'file'} offset=${starts[answer]}`]);
  }
  const kept = current.length - replaced.replaceAll('\\', '').length;
  const asTyped = (text: string) =>
    /^["']/.test(lastPiece) && !/["'$`\\!]/.test(text) ? text : text.replace(/[^\w+/:.@=%\P{ASCII}-]/gu, '\\$&');
  printLines([`COMPREPLY=(${answer.map((candidate) => quoteSh(asTyped(candidate.slice(kept)))).join(' ')})`]);
}

/** bash also splits words at = and :, so pieces with no space between them are joined again. */
function joinPieces(line: string, before: string[]): { words: string[]; starts: number[]; lastPiece: string } {
  const [words, starts]: [string[], number[]] = [[], []];
  let [rest, lastPiece] = [line, ''];
  for (let index = 0; index <= before.length; index++) {
    const startsWord = index === 0 || /^\s/.test(rest);
    if (startsWord) starts.push(index);
    lastPiece = before[index] ?? rest.trimStart();
    rest = rest.trimStart().slice(lastPiece.length);
    words.push((startsWord ? '' : words.pop()) + lastPiece.replace(/[\\"']/g, ''));
  }
  return { words, starts, lastPiece };
}
