import { addSetting, entryIn, type Entries } from '../entry.js';
import { KEY_ID, SECRET_KEY, SESSION_TOKEN } from '../settings.js';
import { needsShell, readAssignments, readStatements, unclosedQuote, type Assignment } from './shell-data.js';

/** The variables that can hold each setting. The first that a function sets is the one that counts. */
const VARIABLES = {
  [KEY_ID]: ['AWS_ACCESS_KEY_ID', 'AWS_ACCESS_KEY'],
  [SECRET_KEY]: ['AWS_SECRET_ACCESS_KEY', 'AWS_SECRET_KEY'],
  [SESSION_TOKEN]: ['AWS_SESSION_TOKEN', 'AWS_SECURITY_TOKEN'],
  region: ['AWS_REGION', 'AWS_DEFAULT_REGION', 'EC2_REGION'],
};

const KEY_NAME = 'AWS_KEY_NAME';
const KNOWN_VARIABLES = [KEY_NAME, ...Object.values(VARIABLES).flat()];
const FUNCTION_HEADER = /^\s*(function\s+aws_|aws_[^\s(]+\s*\(\s*\))/i;

export function parseBashProfiles(text: string, file: string): Entries {
  const entries: Entries = new Map();
  for (const { name, line, assignments } of readFunctions(text, file)) {
    const overrun = assignments.find(hasOverrun);
    if (overrun) throw unclosedQuote({ file, line: overrun.line });
    const valuesOf = (variables: string[]) =>
      variables
        .map((variable) => assignments.filter((one) => one.name.toUpperCase() === variable && one.text.trim()))
        .find((found) => found.length > 0) ?? [];
    if (valuesOf(VARIABLES[KEY_ID]).length + valuesOf(VARIABLES[SECRET_KEY]).length === 0) continue;

    const keyName = valuesOf([KEY_NAME]).at(-1);
    const label = keyName && !keyName.isComputed ? keyName.text.trim() : name;
    const entry = entryIn(entries, label, { file, line });
    for (const [key, variables] of Object.entries(VARIABLES)) {
      for (const found of valuesOf(variables)) {
        const origin = { file, line: found.line };
        if (found.isComputed) entry.problem ??= needsShell(origin, label);
        else addSetting(entry, key, { value: found.text.trim(), ...origin });
      }
    }
  }
  return entries;
}

/** No label, key or region holds a line break or another assignment. */
function hasOverrun({ name, text, isComputed }: Assignment): boolean {
  return !isComputed && KNOWN_VARIABLES.includes(name.toUpperCase()) && /\n|\bAWS_\w+=/i.test(text.trim());
}

interface ShellFunction {
  name: string;
  line: number;
  assignments: Assignment[];
}

function readFunctions(text: string, file: string): ShellFunction[] {
  const functions: ShellFunction[] = [];
  let current: ShellFunction | undefined;
  let depth = 0;

  for (const statement of readStatements(text, file, FUNCTION_HEADER)) {
    const hasKeyword = statement.words[0]?.text === 'function';
    const isHeader = hasKeyword || (statement.end === '(' && statement.words.length === 1);
    const title = isHeader ? statement.words[hasKeyword ? 1 : 0] : undefined;
    const name = /^aws_([^=]+)$/i.exec(title?.text ?? '')?.[1];
    if (title && name) {
      current = { name, line: title.line, assignments: [] };
      functions.push(current);
      depth = 0;
    }
    const body = statement.words.slice(hasKeyword ? 2 : 0);
    if (body[0]?.text === '{') depth++;
    if (depth > 0) for (const assignment of readAssignments(body)) current?.assignments.push(assignment);
    if (body.at(-1)?.text === '}' && --depth <= 0) current = undefined;
  }
  return functions;
}
