// Reads `~/.aws/awsenv.ini`. A guard that cannot be read is no guard, so a fault in any section is a Failure.

import { failureAt, type Origin } from '../../system/errors.js';
import type { Setting, Settings } from '../entry.js';
import { checkValue } from '../own-values.js';
import { DESCRIPTION, GRANTED_DESCRIPTION, LABEL_SETTINGS, rowOf } from '../settings.js';
import { matcherFor } from '../wildcards.js';
import { entryOf } from './aws-file.js';
import { parseAwsIni, type IniSection } from './aws-ini.js';
import { targetsOf, unquoted, type Targets } from './header-targets.js';

/** One section: the labels that it is for, and their settings. */
export interface Rule extends Origin, Targets {
  header: string;
  settings: Settings;
}

const LONGEST_HEADER = 256;
const RULE_SETTINGS = [...LABEL_SETTINGS, 'region'];
export const HEADER_HINT =
  'A header has labels, patterns and account ids, with commas between them, such as [*-prod-*, live, 123456789012].';

export function parseRules(text: string, file: string): Rule[] {
  const sections = parseAwsIni(text, file);
  refuseLostSettings(text, sections, file);
  // Every launch reads the whole file, in which many sections say the same.
  const checked = new Set<string>();
  return sections.map((section) => {
    const rule = readSection(file, section);
    for (const [key, setting] of rule.settings) {
      setting.rule = rule.header;
      const written = `${key}=${setting.value}`;
      if (!checked.has(written)) checkSetting(key, setting);
      checked.add(written);
    }
    return rule;
  });
}

function readSection(file: string, section: IniSection): Rule {
  const { line } = section;
  const refuse = (fault: string) => failureAt({ file, line }, `this header ${fault}`, HEADER_HINT);
  if (section.header.length > LONGEST_HEADER) throw refuse(`is over the limit of ${LONGEST_HEADER} characters`);
  const header = unquoted(section.header);
  const targets = targetsOf(header);
  const fault = faultOf(header, targets);
  if (fault) throw refuse(fault);
  const { settings, problem } = entryOf(file, header, [section], line);
  if (problem) throw problem;
  const ofGranted = settings.get(GRANTED_DESCRIPTION);
  if (ofGranted && !settings.has(DESCRIPTION)) settings.set(DESCRIPTION, ofGranted);
  settings.delete(GRANTED_DESCRIPTION);
  return { file, line, header, settings, ...targets };
}

/** These stop every launch. `idle-guards.ts` names any other header that can fit nothing. */
function faultOf(header: string, { patterns }: Targets): string | undefined {
  if (header === '') return 'is empty';
  if (patterns.length === 0) return undefined;
  if (header === 'DEFAULT') return 'is for no label: every label is [*]';
  if (/^(profile|sso-session|services)\s/.test(header)) return "is written like the config's, with a word in front";
  if (/^(?=(\D*\d){10})[\d\s,-]+$/.test(header)) return 'has a number that is no account id of twelve digits';
  return header.includes('[') && !matcherFor(header) ? 'has a range that runs backwards' : undefined;
}

/** The config's reader passes over a title above the first header, and over the rest of a header's line. */
function refuseLostSettings(text: string, sections: IniSection[], file: string): void {
  const lines = text.split('\n');
  const inTitle = lines.slice(0, (sections[0]?.line ?? 1) - 1).findIndex((line) => /^\s*awsenv_/i.test(line));
  const besideHeader = sections.find(({ header, line }) =>
    /^\s*[^\s#;]/.test(lines[line - 1]?.trim().slice(header.length + 2) ?? ''),
  );
  const line = inTitle >= 0 ? inTitle + 1 : besideHeader?.line;
  if (line === undefined) return;
  throw failureAt({ file, line }, 'this text is in no section', 'Give each setting a line of its own, below a header.');
}

function checkSetting(key: string, setting: Setting): void {
  if (!RULE_SETTINGS.includes(key)) {
    // What stands before the = may be part of a pasted secret.
    const name = /^[a-z_-]{1,32}$/.test(key) ? key : 'this setting';
    const elsewhere = rowOf(key) ? 'Move it to the config. ' : '';
    throw failureAt(setting, `this file does not take ${name}`, `${elsewhere}It takes ${RULE_SETTINGS.join(', ')}.`);
  }
  checkValue(key, setting);
}
