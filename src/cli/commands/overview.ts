import { Catalogue } from '../../profiles/catalogue.js';
import { labelNamesOrNotice } from '../../profiles/listing.js';
import { FIRST_LABEL_HINT } from '../../profiles/missing-label.js';
import { printLines } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';

/** `awsenv` alone. */
export async function run({ context }: Arguments): Promise<void> {
  const labels = await labelNamesOrNotice(new Catalogue(context));
  const lines = labels.length > 0 ? labels : FIRST_LABEL_HINT.split('\n');
  printLines([
    labels.length > 0 ? 'Environments:' : 'No environments yet. To make the first:',
    ...lines.map((line) => `  ${line}`),
  ]);
}
