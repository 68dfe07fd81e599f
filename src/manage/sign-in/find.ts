// Which Identity Center sign-in a word on the command line means.

import { quote } from 'shlex';
import { connectionFor } from '../../aws/connection.js';
import { planFor } from '../../credentials/plan/plan.js';
import { portalsOf } from '../../credentials/plan/sources.js';
import { awsLoginHint } from '../../credentials/steps/login.js';
import { hintToRun } from '../../credentials/steps/outside-launch.js';
import { accessFor } from '../../credentials/steps/sso.js';
import type { Plan, StepOf } from '../../credentials/types.js';
import { browserOf } from '../../profiles/browser-line.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { chooseStore } from '../../profiles/choose-store.js';
import { valueOf } from '../../profiles/entry.js';
import { readHelperLine } from '../../profiles/helper-line.js';
import { isSameAddress } from '../../profiles/portal-address.js';
import type { Access } from '../../sso/access.js';
import { portalOfProfile, portalOfSession, tokenName, type Portal } from '../../sso/portal.js';
import { launchLine } from '../../system/command-line/command-words.js';
import { attempt, describeOrigin, Failure, failureOrThrow } from '../../system/errors.js';
import { currentRequest } from '../current.js';

/** The sign-in of the label in force, else all that there are. */
export async function signInsWithoutName(catalogue: Catalogue): Promise<Access[]> {
  const { label } = await currentRequest(catalogue);
  // A label that is broken must not stand in the way of a sign-in.
  const plan = label ? await planFor(catalogue, label).catch((error) => void failureOrThrow(error)) : undefined;
  const ofLabel = plan && signInOfPlan(plan);
  const found = ofLabel ? [ofLabel] : allSignIns(catalogue);
  if (found.length > 0) return found;
  if (plan) throw noPortal(plan, loginHint(catalogue, plan));
  throw new Failure('no IAM Identity Center session is set up', 'To set one up from its start URL, run awsenv sync');
}

/** The name is that of a label, an sso-session or a profile that only names a portal, or it is a start URL. */
export async function namedSignIn(catalogue: Catalogue, name: string, hintFor = loginHint): Promise<Access> {
  const portal = portalOfSession(catalogue.aws.config, name);
  const named =
    (portal && accessTo(catalogue, portal)) ??
    signInOfProfile(catalogue, name) ??
    allSignIns(catalogue).find((access) => isSameAddress(access.portal.startUrl, name));
  const plan = await planFor(named ? catalogue.sealed() : catalogue, name).catch((error: unknown) => {
    if (named) return;
    if (!/^https?:\/\//i.test(name)) throw error;
    throw new Failure(`no session has the start URL ${name}`, `To add it, run awsenv sync ${quote(name)}`);
  });
  const access = (plan && signInOfPlan(plan)) ?? named;
  if (access) return access;
  throw noPortal(plan as Plan, hintFor(catalogue, plan as Plan));
}

function signInOfPlan(plan: Plan): Access | undefined {
  const [portal] = portalsOf(plan);
  return portal && accessFor(plan, portal);
}

function noPortal({ label }: Plan, hint: string): Failure {
  return new Failure(`${label} does not use IAM Identity Center through awsenv`, hint);
}

function loginHint(catalogue: Catalogue, { label, steps: [root] }: Plan): string {
  if (root?.kind === 'login') return awsLoginHint(catalogue.context, root);
  const how =
    root?.kind === 'process'
      ? `${describeHelper(catalogue, root)}, which signs in by itself.\n` +
        `To make it do so now, run awsenv lock ${quote(root.origin.name)} and then ${launchLine(label)} -- true`
      : `It needs no sign-in. Start it with ${launchLine(label)}`;
  // In aws-vault, `login` opens the console.
  return `${how}\nTo open the AWS console, run awsenv console ${quote(label)}`;
}

export function logoutHint(catalogue: Catalogue, { label, steps: [root] }: Plan): string {
  const lock = `To drop the credentials that awsenv has cached, run awsenv lock ${quote(label)}`;
  if (root?.kind === 'login') {
    return `${hintToRun(catalogue.context, `aws logout --profile ${quote(root.origin.name)}`)}\n${lock}`;
  }
  if (root?.kind === 'process') return `${describeHelper(catalogue, root)}: sign out with that.\n${lock}`;
  return `It has no sign-in to end.\n${lock}`;
}

/** Only the program is named, since its arguments may hold a secret. */
function describeHelper(catalogue: Catalogue, { origin }: StepOf<'process'>): string {
  const command = valueOf(catalogue.inAwsFiles(origin.name).settings, 'credential_process');
  const [program = 'a program'] = readHelperLine(command).pieces;
  return `Its credential_process (${describeOrigin(origin)}) runs ${program}`;
}

/** Every sso-session, and every start URL that stands in a profile. */
export function allSignIns(catalogue: Catalogue): Access[] {
  const { config } = catalogue.aws;
  const sessions = config.names('sso-session').flatMap((name) => attempt(() => portalOfSession(config, name)) ?? []);
  const found = new Map(sessions.map((portal) => [tokenName(portal), accessTo(catalogue, portal)]));
  for (const name of catalogue.declaredNames()) {
    const access = signInOfProfile(catalogue, name);
    if (access && !found.has(tokenName(access.portal))) found.set(tokenName(access.portal), access);
  }
  return [...found.values()];
}

function signInOfProfile(catalogue: Catalogue, name: string): Access | undefined {
  const { aws } = catalogue;
  const context = chooseStore(catalogue);
  const written = catalogue.inAwsFiles(name);
  // A fault in awsenv.ini must not stand in the way of a sign-out.
  const profile = attempt(() => catalogue.rules.applyTo(written)) ?? written;
  if (!profile.settings.has('sso_session') && !profile.settings.has('sso_start_url')) return undefined;
  return attempt(() => {
    const portal = portalOfProfile(aws.config, profile);
    const connection = connectionFor(context, profile.settings, aws.config, portal.region);
    return { context, portal, connection, loginName: name, browser: browserOf(name, profile.settings, portal.browser) };
  });
}

/** A session has no CA bundle or endpoint, so both come from a profile that uses it, else from `[default]`. */
export function accessTo(catalogue: Catalogue, portal: Portal): Access {
  const { config } = catalogue.aws;
  const context = chooseStore(catalogue);
  const settingsOf = (name: string) => config.entry(name)?.settings ?? new Map<never, never>();
  const user = config.names().find((name) => valueOf(settingsOf(name), 'sso_session') === portal.session);
  const settings = new Map([...settingsOf('default'), ...settingsOf(user ?? 'default')]);
  const connection = connectionFor(context, settings, config, portal.region);
  const loginName = tokenName(portal);
  return { context, portal, connection, loginName, browser: browserOf(loginName, new Map(), portal.browser) };
}
