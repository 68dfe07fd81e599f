// `each --dry-run`. It looks only at what is in the files and the cache, so it opens, calls and asks nothing.

import { expectedAccount } from '../credentials/account.js';
import type { ExitStatus } from '../launch/child/exit-status.js';
import { planRegions, type RegionsRequest } from '../launch/each-regions.js';
import { regionGiven } from '../launch/environment/setting-variables.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { matchLabels, type Selection } from '../profiles/patterns.js';
import { AnswerNeeded, Failure, failureOrThrow } from '../system/errors.js';
import { printLines, report } from '../system/terminal/output.js';
import { alignColumns } from '../system/terminal/table.js';

interface Row {
  label: string;
  account: string | null;
  region: string | null;
}

export async function preview(
  catalogue: Catalogue,
  selection: Selection,
  wanted: RegionsRequest,
  asJson = false,
): Promise<ExitStatus> {
  const sealed = catalogue.sealed();
  const rows: Row[] = [];
  let status = 0;
  for (const label of await matchLabels(sealed, selection)) {
    const found = await rowsOf(sealed, label, wanted).catch(failureOrThrow);
    if (found instanceof Failure) {
      report(new Failure(`${label}: ${found.message}`, found.hint));
      status = 1;
    } else rows.push(...found);
  }
  const cells = rows.map(({ label, account, region }) => [label, account ?? '-', region ?? '-']);
  printLines(asJson ? rows.map((row) => JSON.stringify(row)) : alignColumns(cells));
  return { status };
}

async function rowsOf(sealed: Catalogue, label: string, wanted: RegionsRequest): Promise<Row[]> {
  try {
    return (await planRegions(sealed, label, wanted)).map((plan) => ({
      label,
      account: expectedAccount(plan) ?? null,
      region: regionGiven(plan) ?? null,
    }));
  } catch (error) {
    // A run would open the label's place. Until then, only its name is known.
    if (!(error instanceof AnswerNeeded)) throw error;
    return (wanted.regions ?? [wanted.request.region ?? null]).map((region) => ({ label, account: null, region }));
  }
}
