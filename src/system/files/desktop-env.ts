import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { defined, pickVariables, type Variables, type BaseEnv } from '../context.js';
import { attempt } from '../errors.js';
import { inHome } from './paths.js';

// An MCP client or a service drops the variables that say where the desktop keeps things. So awsenv notes them in
// the home, which is all that such a caller passes on.

const VERSION = 1;

const DESKTOP_VARIABLES = ['XDG_STATE_HOME', 'DBUS_SESSION_BUS_ADDRESS', 'DISPLAY', 'WAYLAND_DISPLAY', 'XAUTHORITY'];

export interface DesktopNote {
  runtimeFolder?: string;
  variables: Variables;
}

const notes = new Map<string, DesktopNote>();

/** The note is always in the same place, since XDG_STATE_HOME may be among what was dropped. */
export const DESKTOP_NOTE = '.local/state/awsenv/session.json';

export function readDesktopNote(context: BaseEnv, isFresh = false): DesktopNote {
  const known = isFresh ? undefined : notes.get(context.home);
  if (known) return known;
  const stored = attempt(
    () => JSON.parse(readFileSync(inHome(context, DESKTOP_NOTE), 'utf8')) as Record<string, unknown>,
  );
  const { version, runtimeFolder, variables } = stored ?? {};
  const isSound =
    version === VERSION && typeof runtimeFolder === 'string' && variables && typeof variables === 'object';
  const note = isSound ? { runtimeFolder, variables: variables as Variables } : { variables: {} };
  notes.set(context.home, note);
  return note;
}

/** What the note should hold now, or undefined if the note is up to date. */
export function newDesktopNote(context: BaseEnv, runtimeFolder: string, answeredBus?: string): string | undefined {
  const known = readDesktopNote(context);
  const { SSH_CONNECTION, DISPLAY, WAYLAND_DISPLAY } = context.userEnv;
  // The three variables that name a screen change together, and a screen at the other end of SSH is not this machine's.
  const hasScreen = (DISPLAY || WAYLAND_DISPLAY) && !SSH_CONNECTION;
  const valueOf = (name: string) => {
    const [noted, own] = [known.variables[name], context.userEnv[name]];
    if (name === 'XDG_STATE_HOME') return stateHome(context);
    if (name === 'DBUS_SESSION_BUS_ADDRESS') return answeredBus ?? (noted && liveBus(noted, own));
    return hasScreen ? own : noted;
  };
  const variables = defined(Object.fromEntries(DESKTOP_VARIABLES.map((name) => [name, valueOf(name)])));
  const note = { runtimeFolder, variables };
  return JSON.stringify(note) === JSON.stringify(known) ? undefined : JSON.stringify({ version: VERSION, ...note });
}

/** The caller's variables, and where it has none of a kind, those that lead to the keychain and the screen. */
export function desktopEnv(context: BaseEnv): Variables {
  const { DISPLAY, WAYLAND_DISPLAY } = context.userEnv;
  const { variables } = readDesktopNote(context);
  const screen = pickVariables(variables, (name) => name !== 'XDG_STATE_HOME' && !DISPLAY && !WAYLAND_DISPLAY);
  const bus = liveBus(context.userEnv.DBUS_SESSION_BUS_ADDRESS, variables.DBUS_SESSION_BUS_ADDRESS);
  return { ...screen, ...context.userEnv, ...defined({ DBUS_SESSION_BUS_ADDRESS: bus }) };
}

/** The first bus, unless its socket has closed and that of the second is open, as after a new login. */
function liveBus(first: string | undefined, second: string | undefined): string | undefined {
  if (!first || !second || first === second) return first || second;
  const sockets = attempt(() => readFileSync('/proc/net/unix', 'utf8')) ?? '';
  const isOpen = (address: string) => {
    const [, kind, name] = /^unix:(path|abstract)=([^,;%]+)(,|$)/.exec(address) ?? [];
    return name && sockets.includes(` ${kind === 'abstract' ? '@' : ''}${name}\n`);
  };
  return isOpen(first) === false && isOpen(second) ? second : first;
}

export function stateFolder(context: BaseEnv): string {
  return join(stateHome(context) ?? inHome(context, '.local', 'state'), 'awsenv');
}

/** A state folder that is in use is kept, since a second one would not know of changes to the keychain. */
function stateHome(context: BaseEnv): string | undefined {
  const [noted, own] = [readDesktopNote(context).variables.XDG_STATE_HOME, context.userEnv.XDG_STATE_HOME];
  if (noted && (noted === own || existsSync(join(noted, 'awsenv')))) return noted;
  return own && isAbsolute(own) ? own : undefined;
}
