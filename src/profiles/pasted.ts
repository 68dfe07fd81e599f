// An ARN or a link that the user has pasted. It is someone else's text, so it is only read here, and never followed.

import { attempt } from '../system/errors.js';
import { accountIdIn, accountInArn } from './account-settings.js';

export interface PortalLink {
  url: URL;
  account: string;
  role?: string;
  destination?: string;
}

const ARN = /^arn:aws[\w-]*:[\w-]+:[\w-]*:[\w-]*:./;
const ACCOUNT_IN_ARN = /\barn:aws[\w-]{0,20}:[\w-]{1,64}:[\w-]{0,64}:(\d{12}):/g;
const CONSOLE_HOST = /^([\w-]+\.)*console\.(aws\.amazon|amazonaws[\w-]*)\.\w+(\/|$)/;
/** The host of a multi-session console starts with an account and its session. */
export const SESSION_IN_HOST = /^(\d{12})-\w+\./;

/** Without the quotes, brackets and spaces that a chat or a JSON reply has put around it. */
export function unwrapped(text: string): string {
  const trimmed = text.trim();
  return /^(["'`])(.*)\1,?$/s.exec(trimmed)?.[2] ?? /^<(.*)>$/s.exec(trimmed)?.[1] ?? trimmed;
}

export const isArn = (text: string) => ARN.test(text);

export const isPasted = (text: string) => isArn(unwrapped(text)) || urlIn(unwrapped(text)) !== undefined;

/** Reads `START/#/console?account_id=ID&role_name=ROLE&destination=URL`, whatever its host. */
export function portalLinkIn(text: string): PortalLink | undefined {
  const url = urlIn(text);
  const fields = new URLSearchParams(/^#\/console\/?\?(.*)/.exec(url?.hash ?? '')?.[1]);
  const account = accountIdIn(fields.get('account_id') ?? '');
  const field = (name: string) => fields.get(name) || undefined;
  return url && account ? { url, account, role: field('role_name'), destination: field('destination') } : undefined;
}

/** The account that an ARN or a link is about. A bucket's ARN has none, and neither have most console links. */
export function pastedAccount(pasted: string): string | undefined {
  const text = unwrapped(pasted);
  if (isArn(text)) return accountIdIn(accountInArn(text));
  const url = urlIn(text);
  if (!url) return undefined;
  return portalLinkIn(text)?.account ?? SESSION_IN_HOST.exec(url.host)?.[1] ?? accountOfArnsIn(url);
}

/** The ARNs of two accounts do not say whose the page is. */
function accountOfArnsIn({ href }: URL): string | undefined {
  const decoded = attempt(() => decodeURIComponent(href)) ?? href;
  const [account, other] = new Set([...decoded.matchAll(ACCOUNT_IN_ARN)].map(([, id]) => id));
  return other ? undefined : account;
}

function urlIn(text: string): URL | undefined {
  if (/^https?:\/\//i.test(text)) return URL.parse(text) ?? undefined;
  return (CONSOLE_HOST.test(text) && URL.parse(`https://${text}`)) || undefined;
}
