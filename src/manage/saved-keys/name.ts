import type { IniSection } from '../../profiles/formats/aws-ini.js';
import { sourceKindOf, type Profile } from '../../profiles/profile.js';
import { kindOf } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { describeOrigin, Failure } from '../../system/errors.js';
import { catalogueOf, Draft } from '../draft.js';
import { checkNewLabel } from '../keys/checks.js';
import { hasStamp, originOfSection, removeSections } from './section.js';

/**
 * Saved keys would outrank most sources and every other place, so their name must mean nothing else. It gives what the
 * AWS files say of the name besides an earlier save, such as a region or a pin.
 */
export async function requireFreeName(context: Context, name: string): Promise<Profile> {
  checkNewLabel(name);
  const refuse = (why: string) =>
    new Failure(`cannot save as ${name}: ${why}`, 'Choose another name. Nothing was changed.');
  const draft = new Draft(context, 'credentials');
  const sections = draft.parsed.sectionsOf(name);
  const saved = sections.filter((section) => originOfSection(section));
  const at = ({ line }: IniSection) => describeOrigin({ file: draft.file, line });
  const foreign = sections.find((section) => !saved.includes(section) && holdsKeys(section));
  if (foreign) {
    throw refuse(`${at(foreign)} has keys that ${hasStamp(foreign) ? 'have been edited' : 'awsenv did not save'}`);
  }
  const odd = sections.find(({ header }, index) => index > 0 || header !== name);
  if (odd) throw refuse(`${at(odd)} repeats its header, or has spaces in it`);

  const shared = draft.parsed.sections.find((section) => section.header === 'DEFAULT' && holdsKeys(section));
  if (shared) throw refuse(`the keys of [DEFAULT] (${at(shared)}) would mix with the saved ones`);

  removeSections(draft, saved);
  const catalogue = catalogueOf(context, new Draft(context, 'config'), draft);
  const found = await catalogue.find(name);
  if (found && sourceKindOf(found)) throw refuse(`that is a label already (${describeOrigin(found)})`);
  return catalogue.inAwsFiles(name);
}

const holdsKeys = ({ settings }: IniSection) => settings.some(({ key }) => kindOf(key) === 'key');
