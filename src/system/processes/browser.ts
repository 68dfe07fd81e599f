import { execa } from 'execa';
import type { Context, Variables } from '../context.js';
import { SECOND, sleep } from '../time.js';
import { splitWords } from './words.js';

/** Whether a browser started here would run on this machine, and so could reach a loopback port. */
export function hasLocalBrowser({ variables }: Context): boolean {
  const { SSH_CONNECTION, SSH_CLIENT, SSH_TTY, WSL_DISTRO_NAME, WSL_INTEROP } = variables;
  return (
    !(SSH_CONNECTION || SSH_CLIENT || SSH_TTY || WSL_DISTRO_NAME || WSL_INTEROP) &&
    browserCommands(variables, '').length > 0
  );
}

/** Tells whether a browser seems to have started. It outlives awsenv and shares none of its streams. */
export async function openBrowser({ variables }: Context, url: string): Promise<boolean> {
  for (const [program = '', ...parameters] of browserCommands(variables, url)) {
    const browser = execa(program, parameters, {
      env: variables,
      extendEnv: false,
      stdio: 'ignore',
      detached: true,
      cleanup: false,
      reject: false,
    });
    browser.unref();
    if (await Promise.race([browser.then(({ failed }) => !failed), sleep(SECOND).then(() => true)])) return true;
  }
  return false;
}

function browserCommands(variables: Variables, url: string): string[][] {
  const { BROWSER, DISPLAY, WAYLAND_DISPLAY, WSL_DISTRO_NAME } = variables;
  if (BROWSER) {
    // The value is a path, which may hold spaces, or by convention a list of commands with %s for the URL.
    const commands = BROWSER.split(':').map((command) => splitWords(command) ?? []);
    return [[BROWSER], ...commands.filter((words) => words.length > 0 && words[0] !== BROWSER)].map((words) =>
      words.slice(1).some((word) => word.includes('%s'))
        ? words.map((word) => word.replaceAll('%s', () => url))
        : [...words, url],
    );
  }
  const windowsOpener = ['rundll32.exe', 'url.dll,FileProtocolHandler', url];
  if (process.platform === 'darwin') return [['open', url]];
  if (process.platform === 'win32') return [windowsOpener];
  if (WSL_DISTRO_NAME) return [['wslview', url], windowsOpener];
  return DISPLAY || WAYLAND_DISPLAY ? [['xdg-open', url]] : [];
}
