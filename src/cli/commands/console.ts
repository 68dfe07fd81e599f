import { consoleHostsOf } from '../../aws/federation.js';
import { approachGate } from '../../credentials/guards/gate.js';
import { planFor } from '../../credentials/plan/plan.js';
import { portalsOf } from '../../credentials/plan/sources.js';
import { isolatedBrowser } from '../../manage/console/browsers.js';
import { destinationOf } from '../../manage/console/destination.js';
import { planForConsole, signInLink } from '../../manage/console/link.js';
import { openConsole, swapConsoleHolder } from '../../manage/console/open.js';
import { currentRequest } from '../../manage/current.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { flagOf } from '../../profiles/entry.js';
import { browserOf } from '../../sso/portal.js';
import { notice, printLines } from '../../system/terminal/output.js';
import { usageFailure, type Arguments } from '../grammar.js';
import { withLabelOrPick } from '../label-or-words.js';
import { requestOf } from '../request.js';

export async function run({ context, options, words }: Arguments): Promise<void> {
  const catalogue = new Catalogue(context);
  // After a launch or an export with --role-arn or --policy-arn, the console gets the same rights.
  const { label, roleArn, policyArns } = words.length === 0 ? await currentRequest(catalogue) : {};
  if (label === undefined && words.length === 0) {
    throw usageFailure('console', 'no label was named, and none is in force');
  }
  const request = requestOf(options);
  request.roleArn ??= roleArn;
  request.policyArns ??= policyArns;

  const planOf = (chosen: string) => planFor(catalogue, chosen, request);
  const wanted = await (label === undefined ? withLabelOrPick(context, words, planOf) : planOf(label));
  // --region must not lead the credentials out of a partition whose console is unknown.
  consoleHostsOf(wanted.homeRegion.region);
  const page = { ...destinationOf(options.to, wanted.connection.region), logout: options.logout ?? false };
  const { plan, pass } = await approachGate(catalogue, planForConsole(wanted), { yes: options.yes ?? false });
  const { title, profile } = plan;
  const isIsolated = !options.print && (options.isolated || flagOf(profile.settings, 'awsenv_isolated'));
  const chosen = browserOf(profile.settings, portalsOf(plan)[0]);
  const choice = { context: plan.context, browser: isIsolated ? isolatedBrowser(plan, chosen) : chosen };
  const resolve = await pass();
  const link = await signInLink(plan, await resolve(), page);

  if (options.print || !(await openConsole(choice, link))) {
    if (!options.print) notice('no browser opened. This link signs in for the next 15 minutes, so keep it secret:');
    return printLines([link]);
  }
  const holder = swapConsoleHolder(choice, title, page.logout);
  if (!holder) return notice(`opened the console of ${title}`);
  notice(`sent the browser to ${title}, but it may still be signed in to ${holder}`);
  notice('if it says "You must first log out", add --logout, or --isolated to keep both');
}
