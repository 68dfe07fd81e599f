import { randomUUID } from 'node:crypto';
import { attempt } from '../../system/errors.js';
import { noteOf } from '../../system/files/notes.js';
import { listenOnce, reply } from '../../system/loopback.js';
import { hasLocalBrowser, isAwayFromScreen, openBrowser, type BrowserChoice } from '../../system/processes/browser.js';
import { HOUR, SECOND } from '../../system/time.js';
import { isKnownBrowser } from './browsers.js';

/** The longest that a console session lasts. */
const SESSION_SPAN = 12 * HOUR;

/** Tells whether a browser took the link. */
export async function openConsole(choice: BrowserChoice, link: string, isSecret: boolean): Promise<boolean> {
  const { context, browser } = choice;
  // A command of the user's own may forward the link to another machine, where a loopback address means nothing.
  const mayForward = browser ? !isKnownBrowser(browser) && browser[0] !== 'open' : context.userEnv.BROWSER;
  if (!mayForward && isAwayFromScreen(context)) return false;
  if (!isSecret || mayForward || !hasLocalBrowser(choice)) return openBrowser(choice, link);

  // Any user can read a browser's arguments for as long as it runs, so the browser gets an address that works only once.
  const listener = await listenOnce(`/${randomUUID()}`, 30 * SECOND);
  try {
    const redirected = listener.visit.then((visit) => visit && reply(visit, 302, { Location: link }).then(() => true));
    return (await openBrowser(choice, listener.url)) && (await redirected) === true;
  } finally {
    listener.close();
  }
}

/** Notes which label a browser is signed in to. Gives an earlier label instead, if its session may be in the way. */
export function swapConsoleHolder(
  { context, browser }: BrowserChoice,
  title: string,
  replaces: boolean,
): string | undefined {
  const note = noteOf(context, 'consoleHolder', JSON.stringify(browser ?? []));
  const { holder, at } = note.read() ?? {};
  const isHeld = !replaces && typeof holder === 'string' && holder !== title && Date.now() - Number(at) < SESSION_SPAN;
  if (isHeld) return holder;
  attempt(() => note.write({ holder: title, at: Date.now() }));
  return undefined;
}
