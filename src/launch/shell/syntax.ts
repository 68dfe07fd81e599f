import { Failure } from '../../system/errors.js';
import type { Change } from '../environment/variables.js';

const PLAIN_WORD = /^[\w+/:.,@-][\w+/:.,@=-]*$/;

/** A value stays unquoted where it can, since the bare `$(awsenv export …)` does not remove quotes. */
export function quoteSh(value: string): string {
  // zsh expands an = after a colon in an assignment.
  if (PLAIN_WORD.test(value) && !value.includes(':=')) return value;
  // Wildcards stand outside the quotes, escaped, where the bare form cannot expand them either.
  return `'${value.replace(/['*?[]/g, (character) => `'\\${character}'`)}'`;
}

export function quoteFish(value: string): string {
  return `'${value.replace(/['\\]/g, '\\$&')}'`;
}

/** PowerShell takes typographic quotes for plain ones. */
export function quotePowerShell(value: string): string {
  return `'${value.replace(/['‘’‚‛]/g, '$&$&')}'`;
}

/**
 * The bare form runs all these words as one `export`, so `unset` comes last, where it does no harm.
 * A first line of `eval` does nothing when the text is sourced, and has the bare form honour quotes.
 */
export function renderSh({ set, unset }: Change): string[] {
  const exports = Object.entries(set).map(([name, value]) => `export ${name}=${value && quoteSh(value)}`);
  const needsEval = exports.some((line) => line.includes("'"));
  return [...(needsEval ? ['eval'] : []), ...exports, ...(unset.length > 0 ? [`unset ${unset.join(' ')}`] : [])];
}

/** Variables are erased first, because erasing what is not set would be the last status. */
export function renderFish({ set, unset }: Change): string[] {
  return [
    ...unset.map((name) => `set -e -g ${name};`),
    ...Object.entries(set).map(([name, value]) => `set -gx ${name} ${quoteFish(value)};`),
  ];
}

export function renderPowerShell({ set, unset }: Change): string[] {
  return [
    ...unset.map((name) => `Remove-Item Env:${name} -ErrorAction SilentlyContinue`),
    ...Object.entries(set).map(([name, value]) => `$env:${name} = ${quotePowerShell(value)}`),
  ];
}

/** cmd.exe has no quoting that holds both in a batch file and at its prompt, so such values are refused. */
export function renderCmd({ set, unset }: Change): string[] {
  const unfit = Object.entries(set).find(([, value]) => /["%!\p{Cc}]/u.test(value));
  if (unfit) throw cannotHold('cmd', unfit[0]);
  return [
    ...unset.map((name) => `set "${name}="`),
    ...Object.entries(set).map(([name, value]) => `set "${name}=${value}"`),
  ];
}

export function cannotHold(format: string, name: string): Failure {
  return new Failure(
    `cannot export as ${format}: ${name} has a character that the format cannot hold`,
    'Use -F sh or -F process.',
  );
}
