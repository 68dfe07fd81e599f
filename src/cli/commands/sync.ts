import { checkTemplate } from '../../manage/sync/names.js';
import { syncProfiles } from '../../manage/sync/sync.js';
import { UsageFailure } from '../../system/errors.js';
import { notice, printLines } from '../../system/terminal/output.js';
import { count } from '../../system/terminal/wording.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [session] }: Arguments): Promise<void> {
  const { 'dry-run': dryRun = false, prune = false } = options;
  const template =
    options.name === undefined
      ? undefined
      : checkTemplate(options.name, (why, hint) => new UsageFailure(`--name: ${why}`, hint));
  const { added, removed, gone, file } = await syncProfiles(context, session, { dryRun, prune, template });
  printLines([...added.map((name) => `+ ${name}`), ...removed.map((name) => `- ${name}`)]);

  const [adding, removing] = dryRun ? ['would add', 'remove'] : ['added', 'removed'];
  if (added.length + removed.length === 0) notice(`${file} is up to date`);
  else {
    notice(
      `${adding} ${count(added.length, 'profile')}${prune ? ` and ${removing} ${removed.length}` : ''} in ${file}`,
    );
  }
  const why = prune ? 'they were edited, so they stay' : '--prune removes them';
  if (gone.length > 0) notice(`you no longer have access to ${gone.join(', ')}; ${why}`);
}
