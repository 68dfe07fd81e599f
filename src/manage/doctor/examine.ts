import { endpointOf } from '../../aws/client.js';
import { CLOCK_HINT, describeWrongClock } from '../../aws/clock.js';
import { connectionFor, type Connection } from '../../aws/connection.js';
import { Transport } from '../../aws/http.js';
import { partitionOfRegion } from '../../aws/partitions.js';
import { planFor } from '../../credentials/plan.js';
import type { Plan } from '../../credentials/types.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { listProfiles, type Listed } from '../../profiles/listing.js';
import type { Context } from '../../system/context.js';
import { errorCode } from '../../system/errors.js';
import { inRuntimeFolder } from '../../system/files/runtime-folder.js';
import { describeBuild } from '../../system/runtime.js';
import {} from '../../system/terminal/output.js';
import { count } from '../../system/terminal/wording.js';
import { describeChain } from './chain.js';
import { labelProblems, modeProblems, shellProblems, useProblems, variableProblems } from './checks.js';
import { allLabelProblems, planProblems, slipProblems } from './label-problems.js';
import { problemOf, type Problem, type Report } from './report.js';

/** Checks the set-up, and the named label or else all. It makes no credentials, and goes on after a failed check. */
export async function examine(
  context: Context,
  named: string | undefined,
  findLabelInForce: (catalogue: Catalogue) => string | undefined,
): Promise<Report> {
  const report: Report = { sections: [], problems: [] };
  const check = async <T>(work: () => T | Promise<T>) => {
    try {
      return await work();
    } catch (error) {
      report.problems.push(problemOf(error));
    }
  };
  const facts = [`awsenv is ${describeBuild()}, ${process.platform}`];
  report.sections.push({ title: 'Set-up', facts });
  await check(() => inRuntimeFolder(context, 'cache'));

  await check(async () => {
    const catalogue = new Catalogue(context);
    const rows = await listProfiles(catalogue);
    facts.push(...describePlaces(rows));
    const label = named ?? findLabelInForce(catalogue);
    const plan = label === undefined ? undefined : await check(() => planFor(catalogue, label));
    if (plan) report.sections.push({ title: `Label ${plan.label}`, facts: describeChain(plan) });
    const only = named === undefined ? undefined : (plan?.profile.name ?? named);
    report.problems = report.problems.concat(
      plan ? await planProblems(catalogue, plan) : [],
      named === undefined ? await allLabelProblems(catalogue, rows) : [],
      slipProblems(catalogue, only),
      labelProblems(rows, only),
      modeProblems(catalogue, rows),
      useProblems(catalogue),
    );
    facts.push(`clock: ${await checkClock(connectionToCheck(catalogue, plan), report)}`);
  });

  const byCause = new Map<string, Problem>();
  for (const problem of [...report.problems, ...variableProblems(context), ...shellProblems(context)]) {
    if (!byCause.has(problem.cause ?? problem.what)) byCause.set(problem.cause ?? problem.what, problem);
  }
  return { ...report, problems: [...byCause.values()] };
}

function describePlaces(rows: Listed[]): string[] {
  const places = new Map<string, { labels: number; state: string }>();
  for (const { profile, kind } of rows) {
    const labels = (places.get(profile.file)?.labels ?? 0) + Number(profile.name !== '');
    places.set(profile.file, { labels, state: kind === 'locked' ? ', locked' : '' });
  }
  const lines = [...places].map(([file, { labels, state }]) => `${file}: ${count(labels, 'label')}${state}`);
  return lines.length > 0 ? lines : ['no labels yet: awsenv sync or awsenv add makes the first'];
}

function connectionToCheck({ context, aws: { config } }: Catalogue, plan: Plan | undefined): Connection {
  return (
    plan?.connection ??
    connectionFor(context, config.entry('default')?.settings ?? new Map(), config, partitionOfRegion().defaultRegion)
  );
}

/** One unsigned request: any reply carries the time. */
async function checkClock(connection: Connection, { problems }: Report): Promise<string> {
  const { region } = connection;
  const url = endpointOf(connection, 'sts') ?? new URL(`https://sts.${region}.${partitionOfRegion(region).domain}`);
  try {
    const { date } = (await new Transport(connection).fetch(url)).response.headers;
    const wrongClock = describeWrongClock(date);
    if (wrongClock) problems.push({ what: wrongClock, fix: CLOCK_HINT });
    return wrongClock ? 'wrong' : date ? "agrees with AWS's" : 'not checked';
  } catch (error) {
    // The message itself may name a private proxy or endpoint.
    problems.push({ what: `STS cannot be reached (${errorCode(error) ?? 'bad setting'})`, fix: problemOf(error).fix });
    return 'not checked';
  }
}
