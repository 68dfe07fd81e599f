import { Catalogue } from '../../profiles/catalogue.js';
import { labelNamesOrNotice, listProfiles } from '../../profiles/listing.js';
import { FIRST_LABEL_HINT } from '../../profiles/missing-label.js';
import { printLines } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';

/** `awsenv` alone. */
export async function run({ context }: Arguments): Promise<void> {
  const catalogue = new Catalogue(context);
  const labels = await labelNamesOrNotice(catalogue);
  const locked = labels.length > 0 ? [] : (await listProfiles(catalogue)).filter(({ kind }) => kind === 'locked');
  const print = (title: string, lines: string[]) => printLines([title, ...lines.map((line) => `  ${line}`)]);
  if (labels.length > 0) return print('Environments:', labels);
  if (locked.length === 0) return print('No environments yet. To make the first:', FIRST_LABEL_HINT.split('\n'));
  print('The environments are in a file that is locked:', [
    ...locked.map(({ profile }) => profile.file),
    'To open it, launch one of its labels: awsenv LABEL. A name that it does not have gets the list.',
  ]);
}
