import { execa } from 'execa';
import { delimiter } from 'node:path';
import type { Context, Variables } from '../context.js';
import { sessionVariables } from '../files/session.js';
import { IS_WINDOWS } from '../platform.js';
import { asksInWindow } from '../terminal/terminal.js';
import { SECOND, sleep } from '../time.js';
import { findProgram } from './programs.js';
import { splitCommand } from './words.js';

/** A program and its arguments, with `%s` for the URL. */
export type Browser = string[];

/** Who wants a page opened, and in which browser if not the usual one. */
export interface Visitor {
  context: Context;
  browser?: Browser;
}

export function hasBrowser(visitor: Visitor): boolean {
  return browserCommands(visitor).length > 0;
}

/** Whether a browser started here would run on this machine, and so could reach a loopback port. */
export function hasLocalBrowser(visitor: Visitor): boolean {
  const { SSH_CONNECTION, SSH_CLIENT, SSH_TTY, WSL_DISTRO_NAME, WSL_INTEROP } = visitor.context.variables;
  return !(SSH_CONNECTION || SSH_CLIENT || SSH_TTY || WSL_DISTRO_NAME || WSL_INTEROP) && hasBrowser(visitor);
}

/** Tells whether a browser seems to have started. It outlives awsenv and shares none of its streams. */
export async function openBrowser(visitor: Visitor, url: string): Promise<boolean> {
  const variables = desktopVariables(visitor.context);
  for (const [program = '', ...words] of browserCommands(visitor)) {
    // On Windows a missing program may take longer to fail than a browser takes to start.
    if (!findProgram({ ...visitor.context, variables }, program)) continue;
    const parameters = words.some((word) => word.includes('%s'))
      ? words.map((word) => word.replaceAll('%s', () => url))
      : [...words, url];
    const browser = execa(program, parameters, {
      env: variables,
      extendEnv: false,
      stdio: 'ignore',
      detached: true,
      cleanup: false,
      windowsHide: false,
      reject: false,
    });
    browser.unref();
    if (await Promise.race([browser.then(({ failed }) => !failed), sleep(SECOND).then(() => true)])) return true;
  }
  return false;
}

/** A caller that has asked for windows may have dropped the variables that lead to the screen. */
function desktopVariables(context: Context): Variables {
  return asksInWindow(context) ? sessionVariables(context) : context.variables;
}

/** BROWSER is a path, which may hold spaces, or by convention a list of commands. */
export function browsersIn({ BROWSER }: Variables): Browser[] {
  if (!BROWSER) return [];
  const commands = BROWSER.split(delimiter).map((command) => splitCommand(command) ?? []);
  return [[BROWSER], ...commands.filter((words) => words.length > 0 && words[0] !== BROWSER)];
}

function browserCommands({ context, browser }: Visitor): Browser[] {
  const variables = desktopVariables(context);
  const { BROWSER, DISPLAY, WAYLAND_DISPLAY, WSL_DISTRO_NAME } = variables;
  if (browser) return [browser];
  if (BROWSER) return browsersIn(variables);
  const windowsOpener = ['rundll32.exe', 'url.dll,FileProtocolHandler'];
  if (process.platform === 'darwin') return [['open']];
  if (IS_WINDOWS) return [windowsOpener];
  if (WSL_DISTRO_NAME) return [['wslview'], windowsOpener];
  return DISPLAY || WAYLAND_DISPLAY ? [['xdg-open']] : [];
}
