import { Catalogue } from '../../profiles/catalogue.js';
import { listProfiles } from '../../profiles/listing.js';
import { FIRST_LABEL_HINT } from '../../profiles/missing-label.js';
import { notice, printLines } from '../../system/output.js';

/** `awsenv` alone. */
export async function run(): Promise<void> {
  const rows = await listProfiles(new Catalogue());
  const labels = rows
    .filter(({ profile, isShadowed }) => profile.name && !isShadowed)
    .map(({ profile }) => profile.name);
  for (const { profile, reason } of rows) if (!profile.name) notice(`labels may be missing: ${reason}`);
  const lines = labels.length > 0 ? labels : FIRST_LABEL_HINT.split('\n');
  printLines([
    labels.length > 0 ? 'Environments:' : 'No environments yet. To make the first:',
    ...lines.map((line) => `  ${line}`),
  ]);
}
