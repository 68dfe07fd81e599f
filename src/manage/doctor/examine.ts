import { endpointOf } from '../../aws/client.js';
import { CLOCK_HINT, describeWrongClock } from '../../aws/clock.js';
import { connectionFor, type Connection } from '../../aws/connection.js';
import { Transport } from '../../aws/http.js';
import { partitionOfRegion } from '../../aws/partitions.js';
import { rememberedAccount } from '../../credentials/account.js';
import { accountsOfFolder, idleGuards } from '../../credentials/guards/surroundings.js';
import { planFor, planInAccount } from '../../credentials/plan/plan.js';
import type { Plan } from '../../credentials/types.js';
import { awsWrapperProblems } from '../../launch/shell/aws-wrapper.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { chooseStore } from '../../profiles/choose-store.js';
import { storedNameOf } from '../../profiles/default-profile.js';
import { listProfiles, type Listed } from '../../profiles/listing.js';
import { KEYCHAIN } from '../../profiles/places/keychain.js';
import { changedFolders } from '../../profiles/teams/drift.js';
import { OTHER_CLIENTS } from '../../sso/sign-in.js';
import type { Context } from '../../system/context.js';
import { AnswerNeeded, attempt, errorCode } from '../../system/errors.js';
import { groupBy } from '../../system/group.js';
import { describeBuild } from '../../system/runtime.js';
import { count } from '../../system/terminal/wording.js';
import { currentRequest } from '../current.js';
import { describeChain } from './chain.js';
import { cacheProblems, listingProblems, modeProblems, useProblems, writtenLineProblems } from './checks.js';
import { clientNotes } from './client-notes.js';
import { allLabelProblems, planProblems, typoProblems } from './label-problems.js';
import { problemOf, type Problem, type Report } from './report.js';
import { describeRules, describeSettings, strayProblems } from './settings.js';
import { folderProblems, shellProblems, toolVariableProblems, variableProblems } from './shell.js';
import { encryptionProblems, keychainProblems } from './stores.js';

/** Checks the set-up, and the named label or else all. It makes no credentials, and goes on after a failed check. */
export async function examine(context: Context, named: string | undefined): Promise<Report> {
  const facts = [`awsenv is ${describeBuild()}, ${process.platform}`];
  if (context.only) {
    facts.push(`this runs inside a launch of ${context.only.label} with --only, and sees only its folder`);
  }
  const report: Report = { sections: [{ title: 'Set-up', facts }], problems: [] };
  const tryOut = async <T>(work: () => T | Promise<T>) => {
    try {
      return await work();
    } catch (error) {
      report.problems.push(problemOf(error));
    }
  };
  const check = async (find: () => Problem[] | Promise<Problem[]>) => {
    for (const problem of (await tryOut(find)) ?? []) report.problems.push(problem);
  };
  await check(() => cacheProblems(context));

  let rows: Listed[] = [];
  await tryOut(async () => {
    const catalogue = new Catalogue(context);
    await check(() => encryptionProblems(catalogue));
    rows = await listProfiles(catalogue);
    facts.push(...describePlaces(rows));
    if (attempt(() => chooseStore(catalogue).store.isEncrypted)) facts.push('awsenv_encrypt is on', OTHER_CLIENTS);
    const label = named ?? (await tryOut(() => currentRequest(catalogue)))?.label;
    // A place that is locked is no fault, unless the user asked about a label in it.
    const unlessLocked = (error: Error) =>
      error instanceof AnswerNeeded && !named ? undefined : Promise.reject(error);
    const found = label === undefined ? undefined : await tryOut(() => planFor(catalogue, label).catch(unlessLocked));
    const plan = found && (await planInAccount(catalogue, found, rememberedAccount(found)));
    if (plan) {
      report.sections.push({
        title: `Label ${plan.label}`,
        facts: [...describeChain(plan), ...describeSettings(catalogue, plan)],
      });
    }
    const only = named === undefined ? undefined : (plan?.profile.name ?? named);
    const root = plan?.steps[0]?.origin;
    const isNeeded = (name: string) =>
      named === undefined || (root?.file === KEYCHAIN && storedNameOf(root.name) === name);

    await check(() => (plan ? planProblems(catalogue, plan, named) : []));
    await check(() => (named === undefined ? allLabelProblems(catalogue, rows) : []));
    await check(() => (context.only ? [] : keychainProblems(context, isNeeded)));
    await check(() => [...typoProblems(catalogue, only), ...listingProblems(catalogue, rows, only)]);
    await check(() => strayProblems(catalogue, rows, named === undefined ? undefined : plan));
    await check(() => idleGuards(catalogue));
    await check(() => changedFolders(catalogue));
    await tryOut(() => accountsOfFolder(catalogue));
    if (named === undefined) facts.push(...((await tryOut(() => describeRules(catalogue, rows))) ?? []));
    facts.push(...clientNotes(catalogue, rows, only));
    await check(() => modeProblems(catalogue, rows));
    await check(() => useProblems(catalogue));
    await check(() => writtenLineProblems(catalogue.aws));
    facts.push(`clock: ${await checkClock(connectionToCheck(catalogue, plan), report)}`);
  });
  await check(() => [...variableProblems(context, rows), ...toolVariableProblems(context), ...shellProblems(context)]);
  await check(() => folderProblems(context));
  await check(() => awsWrapperProblems(context));

  const byCause = groupBy(report.problems, ({ cause, what }) => cause ?? what);
  return { ...report, problems: [...byCause.values()].flatMap((same) => same.slice(0, 1)) };
}

function describePlaces(rows: Listed[]): string[] {
  const lines = [...groupBy(rows, ({ profile }) => profile.file)].map(([file, inFile]) => {
    const labels = inFile.filter(({ profile }) => profile.name !== '');
    return `${file}: ${count(labels.length, 'label')}${inFile.at(-1)?.kind === 'locked' ? ', locked' : ''}`;
  });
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
    const { date } = (await new Transport(connection).fetch(url, 'GET')).response.headers;
    const wrongClock = describeWrongClock(date);
    if (wrongClock) problems.push({ what: wrongClock, fix: CLOCK_HINT });
    return wrongClock ? 'wrong' : date ? "agrees with AWS's" : 'not checked';
  } catch (error) {
    // The error's message may name a private proxy or endpoint.
    problems.push({ what: `STS cannot be reached (${errorCode(error) ?? 'bad setting'})`, fix: problemOf(error).fix });
    return 'not checked';
  }
}
