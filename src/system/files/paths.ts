import { join, resolve } from 'node:path';
import type { Context, BaseEnv } from '../context.js';

export function inHome({ home }: BaseEnv, ...parts: string[]): string {
  return join(home, ...parts);
}

/** Expands `~` and `$VAR` as the AWS CLI does, and makes the path absolute. */
export function expandPath(context: Context, path: string): string {
  const expanded = path.replace(
    /\$(\w+)|\$\{(\w+)\}/g,
    (whole, bare?: string, braced?: string) => context.userEnv[bare ?? braced ?? ''] ?? whole,
  );
  return absolutePath(context, expanded);
}

/** The same, but `$` stays text. */
export function absolutePath(context: Context, path: string): string {
  return /^~($|[/\\])/.test(path) ? inHome(context, path.slice(1)) : resolve(context.cwd ?? '/', path);
}

export function pathFromVariable(context: Context, name: string): string | undefined {
  const path = context.userEnv[name];
  return path ? expandPath(context, path) : undefined;
}
