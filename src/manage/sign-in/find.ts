import { connectionFor } from '../../aws/connection.js';
import { planFor } from '../../credentials/plan.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { valueOf } from '../../profiles/entry.js';
import { sourceKindOf } from '../../profiles/profile.js';
import type { Access } from '../../sso/access.js';
import { portalOfProfile, portalOfSession, tokenName, type Portal } from '../../sso/portal.js';
import { attempt, Failure } from '../../system/errors.js';

// Which Identity Center sign-in a word on the command line means.

/** With no name: the sign-in of the label in force, else the only one that there is. */
export async function findSignIn(catalogue: Catalogue, name: string | undefined, inForce?: string): Promise<Access> {
  if (name !== undefined) {
    const portal = portalOfSession(catalogue.aws.config, name);
    const ofLabel = portal
      ? await signInOfLabel(catalogue.sealed(), name).catch(() => undefined)
      : await signInOfLabel(catalogue, name);
    const access = ofLabel ?? (portal && accessTo(catalogue, portal));
    if (access) return access;
    throw new Failure(`${name} does not use IAM Identity Center`, `It needs no sign-in. Start it with awsenv ${name}.`);
  }

  const ofLabel = inForce === undefined ? undefined : await signInOfLabel(catalogue, inForce);
  const [first, ...others] = ofLabel ? [ofLabel] : allSignIns(catalogue);
  if (!first) throw new Failure('no IAM Identity Center session is set up', 'awsenv sync sets one up.');
  if (others.length === 0) return first;
  const names = [first, ...others].map(({ loginName }) => loginName);
  throw new Failure('there are several sessions to sign in to', `Name one: ${names.join(', ')}`);
}

async function signInOfLabel(catalogue: Catalogue, label: string): Promise<Access | undefined> {
  const { steps, connection } = await planFor(catalogue, label);
  return steps[0]?.kind === 'sso'
    ? { context: catalogue.context, portal: steps[0].portal, connection, loginName: label }
    : undefined;
}

/** Every sso-session, and every start URL of the older inline form. */
export function allSignIns(catalogue: Catalogue): Access[] {
  const { config, credentials } = catalogue.aws;
  const sessions = config.names('sso-session').flatMap((name) => attempt(() => portalOfSession(config, name)) ?? []);
  const found = new Map(sessions.map((portal) => [tokenName(portal), accessTo(catalogue, portal)]));

  for (const name of [...config.names(), ...credentials.names()]) {
    const profile = catalogue.inAwsFiles(name);
    const portal = sourceKindOf(profile) === 'sso' ? attempt(() => portalOfProfile(config, profile)) : undefined;
    if (!portal || found.has(tokenName(portal))) continue;
    found.set(tokenName(portal), {
      context: catalogue.context,
      portal,
      connection: connectionFor(catalogue.context, profile.settings, config, portal.region),
      loginName: name,
    });
  }
  return [...found.values()];
}

/** A session block has no CA bundle or endpoint of its own, so those come from a profile that uses it, else `[default]`. */
export function accessTo({ context, aws: { config } }: Catalogue, portal: Portal): Access {
  const settingsOf = (name: string) => config.entry(name)?.settings ?? new Map<never, never>();
  const user = config.names().find((name) => valueOf(settingsOf(name), 'sso_session') === portal.session);
  const settings = new Map([...settingsOf('default'), ...settingsOf(user ?? 'default')]);
  return {
    context,
    portal,
    connection: connectionFor(context, settings, config, portal.region),
    loginName: tokenName(portal),
  };
}
