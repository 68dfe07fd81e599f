import { consoleHostsOf } from '../../aws/federation.js';
import { approachGate } from '../../credentials/guards/gate.js';
import { planFor } from '../../credentials/plan/plan.js';
import { browserFor } from '../../credentials/steps/sso.js';
import type { Plan } from '../../credentials/types.js';
import { isolatedBrowser } from '../../manage/console/browsers.js';
import { destinationOf, targetOf, type Target } from '../../manage/console/destination.js';
import { planForConsole, signInLink } from '../../manage/console/link.js';
import { openConsole, swapConsoleHolder } from '../../manage/console/open.js';
import { portalLink } from '../../manage/console/portal-link.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { flagOf } from '../../profiles/entry.js';
import type { Options } from '../../system/command-line/options.js';
import { Failure } from '../../system/errors.js';
import type { BrowserChoice } from '../../system/processes/browser.js';
import { notice, printLines, say } from '../../system/terminal/output.js';
import { chooseForConsole } from '../console-choice.js';
import { usageFailure, type Arguments } from '../grammar.js';
import { withLabelOrPick } from '../label-or-words.js';
import { requestOf } from '../request.js';

export async function run({ context, options, words }: Arguments): Promise<void> {
  if (options.portal && options.logout) throw usageFailure('console', '--logout cannot go with --portal');
  const catalogue = new Catalogue(context);
  const request = requestOf(options);
  const target = targetOf(catalogue, options.to);
  const chosen = words.length === 0 ? await chooseForConsole(catalogue, target, request) : undefined;
  const wanted = await (chosen
    ? planFor(catalogue, chosen.label, chosen.request)
    : withLabelOrPick(context, words, (label) => planFor(catalogue, label, request)));

  // --region must not lead the credentials out of a partition whose console is unknown.
  consoleHostsOf(wanted.homeRegion.region);
  const page = { destination: destinationOf(target, wanted.connection.region), logout: options.logout ?? false };
  const throughPortal = options.portal ? portalLink(wanted, page.destination) : undefined;
  const { plan, pass } = await approachGate(catalogue, planForConsole(wanted), { yes: options.yes ?? false });
  const browser = chooseBrowser(plan, options);
  const resolve = await pass();

  const checkAccount = target.account ? accountCheck(plan, target, chosen?.isPasted) : undefined;
  if (throughPortal) checkAccount?.(throughPortal.account);
  const link = throughPortal?.link ?? (await signInLink(plan, await resolve(), page, checkAccount));
  return options.print ? printLines([link]) : open(browser, link, plan.title, options);
}

function chooseBrowser(plan: Plan, { print, isolated }: Options): BrowserChoice {
  const isIsolated = !print && (isolated || flagOf(plan.profile.settings, 'awsenv_isolated'));
  const browser = browserFor(plan);
  return { context: plan.context, browser: isIsolated ? isolatedBrowser(plan, browser) : browser };
}

/** A label that the user has chosen opens the same page in its own account. One that the link chose must not. */
function accountCheck({ title }: Plan, { account: pasted }: Target, isPasted = false): (account: string) => void {
  return (account) => {
    if (account === pasted) return;
    if (isPasted) throw new Failure(`${title} is in account ${account}, and not in ${pasted}`, 'Name the label.');
    say(`warning: that link is a page of account ${pasted}, and this opens the same page in ${title} (${account})`);
  };
}

async function open(choice: BrowserChoice, link: string, title: string, { portal, logout }: Options): Promise<void> {
  if (!(await openConsole(choice, link, !portal))) {
    const use = portal ? 'goes through the portal' : 'signs in for the next 15 minutes, so keep it secret';
    notice(`no browser opened. This link ${use}:`);
    return printLines([link]);
  }
  const holder = swapConsoleHolder(choice, title, Boolean(portal ?? logout));
  if (!holder) return notice(`opened the console of ${title}`);
  notice(`sent the browser to ${title}, but it may still be signed in to ${holder}`);
  notice('if it says "You must first log out", add --logout, or --isolated to keep both');
}
