import { quote } from 'shlex';
import { checkConnection } from '../../aws/client.js';
import { lookUp } from '../../credentials/cache.js';
import { refuseOtherAccount } from '../../credentials/pin.js';
import { planFor } from '../../credentials/plan.js';
import { portalsOf } from '../../credentials/sign-in-mark.js';
import { checkStep } from '../../credentials/step-checks.js';
import type { Plan } from '../../credentials/types.js';
import { refuseEnvironmentKeys } from '../../launch/refresh.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { flagOf, settingOf, type Setting } from '../../profiles/entry.js';
import type { Listed } from '../../profiles/listing.js';
import { accountOf, type Profile } from '../../profiles/profile.js';
import { rowOf } from '../../profiles/settings.js';
import { describeMisspelt, misspeltSettings } from '../../profiles/slips.js';
import { browserOf } from '../../sso/portal.js';
import { canRefresh, readToken } from '../../sso/token-cache.js';
import { AnswerNeeded, describeOrigin } from '../../system/errors.js';
import { canShowDialog, NO_DIALOG_HINT } from '../../system/terminal/dialog.js';
import { labelOf } from '../inventory.js';
import { problemOf, type Problem } from './report.js';

/** What a launch of the plan would meet, from the launch's own checks. */
export async function planProblems(catalogue: Catalogue, plan: Plan): Promise<Problem[]> {
  const { context, label, profile, pin } = plan;
  const account = lookUp(plan).credentials?.account ?? accountOf(profile);
  const checks = [
    ...plan.steps.map((step) => () => checkStep(plan, step)),
    () => pin && account && /^\d+$/.test(account) && refuseOtherAccount(label, pin, account),
    () => pin && checkConnection(plan.connection, 'sts'),
    () => flagOf(profile.settings, 'awsenv_refresh') && refuseEnvironmentKeys(plan),
    () => browserOf(profile.settings, portalsOf(plan)[0]),
  ];
  const problems = [...signInProblems(plan), ...hiddenSourceProblems(catalogue, plan), ...(await misspelt(profile))];
  if (flagOf(profile.settings, 'awsenv_dialog') && !canShowDialog(context)) {
    problems.push({ what: 'awsenv_dialog is set, but no window can be shown here', fix: NO_DIALOG_HINT });
  }
  for (const check of checks) {
    try {
      await check();
    } catch (error) {
      // A secret that is locked away cannot be looked at, which is no fault of the label.
      if (!(error instanceof AnswerNeeded) || plan.steps[0]?.kind === 'login') problems.push(problemOf(error));
    }
  }
  return problems;
}

/** The same for every label. It asks nothing, and passes over what is locked. */
export async function allLabelProblems(catalogue: Catalogue, rows: Listed[]): Promise<Problem[]> {
  const sealed = catalogue.sealed();
  const problems: Problem[] = [];
  for (const row of rows.filter(({ kind }) => kind !== 'locked' && kind !== 'broken')) {
    try {
      problems.push(...(await planProblems(catalogue, await planFor(sealed, labelOf(row)))));
    } catch (error) {
      if (!(error instanceof AnswerNeeded)) problems.push(problemOf(error));
    }
  }
  return problems;
}

/** Sections that hold a profile's settings under a header that declares none. */
export function slipProblems({ aws }: Catalogue, name: string | undefined): Problem[] {
  return [aws.config, aws.credentials].flatMap((file) =>
    [...file.slips()]
      .filter(([meant]) => name === undefined || meant === name)
      .flatMap(([meant, sections]) =>
        sections
          .filter(({ settings }) => settings.some(({ key }) => rowOf(key)))
          .map((section) => ({ what: file.describeSlip(meant, section), fix: 'Mend the header.' })),
      ),
  );
}

function signInProblems({ context, label, steps: [root] }: Plan): Problem[] {
  if (root?.kind !== 'sso') return [];
  const token = readToken(context, root.portal);
  if ((token?.expiresAt ?? 0) > Date.now() || canRefresh(token)) return [];
  return [{ what: `${label} needs a sign-in`, fix: `Run awsenv login ${quote(label)}`, cause: root.tokenFile }];
}

function hiddenSourceProblems(catalogue: Catalogue, { steps: [root] }: Plan): Problem[] {
  const login = root?.kind === 'keys' && settingOf(catalogue.inAwsFiles(root.origin.name).settings, 'login_session');
  if (!login || root.origin.file !== catalogue.aws.credentials.file) return [];
  const what = `the keys in ${describeOrigin(root.origin)} hide the login_session in ${describeOrigin(login)}`;
  return [{ what, fix: 'Remove whichever you do not mean to use.' }];
}

function misspelt(profile: Profile): Promise<Problem[]> {
  const describe = async ([key, setting]: [string, Setting]) => ({
    what: await describeMisspelt(key, setting),
    fix: 'Mend its name, or remove the line.',
  });
  return Promise.all(misspeltSettings(profile).map(describe));
}
