// Which access portals `sync` asks.

import type { Catalogue } from '../../profiles/catalogue.js';
import { valueOf } from '../../profiles/entry.js';
import { isSameAddress } from '../../profiles/portal-address.js';
import type { Access } from '../../sso/access.js';
import { DEFAULT_SCOPE, portalOfSession, type Portal } from '../../sso/portal.js';
import { followToPortal, regionInUrl } from '../../sso/start-url.js';
import { formatToken, readToken, tokenFile } from '../../sso/token-cache.js';
import { attempt, Failure } from '../../system/errors.js';
import { replaceFile } from '../../system/files/write.js';
import { accessTo, allSignIns, namedSignIn } from '../sign-in/find.js';
import { askForRegion, askForStartUrl, looksLikeUrl, readStartUrl, sessionNameFor, startUrlIn } from './address.js';
import { numbered } from './names.js';

export interface SyncedPortal {
  /** The sso-session that the profiles will name. It may not be written yet. */
  portal: Portal;
  /** The sign-in to ask with, which for a start URL inside a profile is that profile's. */
  access: Access;
  /** Nothing in the AWS files names this portal yet. */
  isNew?: boolean;
}

/**
 * The name is that of an sso-session or a profile, or it is a start URL. With none: every sso-session, else every
 * start URL that a profile has, else one that the user types. `region` is for a portal that is new.
 */
export async function portalsToSync(catalogue: Catalogue, name?: string, region?: string): Promise<SyncedPortal[]> {
  const { context, aws } = catalogue;
  const sessions = aws.config.names('sso-session');
  const taken = new Set(sessions);
  const ofSession = (session: string | undefined): SyncedPortal[] => {
    const portal = session === undefined ? undefined : portalOfSession(aws.config, session);
    return portal ? [{ portal, access: accessTo(catalogue, portal) }] : [];
  };
  const sessionAt = (startUrl: string) =>
    sessions.find((one) =>
      isSamePortal(valueOf(aws.config.entry(one, 'sso-session')!.settings, 'sso_start_url'), startUrl),
    );
  const ofSignIn = (access: Access, chosen?: string): SyncedPortal => {
    const { portal } = access;
    if (portal.session) return { portal, access };
    return ofSession(sessionAt(portal.startUrl))[0] ?? { portal: newSession(chosen, portal, taken), access };
  };
  const ofUrl = async (startUrl: string, chosen?: string): Promise<SyncedPortal> => {
    const [session] = ofSession(sessionAt(startUrl));
    if (session) return session;
    const signIn = signIns.find(({ portal }) => isSamePortal(portal.startUrl, startUrl));
    if (signIn) return ofSignIn(signIn, chosen);
    const address = { startUrl, region: region ?? (await regionOfNewPortal(catalogue, startUrl)) };
    const portal = newSession(chosen, address, taken);
    return { portal, access: accessTo(catalogue, portal), isNew: true };
  };

  const written = (name === undefined ? sessions : [name]).flatMap(ofSession);
  if (written.length > 0) return written;
  const signIns = allSignIns(catalogue);
  const isProfile = name !== undefined && catalogue.inAwsFiles(name).file !== '';
  if (isProfile && signIns.length > 0) return [ofSignIn(await namedSignIn(catalogue, name))];
  if (name !== undefined && looksLikeUrl(name)) return [await ofUrl(readStartUrl(name))];
  if (sessions.length > 0) {
    throw new Failure(
      `there is no sso-session "${name}" in ${aws.config.file}`,
      `Sessions: ${sessions.join(', ')}\nTo add an organisation, give its start URL: awsenv sync URL`,
    );
  }
  if (signIns.length === 1 || (signIns.length > 1 && name === undefined)) {
    return signIns.map((access) => ofSignIn(access, name));
  }
  return [await ofUrl(await askForStartUrl(context), name)];
}

async function regionOfNewPortal(catalogue: Catalogue, startUrl: string): Promise<string> {
  // The look-up needs the proxy and the CA bundle, and no region.
  const { connection } = accessTo(catalogue, { session: startUrl, startUrl, region: '', scopes: [] });
  return regionInUrl((await followToPortal(connection, startUrl)) ?? startUrl) ?? askForRegion(catalogue.context);
}

function isSamePortal(written = '', startUrl: string): boolean {
  return isSameAddress(startUrlIn(written) ?? written, startUrlIn(startUrl) ?? startUrl);
}

/** Copies a profile's token to its new session. The refresh token stays with the profile, since it works only once. */
export function adoptToken({ portal, access }: SyncedPortal): void {
  const { context } = access;
  const token = readToken(context, access.portal);
  if (!token || readToken(context, portal)) return;
  const copy = formatToken(context, portal, { ...token, refreshToken: undefined, registration: undefined });
  attempt(() => replaceFile(context, tokenFile(context, portal), copy, 0o600));
}

function newSession(
  chosen: string | undefined,
  address: Pick<Portal, 'startUrl' | 'region'>,
  taken: Set<string>,
): Portal {
  // What follows # is the page that the browser was on.
  const startUrl = address.startUrl.replace(/\/?#.*/s, '');
  const session = numbered(chosen ?? sessionNameFor(startUrl), taken);
  taken.add(session);
  return { session, startUrl, region: address.region, scopes: [DEFAULT_SCOPE] };
}
