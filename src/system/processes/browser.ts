import { execa } from 'execa';
import { delimiter } from 'node:path';
import type { Context, Variables } from '../context.js';
import { desktopEnv } from '../files/desktop-env.js';
import { IS_MACOS, IS_WINDOWS } from '../platform.js';
import { asksInWindow } from '../terminal/terminal.js';
import { SECOND, sleep } from '../time.js';
import { findProgram } from './programs.js';
import { splitCommand } from './words.js';

const SSH_VARIABLES = ['SSH_CONNECTION', 'SSH_CLIENT', 'SSH_TTY'];
/** WSL, cloud workspaces and dev containers set these, and open pages in the browser of the user's own machine. */
const GUEST_VARIABLES = [
  'WSL_DISTRO_NAME',
  'WSL_INTEROP',
  'CODESPACES',
  'GITPOD_WORKSPACE_ID',
  'REMOTE_CONTAINERS',
  'REMOTE_CONTAINERS_IPC',
  'DEVCONTAINER',
];

/** A program and its arguments, with `%s` for the URL, or `{url}` for the same percent-encoded. */
export type Browser = string[];

/** `browser` replaces BROWSER and the desktop's usual one. */
export interface BrowserChoice {
  context: Context;
  browser?: Browser;
}

export function hasBrowser(choice: BrowserChoice): boolean {
  return browserCommands(choice).length > 0;
}

/** Whether a browser started here would run on this machine, and so could reach a loopback port. */
export function hasLocalBrowser(choice: BrowserChoice): boolean {
  const { userEnv } = choice.context;
  return ![...SSH_VARIABLES, ...GUEST_VARIABLES].some((name) => userEnv[name]) && hasBrowser(choice);
}

/** Over SSH, macOS and Windows open windows on their own screen, where X11 would forward them. */
export function isAwayFromScreen({ userEnv }: Context): boolean {
  return (IS_MACOS || IS_WINDOWS) && SSH_VARIABLES.some((name) => userEnv[name]);
}

/** Tells whether a browser seems to have started. The browser outlives awsenv and shares none of its streams. */
export async function openBrowser(choice: BrowserChoice, url: string): Promise<boolean> {
  const variables = desktopVariables(choice.context);
  for (const [program = '', ...words] of browserCommands(choice)) {
    // On Windows a missing program may take longer to fail than a browser takes to start.
    const file = findProgram({ ...choice.context, userEnv: variables }, program);
    if (!file) continue;
    const browser = execa(file, withUrl(words, url), {
      env: variables,
      extendEnv: false,
      stdio: 'ignore',
      detached: true,
      cleanup: false,
      windowsHide: false,
      reject: false,
      // NODE_DEBUG=execa would print the link, which is a secret.
      verbose: 'none',
    });
    browser.unref();
    if (await Promise.race([browser.then(({ failed }) => !failed), sleep(SECOND).then(() => true)])) return true;
  }
  return false;
}

function withUrl(words: string[], url: string): string[] {
  const fill = (field: string) => (field === '%s' ? url : encodeURIComponent(url));
  const filled = words.map((word) => word.replace(/%s|\{url\}/g, fill));
  return filled.some((word, index) => word !== words[index]) ? filled : [...words, url];
}

/** A caller that has asked for windows may have dropped the variables that lead to the screen. */
function desktopVariables(context: Context): Variables {
  return asksInWindow(context) ? desktopEnv(context) : context.userEnv;
}

/** BROWSER is a path, which may hold spaces, or by convention a list of commands. */
export function browsersIn({ BROWSER }: Variables): Browser[] {
  if (!BROWSER) return [];
  const commands = BROWSER.split(delimiter).map((command) => splitCommand(command) ?? []);
  return [[BROWSER], ...commands.filter((words) => words.length > 0 && words[0] !== BROWSER)];
}

function browserCommands({ context, browser }: BrowserChoice): Browser[] {
  const variables = desktopVariables(context);
  const { BROWSER, DISPLAY, WAYLAND_DISPLAY, WSL_DISTRO_NAME } = variables;
  if (browser) return [browser];
  if (BROWSER) return browsersIn(variables);
  if (isAwayFromScreen(context)) return [];
  const windowsOpener = ['rundll32.exe', 'url.dll,FileProtocolHandler'];
  if (IS_MACOS) return [['open']];
  if (IS_WINDOWS) return [windowsOpener];
  if (WSL_DISTRO_NAME) return [['wslview'], windowsOpener];
  return DISPLAY || WAYLAND_DISPLAY ? [['xdg-open']] : [];
}
