import { failureAt } from '../../system/errors.js';
import { addSetting, entryIn, type Entries } from '../entry.js';
import { KEY_ID, SECRET_KEY } from '../settings.js';
import { needsShell, readAssignments, readStatements, unclosedQuote, type Assignment } from './shell-data.js';

const ELEMENT_START = /^\s*(keypairs|regions)?\[[^\]]*\]=/i;

export function parseSecrets(text: string, file: string): Entries {
  const entries: Entries = new Map();
  const elements = readElements(text, file);

  for (const { name, text: pair, line, isComputed } of elements.get('keypairs') ?? []) {
    const origin = { file, line };
    const entry = entryIn(entries, name, origin);
    const [id, secret, ...extra] = pair.trim().split(/\s+/);
    if (isComputed) {
      entry.problem ??= needsShell(origin, name);
    } else if (!id || !secret || extra.length > 0) {
      entry.problem ??= failureAt(origin, `${name} is not a key and a secret`, `Write keypairs[${name}]='KEY SECRET'.`);
    } else {
      addSetting(entry, KEY_ID, { value: id, ...origin });
      addSetting(entry, SECRET_KEY, { value: secret, ...origin });
    }
  }
  for (const { name, text: region, line, isComputed } of elements.get('regions') ?? []) {
    const entry = entries.get(name);
    if (entry && isComputed) entry.problem ??= needsShell({ file, line }, name);
    else if (entry) addSetting(entry, 'region', { value: region.trim(), file, line });
  }
  return entries;
}

/** Finds `array[name]=value`, and `[name]=value` inside `array=( … )`. */
function readElements(text: string, file: string): Map<string, Assignment[]> {
  const elements = new Map<string, Assignment[]>([
    ['keypairs', []],
    ['regions', []],
  ]);
  let openArray = '';
  for (const { words, end } of readStatements(text, file, ELEMENT_START)) {
    for (const assignment of readAssignments(words)) {
      const [, array, subscript = ''] = /^(\w*)\[(.*)\]$/s.exec(assignment.name) ?? [];
      const name = subscript.trim();
      const found = name ? elements.get((array || openArray).toLowerCase()) : undefined;
      if (found && /\n|\]=/.test(name)) throw unclosedQuote({ file, line: assignment.line });
      found?.push({ ...assignment, name });
    }
    if (end === '(') openArray = /^(\w+)\+?=$/.exec(words.at(-1)?.text ?? '')?.[1] ?? '';
    if (end === ')') openArray = '';
  }
  return elements;
}
