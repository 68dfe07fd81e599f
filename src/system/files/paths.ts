import { realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, resolve } from 'node:path';

export function inHome(...parts: string[]): string {
  return join(process.env.HOME || homedir(), ...parts);
}

/** Expands `~` and `$VAR` as the AWS CLI does, and makes the path absolute. */
export function expandPath(path: string): string {
  const expanded = path.replace(
    /\$(\w+)|\$\{(\w+)\}/g,
    (whole, bare?: string, braced?: string) => process.env[bare ?? braced ?? ''] ?? whole,
  );
  return /^~($|[/\\])/.test(expanded) ? inHome(expanded.slice(1)) : resolve(expanded);
}

export function pathFromVariable(name: string): string | undefined {
  const path = process.env[name];
  return path ? expandPath(path) : undefined;
}

/** For what outlives a reboot and holds no secret. */
export function inStateFolder(...parts: string[]): string {
  const configured = process.env.XDG_STATE_HOME;
  return join(configured && isAbsolute(configured) ? configured : inHome('.local', 'state'), 'awsenv', ...parts);
}

/** How another program starts this awsenv without PATH. */
export function ownCommand(): [node: string, script: string] {
  return [process.execPath, realpathSync(process.argv[1] ?? '')];
}

export function inPackage(...parts: string[]): string {
  return join(dirname(ownCommand()[1]), '..', ...parts);
}
