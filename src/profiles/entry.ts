import { existsSync } from 'node:fs';
import type { Context } from '../system/context.js';
import { digest } from '../system/digest.js';
import { failureAt, type Failure, type Origin } from '../system/errors.js';
import { expandPath } from '../system/files/paths.js';
import { looksLikeSecret } from '../system/secrets.js';
import { KEY_ID, rowOf, SECRET_KEY } from './settings.js';

export interface Setting extends Origin {
  value: string;
  /** For a block such as `awsenv_env`, the number of each line below this one. */
  blockLines?: number[];
  /** For such a block, the blocks of `awsenv.ini` that hold for the same label and rank lower. */
  beneath?: Setting[];
  /** For a setting from `awsenv.ini`, the header of its section. */
  rule?: string;
  /** Set for a secret from an encrypted place: `value` is then only its fingerprint, and this unlocks the place. */
  reveal?: () => Promise<string>;
}

export type Settings = ReadonlyMap<string, Setting>;

/** What one place says about one label. */
export interface Entry extends Origin {
  name: string;
  settings: Map<string, Setting>;
  /** Why this label cannot be used. The other labels of the place are not affected. */
  problem?: Failure;
}

export type Entries = Map<string, Entry>;

export function entryIn(entries: Entries, name: string, origin: Origin): Entry {
  const entry = entries.get(name) ?? { name, ...origin, settings: new Map<string, Setting>() };
  entries.set(name, entry);
  return entry;
}

/** The later value wins, except that nothing can tell which of two key pairs is meant. */
export function addSetting(entry: Entry, key: string, setting: Setting): void {
  const earlier = entry.settings.get(key);
  if (earlier?.value && earlier.value !== setting.value && (key === KEY_ID || key === SECRET_KEY)) {
    entry.problem ??= failureAt(
      setting,
      `${entry.name} has two different key pairs, on line ${earlier.line} and line ${setting.line}`,
      'Remove one of them, or give it a label of its own.',
    );
  }
  entry.settings.set(key, setting);
}

/** An empty value counts as no value. */
export function settingOf(settings: Settings, key: string): Setting | undefined {
  const setting = settings.get(key);
  return setting?.value ? setting : undefined;
}

export function valueOf(settings: Settings, key: string): string | undefined {
  return settingOf(settings, key)?.value;
}

export const meansTrue = (text: string) => /^(true|yes|on|1)$/i.test(text);
export const meansFalse = (text: string) => /^(false|no|off|0)$/i.test(text);

export function flagOf(settings: Settings, key: string): boolean | undefined {
  const setting = settingOf(settings, key);
  if (!setting) return undefined;
  if (meansTrue(setting.value)) return true;
  if (meansFalse(setting.value)) return false;
  throw failureAt(setting, `${key} is neither true nor false`, `Write ${key} = true or ${key} = false.`);
}

/**
 * Tells two secrets apart without showing either. A key id keeps its first letters, which give its kind, and a command
 * with a relative path starts with a dot.
 */
export function fingerprint(key: string, value: string): string {
  const isRelative = rowOf(key)?.isCommand && /^[\w.-]+\/|[\s='"]\.\.?\//.test(value);
  return `${key === KEY_ID ? value.slice(0, 4) : isRelative ? '.' : ''}#${digest(value).slice(0, 16)}`;
}

export function pickSettings(
  settings: Settings | undefined,
  isWanted: (key: string, setting: Setting) => boolean,
): Map<string, Setting> {
  return new Map([...(settings ?? [])].filter(([key, setting]) => isWanted(key, setting)));
}

/** The lines of a nested block, such as `s3 =`, by name. */
export function blockOf({ value }: Setting): Map<string, string> {
  const lines = value.startsWith('\n') ? value.matchAll(/^([^=\n]+)=(.*)/gm) : [];
  return new Map([...lines].map(([, key = '', text = '']) => [key.trim(), text.trim()]));
}

/** A setting that names a file. Messages show the path, so a missing one that may be a secret goes no further. */
export function pathIn(context: Context, settings: Settings, key: string): string | undefined {
  const setting = settingOf(settings, key);
  if (!setting) return undefined;
  const path = expandPath(context, setting.value);
  if (!looksLikeSecret(setting.value) || existsSync(path)) return path;
  throw failureAt(setting, `${key} is not the path of a file`, 'It looks like a secret. Write the path instead.');
}
