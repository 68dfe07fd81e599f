import { EachRunner, type Outcome } from '../../launch/each.js';
import type { ExitStatus } from '../../launch/child/exit-status.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { matchLabels } from '../../profiles/patterns.js';
import { errorCode, Failure, reasonOf } from '../../system/errors.js';
import { notice, say } from '../../system/terminal/output.js';
import { count } from '../../system/terminal/wording.js';
import { JsonRecords, LabelledLines, nameOfRun } from '../each-output.js';
import { usageFailure, type Arguments } from '../grammar.js';
import { launchOptionsOf, regionsOf } from '../request.js';

export async function run({ context, options, words: patterns, command }: Arguments): Promise<ExitStatus> {
  const { jobs = '8' } = options;
  if (command.length === 0 && !options['dry-run']) throw usageFailure('each', 'each needs a command after --');
  if (!/^[1-9]\d*$/.test(jobs)) throw usageFailure('each', `--jobs: "${jobs}" is not a number above 0`);
  const runnerOptions = { ...launchOptionsOf(options), regions: regionsOf(options), jobs: Number(jobs) };
  const selection = { patterns, exceptions: options.exceptions ?? [] };

  const catalogue = new Catalogue(context);
  if (options['dry-run']) {
    return (await import('../each-preview.js')).preview(catalogue, selection, runnerOptions, options.json);
  }
  const labels = await matchLabels(catalogue, selection);
  const runner = new EachRunner(catalogue, runnerOptions, options.json ? new JsonRecords() : new LabelledLines());
  const outcomes = await runner.run(labels, command);

  if (errorCode(runner.writeError) === 'EPIPE') return { signal: 'SIGPIPE' };
  if (runner.writeError) {
    throw new Failure(`cannot write the output: ${reasonOf(runner.writeError)}`, 'The commands were ended.');
  }

  const failed = outcomes.filter(({ status }) => status !== 0);
  const runs = labels.length * (runnerOptions.regions?.length ?? 1);
  const skipped = runs - outcomes.length;
  const summary = [
    `${outcomes.length - failed.length} of ${count(runs, runnerOptions.regions ? 'run' : 'label')} succeeded`,
    ...(skipped > 0 ? [`${skipped} not started`] : []),
    ...(failed.length > 0 ? [`${failed.length} failed: ${failed.map(describeFailed).join(', ')}`] : []),
  ];
  (summary.length > 1 ? say : notice)(summary.join('; '));
  return runner.stoppedBy ? { signal: runner.stoppedBy } : { status: failed.length > 0 ? 1 : 0 };
}

function describeFailed({ status, signal, ...run }: Outcome): string {
  return `${nameOfRun(run)} (${signal ?? `status ${status}`})`;
}
