import { failureAt } from '../../system/errors.js';
import { rowOf } from '../settings.js';

// The INI dialect of the AWS CLI, with line numbers for messages and edits. The manual lists where it is laxer.

export interface IniLine {
  line: number;
  text: string;
}

export interface IniSetting {
  key: string;
  value: string;
  line: number;
  /** The deeper-indented lines below the setting: the rest of its value, or a block such as `s3 =`. */
  continuation?: IniLine[];
}

export interface IniSection {
  /** What stands between the brackets. */
  header: string;
  line: number;
  settings: IniSetting[];
}

const NOT_SPACE = /\S/;
const DELIMITER = /[=:]/;
const INLINE_COMMENT = /\s[#;]/;
const HEADER_END = /\]\s*(?:[#;]|$)/;

/** A line with `[` in its first column is always a header, so the file falls into blocks that are read one by one. */
const BLOCK_START = /\n(?=\[)/;
/** A block with such a header and no such line holds one section and no mistake. */
const PLAIN_HEADER = /^\[[^\]\n]*\](?:\n|$)/;
const ODD_LINE = /\n(?!\w+ ?=|[#;\n]|$)/;

/** Errors give the line's number and never its text, which may be a secret. */
export function parseAwsIni(text: string, file: string): IniSection[] {
  const sections: IniSection[] = [];
  const blocks = text.split(BLOCK_START);
  const lineOf = lineCounter(blocks);
  blocks.forEach((block, index) => {
    if (PLAIN_HEADER.test(block) && !ODD_LINE.test(block)) sections.push(new PlainSection(block, file, index, lineOf));
    else for (const section of parseBlock(block, file, lineOf(index))) sections.push(section);
  });
  if (sections.length === 0) refuseHeaderless(text, file);
  return sections;
}

/** Gives the number of a block's first line, and counts no further than it is asked to. */
function lineCounter(blocks: string[]): (index: number) => number {
  const firstLines = [1];
  return (index) => {
    for (let known = firstLines.length - 1; known < index; known++) {
      const block = blocks[known] ?? '';
      let line = (firstLines[known] ?? 0) + 1;
      for (let at = block.indexOf('\n'); at >= 0; at = block.indexOf('\n', at + 1)) line++;
      firstLines.push(line);
    }
    return firstLines[index] ?? 0;
  };
}

/** A section whose settings are read on first use, so that thousands of other profiles cost a launch little. */
class PlainSection implements IniSection {
  readonly header: string;
  private parsed?: IniSetting[];

  constructor(
    private readonly block: string,
    private readonly file: string,
    private readonly index: number,
    private readonly lineOf: (index: number) => number,
  ) {
    this.header = block.slice(1, block.indexOf(']'));
  }

  get line(): number {
    return this.lineOf(this.index);
  }

  get settings(): IniSetting[] {
    return (this.parsed ??= parseBlock(this.block, this.file, this.line)[0]?.settings ?? []);
  }
}

function parseBlock(text: string, file: string, firstLine: number): IniSection[] {
  const sections: IniSection[] = [];
  let section: IniSection | undefined;
  let setting: IniSetting | undefined;
  let settingIndent = 0;
  let line = firstLine - 1;
  const refuse = (why: string, hint: string) => failureAt({ file, line }, why, hint);

  for (const raw of text.split('\n')) {
    line++;
    const content = raw.trim();
    const first = content[0];
    if (first === undefined || first === '#' || first === ';') continue;
    const indent = first === raw[0] ? 0 : raw.search(NOT_SPACE);

    if (setting && indent > settingIndent) {
      if (!setting.value && content.indexOf('=') < 1) {
        throw refuse(`this line of the ${setting.key} block is not "name = value"`, 'Mend it, or remove its indent.');
      }
      (setting.continuation ??= []).push({ line, text: content });
    } else if (first === '[') {
      const end = headerEnd(content);
      if (end < 0) throw refuse('this header has no closing ]', 'Close the bracket.');
      section = { header: content.slice(1, end), line, settings: [] };
      sections.push(section);
      setting = undefined;
    } else {
      const delimiter = content.search(DELIMITER);
      // A title above the first header can belong to no profile, so it is safe to pass over.
      if (!section && !content.includes('=')) continue;
      if (!section) throw refuse('this setting stands before any [header]', 'Put the header of its profile above it.');
      if (delimiter < 1) throw refuse('this line is not "name = value"', 'Mend it, or make it a comment with #.');
      const key = content.slice(0, delimiter).trimEnd().toLowerCase();
      setting = { key, value: cutComment(key, content.slice(delimiter + 1)), line };
      settingIndent = indent;
      section.settings.push(setting);
    }
  }
  return sections;
}

function refuseHeaderless(text: string, file: string): void {
  const index = text.split('\n').findIndex((raw) => /^[^#;]/.test(raw.trim()));
  if (index >= 0) {
    throw failureAt({ file, line: index + 1 }, 'this file has no [header]', 'Check that it is an INI file.');
  }
}

function headerEnd(content: string): number {
  const beforeComment = content.search(HEADER_END);
  return beforeComment >= 0 ? beforeComment : content.lastIndexOf(']');
}

function cutComment(key: string, value: string): string {
  const start = value.search(INLINE_COMMENT);
  return (start < 0 || rowOf(key)?.isCommand ? value : value.slice(0, start)).trim();
}

export function lastLineOf(setting: IniSetting): number {
  return setting.continuation?.at(-1)?.line ?? setting.line;
}

/** The value with its continuation, as the AWS CLI joins it. */
export function wholeValue({ value, continuation }: IniSetting): string {
  return continuation ? [value, ...continuation.map(({ text }) => text)].join('\n') : value;
}

/** Writes a setting so that it reads back the same. */
export function formatSetting(key: string, value: string): string[] {
  const [first = '', ...rest] = value.split('\n');
  // After a space, these two would start a comment.
  const gap = /^[#;]/.test(first) ? '' : ' ';
  return [`${key} =${gap}${first}`.trimEnd(), ...rest.map((text) => `  ${text}`)];
}
