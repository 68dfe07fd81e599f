// Which access portals `sync` asks.

import { isRegionName } from '../../aws/partitions.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import type { Access } from '../../sso/access.js';
import { DEFAULT_SCOPE, portalOfSession, type Portal } from '../../sso/portal.js';
import { formatToken, isSameAddress, readToken, tokenFile } from '../../sso/token-cache.js';
import type { Context } from '../../system/context.js';
import { attempt, Failure } from '../../system/errors.js';
import { replaceFile } from '../../system/files/write.js';
import { ask } from '../../system/terminal/questions.js';
import { accessTo, allSignIns, findSignIn } from '../sign-in/find.js';
import { slug } from './names.js';

export interface SyncedPortal {
  /** The sso-session that the profiles will name. It may not be written yet. */
  portal: Portal;
  /** The sign-in to ask with, which for a start URL inside a profile is that profile's. */
  access: Access;
}

/** With no name: every sso-session, else every start URL that a profile has, else one that the user types. */
export async function portalsToSync(catalogue: Catalogue, name: string | undefined): Promise<SyncedPortal[]> {
  const { config } = catalogue.aws;
  const sessions = config.names('sso-session');
  const ofSession = (portal: Portal) => ({ portal, access: accessTo(catalogue, portal) });
  const written = (name === undefined ? sessions : [name]).flatMap((one) => portalOfSession(config, one) ?? []);
  if (written.length > 0) return written.map(ofSession);

  const taken = new Set(sessions);
  const asSession = (access: Access, chosen?: string): SyncedPortal => {
    const { portal } = access;
    const same = sessions
      .map((session) => portalOfSession(config, session))
      .find((other) => other && isSameAddress(other.startUrl, portal.startUrl));
    if (portal.session || same) return portal.session ? { portal, access } : ofSession(same as Portal);
    return { portal: newSession(chosen, portal.startUrl, portal.region, taken), access };
  };
  const signIns = allSignIns(catalogue);
  const isProfile = name !== undefined && catalogue.inAwsFiles(name).file !== '';
  if (isProfile && signIns.length > 0) return [asSession(await findSignIn(catalogue, name))];
  if (sessions.length > 0) {
    throw new Failure(`there is no sso-session "${name}" in ${config.file}`, `Sessions: ${sessions.join(', ')}`);
  }
  if (signIns.length === 1 || (signIns.length > 1 && name === undefined)) {
    return signIns.map((access) => asSession(access, name));
  }
  const { startUrl, region } = await askForAddress(catalogue.context);
  return [ofSession(newSession(name, startUrl, region, taken))];
}

/** Spares a second sign-in. The refresh token stays with the first file, since it works only once. */
export function adoptToken({ portal, access }: SyncedPortal): void {
  const { context } = access;
  const token = readToken(context, access.portal);
  if (!token || readToken(context, portal)) return;
  const copy = formatToken(portal, { ...token, refreshToken: undefined, registration: undefined });
  attempt(() => replaceFile(context, tokenFile(context, portal), copy, 0o600));
}

function newSession(chosen: string | undefined, address: string, region: string, taken: Set<string>): Portal {
  // What follows # is the page that the browser was on.
  const startUrl = address.replace(/\/?#.*/s, '');
  const stem = chosen ?? (slug(/\/\/([^./]*)/.exec(startUrl)?.[1] ?? '') || 'sso');
  let session = stem;
  for (let serial = 2; taken.has(session); serial++) session = `${stem}-${serial}`;
  taken.add(session);
  return { session, startUrl, region, scopes: [DEFAULT_SCOPE] };
}

async function askForAddress(context: Context): Promise<{ startUrl: string; region: string }> {
  const otherwise = {
    need: 'sync needs the address of your AWS access portal',
    wayOut:
      'Run awsenv sync in a terminal, or add an [sso-session NAME] with sso_start_url and sso_region to the config.',
  };
  const answerTo = async (prompt: string) => (await ask(context, { prompt, otherwise })).trim();
  const startUrl = await answerTo('Start URL, such as https://example.awsapps.com/start: ');
  if (!/^https:\/\/[!-~]+$/.test(startUrl) || !URL.canParse(startUrl)) {
    throw new Failure('that is not an https URL', 'Copy it from the address bar of your AWS access portal.');
  }
  const region = await answerTo('Region of IAM Identity Center, such as us-east-1: ');
  if (!isRegionName(region)) {
    throw new Failure(`"${region}" is not a region`, 'The portal shows it under "Access keys".');
  }
  return { startUrl, region };
}
