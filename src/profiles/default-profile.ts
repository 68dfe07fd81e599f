import type { Context } from '../system/context.js';
import { attempt } from '../system/errors.js';
import { inHome } from '../system/files/paths.js';
import { readText } from '../system/files/read.js';
import { splitCommand } from '../system/processes/words.js';
import { valueOf } from './entry.js';
import { AwsFile } from './formats/aws-file.js';
import type { AwsFiles } from './places/config-and-credentials.js';
import type { ProfileParts } from './profile.js';

/** Where `awsenv use` keeps what `[default]` held before. If the name is taken, a number follows it. */
export const FORMER_DEFAULT = 'default-before-awsenv';

/** Marks the `[default]` that `awsenv use` wrote. Its value is the version of that block. */
export const USE_MARK = 'awsenv_use';

/** In version 2 of the block: the name of the former default, where that has a number. */
export const FORMER_MARK = 'awsenv_former';

export function isFormerDefault(name: string): boolean {
  return name.startsWith(FORMER_DEFAULT) && /^(-\d+)?$/.test(name.slice(FORMER_DEFAULT.length));
}

/** What the `[default]` that `awsenv use` wrote says. */
export interface Use {
  label: string;
  command: string;
  /** The name under which the user's own default is kept. */
  former: string;
}

export function useIn(config: AwsFile): Use | undefined {
  const settings = config.entry('default')?.settings;
  const command = settings?.has(USE_MARK) ? valueOf(settings, 'credential_process') : undefined;
  const label = exportedLabel(command);
  return settings && command && label
    ? { label, command, former: valueOf(settings, FORMER_MARK) ?? FORMER_DEFAULT }
    : undefined;
}

/** The label in a `credential_process` of the form `… awsenv export LABEL …`. */
export function exportedLabel(command = ''): string | undefined {
  const words = command.includes('awsenv') ? (splitCommand(command) ?? []) : [];
  const start = words.indexOf('export');
  if (start < 1) return undefined;
  if (words.at(-2) === '--') return words.at(-1);
  const rest = words.slice(start + 1);
  return rest.find((word, index) => !word.startsWith('-') && !/^(-F|--format)$/.test(rest[index - 1] ?? ''));
}

/** A profile's two sections, as they were meant also where `awsenv use` has moved one of them and not the other. */
export function sectionsAfterUse(context: Context, { config, credentials }: AwsFiles, name: string): ProfileParts {
  const parts = { config: config.entry(name), credentials: credentials.entry(name) };
  if (parts.credentials) return parts;
  if (name === 'default') {
    // A project's own config knows nothing of `use`, but shares the credentials file that it changed.
    const homeConfig = inHome(context, '.aws', 'config');
    const isShared = config.file !== homeConfig && !useIn(config) && credentials.names().some(isFormerDefault);
    const use = isShared
      ? attempt(() => useIn(new AwsFile(homeConfig, 'config', readText(homeConfig) ?? '')))
      : undefined;
    return { ...parts, credentials: use && credentials.entry(use.former) };
  }
  // `use` changes one file and then the other, and may have been stopped in between.
  const hasOwnSource = ['credential_process', 'login_session'].some((key) => parts.config?.settings.has(key));
  const isHalfMoved = isFormerDefault(name) && !hasOwnSource && useIn(config)?.former === name;
  return isHalfMoved ? { ...parts, credentials: credentials.entry('default') } : parts;
}

/** `use` renames a default only in the two AWS files. */
export function storedNameOf(name: string): string {
  return isFormerDefault(name) ? 'default' : name;
}
