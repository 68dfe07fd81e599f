// The lines of `awsenv.ini` that can have no effect, though their author relies on them.

import { describeOrigin, type Problem } from '../system/errors.js';
import type { Catalogue } from './catalogue.js';
import { HEADER_HINT, type Rule } from './formats/awsenv-ini.js';
import { targetsOf } from './formats/header-targets.js';
import { listProfiles } from './listing.js';
import { CONFIRM } from './settings.js';

/** Besides letters and digits, the characters that `sync` may put into a name, and the wildcards. */
const SOUND = String.raw`^(?:[LETTERS_@+.:/*?-]|\[[!^]?[LETTERS_@+.:/,-]+\])+$`;
const SOUND_IN_ASCII = new RegExp(SOUND.replaceAll('LETTERS', 'A-Za-z\\d'));
/** An account id has twelve digits, and nothing before them. */
const NEARLY_AN_ID = /^[\d-]+$|:\d{12}/;

export async function idleRules(catalogue: Catalogue): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const rule of catalogue.rules.all) {
    const where = `${describeOrigin(rule)}: [${rule.header}]`;
    const confirmation = rule.settings.get(CONFIRM);
    if (rule.settings.size === 0) {
      problems.push({
        what: `${where} has no effect, since it has no settings; headers that share theirs are written [a, b]`,
        fix: 'Join it to the next header, give it a setting, or remove it.',
      });
    } else if (confirmation?.value === '') {
      const what = `${describeOrigin(confirmation)}: ${CONFIRM} has no effect without a value`;
      problems.push({ what, fix: `Write ${CONFIRM} = true or ${CONFIRM} = false.` });
    }
    const idle = await idlePartOf(catalogue, rule);
    if (idle === undefined) continue;
    const effect = idle === rule.header ? ', since it' : ` for ${idle}, which`;
    problems.push({
      what: `${where} has no effect${effect} is no label, pattern or account id; put commas between those`,
      fix: HEADER_HINT,
    });
  }
  return problems;
}

/** A sound part is quiet even if it fits no label, and any other part only if it fits one. */
async function idlePartOf(catalogue: Catalogue, { header, accounts, patterns }: Rule): Promise<string | undefined> {
  const odd = accounts.length + patterns.length === 0 ? [header] : patterns.filter((part) => !isSound(part));
  if (odd.length === 0) return undefined;
  const names = await namesIn(catalogue);
  const fits = (part: string) => names.some(targetsOf(part).fitsName);
  // A label's own name may hold a comma.
  return names.includes(header) ? undefined : odd.find((part) => !fits(part));
}

function isSound(part: string): boolean {
  if (NEARLY_AN_ID.test(part)) return false;
  // Compiling Unicode's classes would cost every launch a millisecond.
  return SOUND_IN_ASCII.test(part) || new RegExp(SOUND.replaceAll('LETTERS', '\\p{L}\\p{M}\\p{N}'), 'u').test(part);
}

const known = new WeakMap<Catalogue, string[]>();

async function namesIn(catalogue: Catalogue): Promise<string[]> {
  const names =
    known.get(catalogue) ?? (await listProfiles(catalogue, true)).flatMap(({ profile }) => [profile.name, profile.uri]);
  known.set(catalogue, names);
  return names;
}
