import type { Context } from './context.js';
import { Failure, reasonOf } from './errors.js';
import { desktopEnv } from './files/desktop-env.js';
import { saveDesktopEnv } from './files/save-desktop-env.js';
import { IS_MACOS, IS_WINDOWS } from './platform.js';
import { withProcessVariables } from './process-variables.js';
import { IS_STANDALONE, ownFiles } from './runtime.js';
import { notice } from './terminal/output.js';
import { canUseTerminal } from './terminal/terminal.js';
import { MINUTE, SECOND } from './time.js';

const SERVICE = 'awsenv';

/** To list the items is to read each secret, and macOS asks the user about every one. */
export const CAN_LIST_QUIETLY = !IS_MACOS;

type Keyring = typeof import('@napi-rs/keyring');
type Operation = [verb: 'read' | 'write' | 'delete' | 'list', service: string, name: string, content?: string];
/** An AbortController would add milliseconds to each launch that reads the keychain. */
type Call = { hasEnded?: boolean; child?: import('node:child_process').ChildProcess };

export async function readKeychainItem(context: Context, name: string, service = SERVICE): Promise<string | undefined> {
  return (await callKeychain<string | null>(context, ['read', service, name])) ?? undefined;
}

export async function readKeychain(context: Context): Promise<Map<string, string>> {
  const found = await callKeychain<{ account: string; password: string }[]>(context, ['list', SERVICE, 'probe']);
  return new Map(found.map(({ account, password }) => [account, password]));
}

export function writeKeychainItem(context: Context, name: string, content: string, service = SERVICE): Promise<void> {
  return callKeychain(context, ['write', service, name, content]);
}

export function deleteKeychainItem(context: Context, name: string): Promise<void> {
  return callKeychain(context, ['delete', SERVICE, name]);
}

/** A child process may be given the text of this function, so it uses nothing but its arguments. */
async function perform(keyring: Keyring, [verb, service, name, content = '']: Operation, call?: Call) {
  for (;;) {
    try {
      // Left to itself, the library falls back to the kernel's keyring, which a reboot empties.
      const item = new keyring.AsyncEntry(service, name, { linux: { store: 'secret-service' } });
      if (verb === 'list') return await keyring.findCredentialsAsync(service);
      if (verb === 'write') await item.setPassword(content);
      if (verb === 'delete') await item.deleteCredential();
      const stored = await item.getPassword();
      if (verb === 'write' && stored !== content) throw new Error('it did not keep what it was given');
      if (verb === 'delete' && typeof stored === 'string') throw new Error('it did not delete the item');
      return stored;
    } catch (error) {
      // The library gives each D-Bus call two seconds. Only its listing waits longer, but that omits what is locked.
      if (!String(error).includes('Did not receive a reply') || call?.hasEnded) throw error;
      const listed = verb === 'read' || verb === 'list' ? await keyring.findCredentialsAsync(service) : [];
      const found = verb === 'list' ? listed : listed.find(({ account }) => account === name)?.password;
      if (found !== undefined) return found;
    }
  }
}

/** Without this pause, `each` would wait out the same unanswered window once for every label. */
let unansweredUntil = 0;

/** The keychain may open a password window. At a terminal awsenv waits for it; elsewhere the window gets a minute. */
function callKeychain<T>(context: Context, operation: Operation): Promise<T> {
  const { DBUS_SESSION_BUS_ADDRESS } = desktopEnv(context);
  return withProcessVariables({ DBUS_SESSION_BUS_ADDRESS }, async () => {
    if (Date.now() < unansweredUntil) throw unanswered();
    const isAttended = canUseTerminal(context);
    // Node cannot exit while a native call is pending, but it can kill a child. Windows opens no window.
    const start = isAttended || IS_STANDALONE || IS_WINDOWS ? callHere : callInChild;
    const call: Call = {};
    let timer: NodeJS.Timeout | undefined;
    try {
      const result = await new Promise<T>((resolve, reject) => {
        const remind = () => notice('waiting for the OS keychain, which may have opened a password window');
        const giveUp = () => {
          unansweredUntil = Date.now() + 10 * SECOND;
          reject(unanswered());
        };
        timer = isAttended ? setTimeout(remind, 5 * SECOND) : setTimeout(giveUp, MINUTE);
        (start(operation, call) as Promise<T>).then(resolve, (error: unknown) => reject(unavailable(error)));
      });
      saveDesktopEnv(context, DBUS_SESSION_BUS_ADDRESS);
      return result;
    } finally {
      clearTimeout(timer);
      call.hasEnded = true;
      call.child?.kill('SIGKILL');
    }
  });
}

class NoModule extends Error {
  override message = 'its native module cannot load on this machine';
  wayOut = 'Install awsenv again, with its optional packages.';
}

/** The native module needs this DLL, which Windows and Node do not bring. */
class NoVisualCRuntime extends NoModule {
  override message = 'its native module cannot load, most likely for lack of the Visual C++ runtime (VCRUNTIME140.dll)';
  override wayOut = 'Install the Visual C++ Redistributable from Microsoft, and run the command again.';
}

async function callHere(operation: Operation, call: Call): Promise<unknown> {
  const keyring = await import('@napi-rs/keyring').catch((error: unknown) => {
    throw IS_WINDOWS && hasFailedToLink(error) ? new NoVisualCRuntime() : new NoModule();
  });
  return perform(keyring, operation, call);
}

/** The library keeps only the messages of its tries. Windows words its own in the user's language, and Node adds the file. */
function hasFailedToLink(error: unknown): boolean {
  return error instanceof Error && (/\n.*\.node$/.test(error.message) || hasFailedToLink(error.cause));
}

function callInChild(operation: Operation, call: Call): Promise<unknown> {
  // The child dies with awsenv, so that no write is still pending when the next run looks.
  const script = `
    process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
    process.on('message', (operation) =>
      (${perform.toString()})(require('node:module').createRequire(process.argv[1])('@napi-rs/keyring'), operation)
        .then((value) => process.send({ value }), ({ message }) => process.send({ message })));`;
  return new Promise((resolve, reject) => {
    const words = ['--eval', script, ownFiles().at(-1)?.file ?? ''];
    call.child = process
      .getBuiltinModule('node:child_process')
      .spawn(process.execPath, words, { stdio: ['ignore', 'ignore', 'ignore', 'ipc'] })
      .on('message', ({ value, message }: { value?: unknown; message?: string }) =>
        message === undefined ? resolve(value) : reject(new Error(message)),
      )
      .on('error', reject)
      .on('exit', (_, cause) => reject(cause ? new Error(`the call was ended by ${cause}`) : new NoModule()));
    call.child.send(operation);
  });
}

function unanswered(): Failure {
  return new Failure(
    'the OS keychain is locked or not available: no answer within a minute',
    'It may have opened a password window. Run the command again, and answer that window.',
  );
}

function unavailable(error: unknown): Failure {
  const wayOut =
    error instanceof NoModule
      ? error.wayOut
      : IS_MACOS
        ? 'Unlock it, and allow the access in its window. Over SSH:  security unlock-keychain'
        : 'Unlock it or start one.';
  return new Failure(
    `the OS keychain is locked or not available: ${reasonOf(error)}`,
    `${wayOut}\nWithout a keychain, store keys with --gpg RECIPIENT.`,
  );
}
