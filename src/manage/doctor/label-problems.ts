import { quote } from 'shlex';
import { checkConnection } from '../../aws/client.js';
import { expectedAccount } from '../../credentials/account.js';
import { impliesOnly } from '../../credentials/guards/only.js';
import { refuseOtherAccount } from '../../credentials/guards/pin.js';
import { planFor } from '../../credentials/plan/plan.js';
import { unreadPolicies } from '../../credentials/plan/policies.js';
import { checkStep } from '../../credentials/steps/checks.js';
import { browserFor } from '../../credentials/steps/sso.js';
import type { Notice, Plan } from '../../credentials/types.js';
import { keptNames } from '../../launch/environment/bearer-tokens.js';
import { declaredEnv, labelEnv, selfReferences } from '../../launch/environment/label-env.js';
import { wantsLegacy } from '../../launch/environment/legacy-file.js';
import { settingsWithoutEnvVar, settingVariables } from '../../launch/environment/setting-variables.js';
import { colorVariable } from '../../launch/environment/variables.js';
import { refuseEnvironmentKeys } from '../../launch/delivery/by-profile.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { flagOf, settingOf, type Setting } from '../../profiles/entry.js';
import type { Listed } from '../../profiles/listing.js';
import type { Profile } from '../../profiles/profile.js';
import { kindOf, rowOf } from '../../profiles/settings.js';
import { describeMisspelt, misspeltSettings } from '../../profiles/typos.js';
import { canRefresh, readToken } from '../../sso/token-cache.js';
import { AnswerNeeded, attempt, describeOrigin } from '../../system/errors.js';
import { canShowDialog, noDialogHint } from '../../system/terminal/dialog.js';
import { labelOf } from '../inventory.js';
import { problemOf, type Problem } from './report.js';

const FIXES: Record<Notice['code'], string> = {
  'other-partition': 'Give the label a region of that partition.',
  'capped-duration': 'Lower its duration_seconds to 3600.',
  'ignored-duration': 'Mend that setting, or remove it.',
};

/** What a launch of the plan would meet, from the launch's own checks. `named` is the label that the user asked about. */
export async function planProblems(catalogue: Catalogue, plan: Plan, named?: string): Promise<Problem[]> {
  const { context, label, profile, pin } = plan;
  const account = expectedAccount(plan);
  const checks: (() => unknown)[] = [
    ...plan.steps.map((step) => () => checkStep(plan, step)),
    () => pin && account && refuseOtherAccount(label, pin, account),
    () => pin && checkConnection(plan.connection, 'sts'),
    () => (flagOf(profile.settings, 'awsenv_refresh') || impliesOnly(plan)) && refuseEnvironmentKeys(plan),
    () => keptNames(catalogue, plan),
    () => wantsLegacy(catalogue, plan),
    // With an account given, the block is filled in without asking STS.
    () => labelEnv(catalogue, plan, { accessKeyId: '', secretAccessKey: '', account: account ?? 'unknown' }),
    () => browserFor(plan),
  ];
  const problems = [
    ...signInProblems(catalogue, plan, named),
    ...hiddenSourceProblems(catalogue, plan),
    ...noticeProblems(catalogue, plan),
    ...(await misspelt(profile)),
    ...unreadPolicies(plan).map((what) => ({ what, fix: 'Mend its name, or remove the line.' })),
  ];
  if (flagOf(profile.settings, 'awsenv_dialog') && !canShowDialog(context)) {
    problems.push({ what: 'awsenv_dialog is set, but no window can be shown here', fix: noDialogHint(context) });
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

/** The problems of every label. A label in a locked place is passed over, so that nothing is asked. */
export async function allLabelProblems(catalogue: Catalogue, rows: Listed[]): Promise<Problem[]> {
  const sealed = catalogue.sealed();
  // `[default]` gives settings to every label, also where it is no label itself.
  const problems = (await Promise.all([catalogue.ownDefault(), catalogue.inAwsFiles('default')].map(misspelt))).flat();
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
export function typoProblems({ aws }: Catalogue, name: string | undefined): Problem[] {
  return [aws.config, aws.credentials].flatMap((file) =>
    [...file.typos()]
      .filter(([meant]) => name === undefined || meant === name)
      .flatMap(([meant, sections]) =>
        sections
          .filter(({ settings }) => settings.some(({ key }) => rowOf(key)))
          .map((section) => ({ what: file.describeTypo(meant, section), fix: file.typoFix(meant) })),
      ),
  );
}

function signInProblems({ aws }: Catalogue, { context, label, steps: [root] }: Plan, named?: string): Problem[] {
  if (root?.kind !== 'sso') return [];
  const token = readToken(context, root.portal);
  if ((token?.expiresAt ?? 0) > Date.now() || canRefresh(token)) return [];
  const { session } = root.portal;
  // `login` takes a word for a label before it takes it for a session.
  const word = named ?? (session && !aws.config.entry(session) ? session : label);
  const what = `${session ? `the sso-session ${session}` : `the portal of ${label}`} needs a sign-in`;
  return [{ what, fix: `Run awsenv login ${quote(word)}`, cause: root.tokenFile }];
}

/** What a launch would remark on, and then go ahead. */
function noticeProblems(catalogue: Catalogue, plan: Plan): Problem[] {
  const { aws } = catalogue;
  const problems = plan.notices.map(({ code, text }) => ({ what: text, fix: FIXES[code] }));
  const references = attempt(() => selfReferences(declaredEnv(catalogue, plan))) ?? [];
  problems.push(...references.map((what) => ({ what, fix: 'Write the whole value there, or remove that line.' })));
  const color = settingOf(plan.profile.settings, 'awsenv_color');
  if (color && !colorVariable(plan).AWSENV_COLOR) {
    problems.push({
      what: `${describeOrigin(color)}: awsenv_color is no colour of a terminal`,
      fix: 'Write it like red',
    });
  }
  for (const key of settingsWithoutEnvVar(plan)) {
    const setting = plan.defaults.get(key);
    if (setting?.file !== aws.credentials.file || (kindOf(key) === 'endpoint' && !hasServiceEndpointsOnly(plan))) {
      continue;
    }
    const what = `${describeOrigin(setting)}: this ${key} of [default] overrides that of ${plan.label}`;
    problems.push({ what, fix: `Move it to [default] in ${aws.config.file}.` });
  }
  return problems;
}

/** A launch can otherwise outrank the endpoint of `[default]`, or turn all endpoint settings off. */
function hasServiceEndpointsOnly(plan: Plan): boolean {
  const variables = { ...plan.context.userEnv, ...settingVariables(plan) };
  if (variables.AWS_ENDPOINT_URL || variables.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS) return false;
  return Object.keys(variables).some((name) => name.startsWith('AWS_ENDPOINT_URL_'));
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
