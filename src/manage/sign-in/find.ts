// Which Identity Center sign-in a word on the command line means.

import { quote } from 'shlex';
import { connectionFor } from '../../aws/connection.js';
import { planFor } from '../../credentials/plan.js';
import { portalsOf } from '../../credentials/sign-in-mark.js';
import { awsLoginHint } from '../../credentials/steps/login.js';
import { accessFor } from '../../credentials/steps/sso.js';
import type { Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { valueOf } from '../../profiles/entry.js';
import type { Access } from '../../sso/access.js';
import { browserOf, portalOfProfile, portalOfSession, tokenName, type Portal } from '../../sso/portal.js';
import { isSameAddress } from '../../sso/token-cache.js';
import { launchLine } from '../../system/command-words.js';
import { attempt, describeOrigin, Failure } from '../../system/errors.js';
import { splitCommand } from '../../system/processes/words.js';

/** With no name: the sign-in of the label in force, else the only one that there is. */
export async function findSignIn(catalogue: Catalogue, name: string | undefined, inForce?: string): Promise<Access> {
  if (name !== undefined) return namedSignIn(catalogue, name);
  const plan = inForce === undefined ? undefined : await planFor(catalogue, inForce);
  const ofLabel = plan && signInOfPlan(plan);
  const [first, ...others] = ofLabel ? [ofLabel] : allSignIns(catalogue);
  if (!first && plan) throw noPortal(catalogue, plan);
  if (!first) throw new Failure('no IAM Identity Center session is set up', 'awsenv sync sets one up.');
  if (others.length === 0) return first;
  const names = [first, ...others].map(({ loginName }) => loginName);
  throw new Failure('there are several sessions to sign in to', `Name one: ${names.join(', ')}`);
}

/** The name is that of a label, an sso-session or a profile that only names a portal, or it is a start URL. */
async function namedSignIn(catalogue: Catalogue, name: string): Promise<Access> {
  const portal = portalOfSession(catalogue.aws.config, name);
  const named =
    (portal && accessTo(catalogue, portal)) ??
    signInOfProfile(catalogue, name) ??
    allSignIns(catalogue).find((access) => isSameAddress(access.portal.startUrl, name));
  const plan = await planFor(named ? catalogue.sealed() : catalogue, name).catch((error: unknown) => {
    if (!named) throw error;
  });
  const access = (plan && signInOfPlan(plan)) ?? named;
  if (access) return access;
  throw noPortal(catalogue, plan as Plan);
}

function signInOfPlan(plan: Plan): Access | undefined {
  const [portal] = portalsOf(plan);
  return portal && accessFor(plan, portal);
}

function noPortal(catalogue: Catalogue, { label, steps: [root] }: Plan): Failure {
  const message = `${label} does not use IAM Identity Center through awsenv`;
  if (root?.kind === 'login') return new Failure(message, awsLoginHint(root));
  if (root?.kind !== 'process') return new Failure(message, `It needs no sign-in. Start it with ${launchLine(label)}`);
  const { name } = root.origin;
  // The arguments may hold a secret.
  const [program = 'a program'] =
    splitCommand(valueOf(catalogue.inAwsFiles(name).settings, 'credential_process') ?? '') ?? [];
  return new Failure(
    message,
    `Its credential_process (${describeOrigin(root.origin)}) runs ${program}, which signs in by itself.\n` +
      `To make it do so now: awsenv lock ${quote(name)} && ${launchLine(label)} -- true`,
  );
}

/** Every sso-session, and every start URL that stands in a profile. */
export function allSignIns(catalogue: Catalogue): Access[] {
  const { config, credentials } = catalogue.aws;
  const sessions = config.names('sso-session').flatMap((name) => attempt(() => portalOfSession(config, name)) ?? []);
  const found = new Map(sessions.map((portal) => [tokenName(portal), accessTo(catalogue, portal)]));
  for (const name of [...config.names(), ...credentials.names()]) {
    const access = signInOfProfile(catalogue, name);
    if (access && !found.has(tokenName(access.portal))) found.set(tokenName(access.portal), access);
  }
  return [...found.values()];
}

function signInOfProfile(catalogue: Catalogue, name: string): Access | undefined {
  const { context, aws } = catalogue;
  const profile = catalogue.inAwsFiles(name);
  if (!profile.settings.has('sso_session') && !profile.settings.has('sso_start_url')) return undefined;
  return attempt(() => {
    const portal = portalOfProfile(aws.config, profile);
    const connection = connectionFor(context, profile.settings, aws.config, portal.region);
    return { context, portal, connection, loginName: name, browser: browserOf(profile.settings, portal) };
  });
}

/** A session has no CA bundle or endpoint, so those come from a profile that uses it, else from `[default]`. */
export function accessTo({ context, aws: { config } }: Catalogue, portal: Portal): Access {
  const settingsOf = (name: string) => config.entry(name)?.settings ?? new Map<never, never>();
  const user = config.names().find((name) => valueOf(settingsOf(name), 'sso_session') === portal.session);
  const settings = new Map([...settingsOf('default'), ...settingsOf(user ?? 'default')]);
  const connection = connectionFor(context, settings, config, portal.region);
  return { context, portal, connection, loginName: tokenName(portal), browser: browserOf(new Map(), portal) };
}
