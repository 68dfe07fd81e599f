import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { defined, pickVariables, type Variables, type Whereabouts } from '../context.js';
import { attempt } from '../errors.js';
import { inHome } from './paths.js';

// An MCP client or a service drops the variables that say where a login session keeps things. So those are noted in
// the home, which is all that such a caller passes on.

const VERSION = 1;

const SESSION_VARIABLES = ['XDG_STATE_HOME', 'DBUS_SESSION_BUS_ADDRESS', 'DISPLAY', 'WAYLAND_DISPLAY', 'XAUTHORITY'];

export interface SessionNote {
  runtimeFolder?: string;
  variables: Variables;
}

const notes = new Map<string, SessionNote>();

/** Always in the same place, since XDG_STATE_HOME may be among what was dropped. */
export const sessionNoteFile = (context: Whereabouts) => inHome(context, '.local', 'state', 'awsenv', 'session.json');

export function readSessionNote(context: Whereabouts, isFresh = false): SessionNote {
  const known = isFresh ? undefined : notes.get(context.home);
  if (known) return known;
  const stored = attempt(() => JSON.parse(readFileSync(sessionNoteFile(context), 'utf8')) as Record<string, unknown>);
  const { version, runtimeFolder, variables } = stored ?? {};
  const isSound =
    version === VERSION && typeof runtimeFolder === 'string' && variables && typeof variables === 'object';
  const note = isSound ? { runtimeFolder, variables: variables as Variables } : { variables: {} };
  notes.set(context.home, note);
  return note;
}

/** What the note should hold now, or undefined if it does already. */
export function newSessionNote(context: Whereabouts, runtimeFolder: string): string | undefined {
  const known = readSessionNote(context);
  const { SSH_CONNECTION, DISPLAY, WAYLAND_DISPLAY } = context.variables;
  // The three that name a screen change together, and a screen at the other end of SSH is not this machine's.
  const hasScreen = (DISPLAY || WAYLAND_DISPLAY) && !SSH_CONNECTION;
  const valueOf = (name: string) => {
    if (name === 'XDG_STATE_HOME') return stateHome(context);
    if (name === 'DBUS_SESSION_BUS_ADDRESS') return sessionVariables(context)[name];
    return (hasScreen ? context.variables : known.variables)[name];
  };
  const variables = defined(Object.fromEntries(SESSION_VARIABLES.map((name) => [name, valueOf(name)])));
  const note = { runtimeFolder, variables };
  return JSON.stringify(note) === JSON.stringify(known) ? undefined : JSON.stringify({ version: VERSION, ...note });
}

/** The caller's variables, and where it has none of a kind, those that lead to the keychain and the screen. */
export function sessionVariables(context: Whereabouts): Variables {
  const { DISPLAY, WAYLAND_DISPLAY } = context.variables;
  const noted = pickVariables(
    readSessionNote(context).variables,
    (name) => name === 'DBUS_SESSION_BUS_ADDRESS' || (name !== 'XDG_STATE_HOME' && !DISPLAY && !WAYLAND_DISPLAY),
  );
  return { ...noted, ...context.variables };
}

/** For what outlives a reboot and holds no secret. */
export function inStateFolder(context: Whereabouts, ...parts: string[]): string {
  return join(stateHome(context) ?? inHome(context, '.local', 'state'), 'awsenv', ...parts);
}

/** A folder that is in use stays the one, since a second would not see the first one's changes to the keychain. */
function stateHome(context: Whereabouts): string | undefined {
  const [noted, own] = [readSessionNote(context).variables.XDG_STATE_HOME, context.variables.XDG_STATE_HOME];
  if (noted && (noted === own || existsSync(join(noted, 'awsenv')))) return noted;
  return own && isAbsolute(own) ? own : undefined;
}
