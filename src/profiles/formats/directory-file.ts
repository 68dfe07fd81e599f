// The lines of a `.awsenv`.

import { parse } from 'ini';
import { Failure, failureAt, type Origin } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { accountIdIn } from '../profile.js';

export interface DirectoryAccounts extends Origin {
  ids: string[];
}

/** It has a label, accounts or both. */
export interface DirectoryFile {
  file: string;
  label?: string;
  accounts?: DirectoryAccounts;
}

interface Line extends Origin {
  content: string;
  /** In lower case, for a line that starts with one word and a delimiter. */
  key?: string;
  written: string;
}

const HINT = 'It needs a line:  label = NAME  or  account = ID';
const ACCOUNT_HINT = 'Write it like account = 111111111111, 222222222222';

export function parseDirectoryFile(text: string, file: string): DirectoryFile {
  let label: string | undefined;
  for (const { content, key, written, ...origin } of linesOf(text, file)) {
    if (key !== 'label') {
      if (key?.startsWith('account') || !/^[^#;].*=/.test(content)) continue;
      notice(`${file}:${origin.line} is ignored: this file can only name a label and accounts`);
      continue;
    }
    const value = readValue(written);
    if (!value) throw failureAt(origin, 'the label is empty', HINT);
    if (label !== undefined && label !== value) throw failureAt(origin, 'this is a second, different label', HINT);
    label = value;
  }
  const accounts = parseAccounts(text, file);
  if (label === undefined && !accounts) throw new Failure(`${file} names no label`, HINT);
  return { file, label, accounts };
}

/** The ids of every `account` line, with the place of the first. */
export function parseAccounts(text: string, file: string): DirectoryAccounts | undefined {
  const lines = linesOf(text, file).filter(({ key, line }) => {
    const isMisspelt = key !== 'account' && key?.startsWith('account');
    if (isMisspelt) notice(`warning: ${file}:${line} is ignored: did you mean account?`);
    return key === 'account';
  });
  const ids = lines.flatMap((line) =>
    withoutComment(line.written)
      .split(',')
      .map((item) => {
        const id = accountIdIn(item.replace(/["']/g, '').trim());
        if (id) return id;
        throw failureAt(line, 'account takes ids of twelve digits, with commas between them', ACCOUNT_HINT);
      }),
  );
  return lines[0] && { file, line: lines[0].line, ids: [...new Set(ids)] };
}

function linesOf(text: string, file: string): Line[] {
  return text.split('\n').map((raw, index) => {
    const content = raw.trim();
    const [, key, written = ''] = /^([\w-]+)\s*[=:](.*)$/s.exec(content) ?? [];
    return { file, line: index + 1, content, key: key?.toLowerCase(), written: written.trim() };
  });
}

// `ini` reads quoted values well, but would cut a bare `a#b` down to `a`, which may be another account.
function readValue(written: string): string {
  const quoted = /^("(?:[^"\\]|\\.)*")|^'([^']*)'/.exec(written);
  if (quoted?.[1]) return String(parse(`label=${quoted[1]}`).label);
  return quoted?.[2] ?? withoutComment(written);
}

function withoutComment(written: string): string {
  return written.split(/(?:^|\s)[#;]/, 1)[0]?.trim() ?? '';
}
