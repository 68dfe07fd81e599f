// The lines of a `.awsenv`.

import { parse } from 'ini';
import { failureAt, type Failure, type Origin } from '../../system/errors.js';
import { accountIdIn } from '../account-settings.js';
import { isKnownClientSetting } from '../settings.js';

export interface DirectoryAccounts extends Origin {
  ids: string[];
}

/** A fault is kept as a value, since it matters only to a launch that needs those lines. */
export interface DirectoryFile {
  file: string;
  label?: string | Failure;
  accounts?: DirectoryAccounts | Failure;
  /** The lines that are neither of those, nor a comment. */
  ignored: IgnoredLine[];
}

export interface IgnoredLine extends Origin {
  /** A client's setting, such as a region, was not meant as a guard. Any other line may have been. */
  isClientSetting: boolean;
  mentionsAccount: boolean;
}

interface Line extends Origin {
  content: string;
  /** In lower case, for a line that starts with one word and a delimiter. */
  key: string;
  written: string;
}

export const LINES_HINT = 'It needs a line:  label = NAME  or  account = ID';
const ACCOUNT_HINT = 'Write it like account = 111111111111, 222222222222';

export function parseDirectoryFile(text: string, file: string): DirectoryFile {
  const lines = linesOf(text, file);
  const ignored = lines
    .filter(({ key }) => key !== 'label' && key !== 'account')
    .map(({ line, key, content }) => ({
      file,
      line,
      isClientSetting: isKnownClientSetting(key),
      mentionsAccount: /account|\d{4}/i.test(content),
    }));
  const withKey = (wanted: string) => lines.filter(({ key }) => key === wanted);
  return { file, label: labelIn(withKey('label')), accounts: accountsIn(withKey('account')), ignored };
}

function labelIn(lines: Line[]): DirectoryFile['label'] {
  let label: string | undefined;
  for (const line of lines) {
    const value = readValue(line.written);
    if (!value) return failureAt(line, 'the label is empty', LINES_HINT);
    if (label !== undefined && label !== value) return failureAt(line, 'this is a second, different label', LINES_HINT);
    label = value;
  }
  return label;
}

/** The ids of every line, with the place of the first. */
function accountsIn(lines: Line[]): DirectoryFile['accounts'] {
  const ids = new Set<string>();
  for (const line of lines) {
    for (const item of withoutComment(line.written).split(',')) {
      const id = accountIdIn(item.replace(/["']/g, '').trim());
      if (!id) return failureAt(line, 'account takes ids of twelve digits, with commas between them', ACCOUNT_HINT);
      ids.add(id);
    }
  }
  return lines[0] && { file: lines[0].file, line: lines[0].line, ids: [...ids] };
}

function linesOf(text: string, file: string): Line[] {
  return text.split('\n').flatMap((raw, index) => {
    const content = raw.trim();
    if (!/^[^#;]/.test(content)) return [];
    const [, key = '', written = ''] = /^([\w-]+)\s*[=:](.*)$/s.exec(content) ?? [];
    return { file, line: index + 1, content, key: key.toLowerCase(), written: written.trim() };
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
