import { spawn, type ChildProcess } from 'node:child_process';
import { execa } from 'execa';
import type { Command, Streams } from './spawn.js';

/** execa would otherwise merge awsenv's own variables back in, hide a window, and kill the child on a signal. */
const UNSUPERVISED = { extendEnv: false, windowsHide: false, cleanup: false, reject: false, buffer: false };

/** Node refuses to start a batch file, which execa hands to cmd.exe with the words quoted. */
export function startOnWindows(file = '', { words, env }: Command, { stdio }: Streams): ChildProcess {
  // execa would take an alias of the Microsoft Store for a batch file too, and hide cmd.exe's prompt with /q.
  if (/\.(exe|com)$/i.test(file)) return spawn(file, words.slice(1), { env, stdio: [...stdio] });
  const child = execa(file, words.slice(1), { ...UNSUPERVISED, verbose: 'none', env, stdio });
  // Where the start throws, execa gives a process that emits nothing.
  if (child.pid === undefined) void child.then(({ code }) => child.emit('error', { code: code ?? 'EINVAL' }));
  return child;
}
