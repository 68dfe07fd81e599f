// The lines of `awsenv.ini` that can have no effect, though their author relies on them.

import { describeOrigin, type Problem } from '../system/errors.js';
import type { Catalogue } from './catalogue.js';
import { HEADER_HINT, type Rule } from './formats/awsenv-ini.js';
import { targetsOf } from './formats/header-targets.js';
import { listProfiles } from './listing.js';
import { CONFIRM } from './settings.js';

export async function idleRules(catalogue: Catalogue): Promise<Problem[]> {
  const { all } = catalogue.rules;
  const odd = all.filter((rule) => oddPartsOf(rule).length > 0);
  const labels = odd.length > 0 ? await listProfiles(catalogue, true) : [];
  const names = labels.flatMap(({ profile }) => [profile.name, profile.uri]);
  return [...all.flatMap(lackOfSettings), ...odd.flatMap((rule) => idleHeader(rule, names))];
}

function lackOfSettings(rule: Rule): Problem | [] {
  if (rule.settings.size === 0) {
    return {
      what: `${describeRule(rule)} has no effect, since it has no settings; headers that share theirs are written [a, b]`,
      fix: 'Join it to the next header, give it a setting, or remove it.',
    };
  }
  const confirmation = rule.settings.get(CONFIRM);
  if (confirmation?.value !== '') return [];
  const what = `${describeOrigin(confirmation)}: ${CONFIRM} has no effect without a value`;
  return { what, fix: `Write ${CONFIRM} = true or ${CONFIRM} = false.` };
}

/** A sound part is quiet even if it fits no label, and an odd part only if it fits one. */
function idleHeader(rule: Rule, names: string[]): Problem | [] {
  const idle = oddPartsOf(rule).find((part) => !names.some(targetsOf(part).fitsName));
  // A label's own name may hold a comma.
  if (idle === undefined || names.includes(rule.header)) return [];
  const which = idle === rule.header ? ', since it' : ` for ${idle}, which`;
  return {
    what: `${describeRule(rule)} has no effect${which} is no label, pattern or account id; put commas between those`,
    fix: HEADER_HINT,
  };
}

function oddPartsOf({ header, accounts, patterns }: Rule): string[] {
  return accounts.length + patterns.length === 0 ? [header] : patterns.filter((part) => !isSound(part));
}

/** It has letters, digits, wildcards and the characters that `sync` may put into a name, and is no botched id. */
function isSound(part: string): boolean {
  // Nearly every pattern ends here. Compiling Unicode's classes would cost each launch a millisecond.
  if (/^[a-zA-Z*][\w@+./*?-]*$/.test(part)) return true;
  const outsideBrackets = part.replace(/\[[^\]]+\]/g, '?');
  return /^[\p{L}\p{M}\p{N}_@+.:/*?-]+$/u.test(outsideBrackets) && !/^[\d-]+$|:\d{12}/.test(part);
}

const describeRule = (rule: Rule) => `${describeOrigin(rule)}: [${rule.header}]`;
