import type { Context } from '../system/context.js';
import { attempt } from '../system/errors.js';
import { BESIDE } from '../system/files/own-files.js';
import { inHome } from '../system/files/paths.js';
import { readJsonIfWhole, readText } from '../system/files/read.js';
import { pickSettings, settingOf, valueOf, type Setting, type Settings } from './entry.js';
import { AwsFile } from './formats/aws-file.js';
import { exportedBy } from './helper-line.js';
import type { AwsFiles } from './places/config-and-credentials.js';
import type { Profile, ProfileParts } from './profile.js';
import { isIdentitySetting, KEEP } from './settings.js';

/** Where `awsenv use` keeps what `[default]` held before. If the name is taken, a number follows it. */
export const FORMER_DEFAULT = 'default-before-awsenv';

/** The key that identifies the `[default]` that `awsenv use` wrote. Its value is the version of that block. */
export const USE_VERSION_KEY = 'awsenv_use';

/** In version 2 of the block: the name of the former default, where that has a number. */
export const FORMER_NAME_KEY = 'awsenv_former';

/** The settings of awsenv's own that `[default]` gives to every label. They do not move aside with its identity. */
export const SHARED_SETTINGS = ['awsenv_env', 'awsenv_legacy', 'awsenv_encrypt', KEEP];

/** The settings that mark the block of `use`. */
export function useMarks(former: string): Record<string, string> {
  return former === FORMER_DEFAULT ? { [USE_VERSION_KEY]: '1' } : { [USE_VERSION_KEY]: '2', [FORMER_NAME_KEY]: former };
}

export function formerName(serial: number): string {
  return serial === 1 ? FORMER_DEFAULT : `${FORMER_DEFAULT}-${serial}`;
}

export function isFormerDefault(name: string): boolean {
  return name.startsWith(FORMER_DEFAULT) && /^(-\d+)?$/.test(name.slice(FORMER_DEFAULT.length));
}

/** What the `[default]` that `awsenv use` wrote says. */
export interface Use {
  label: string;
  /** The name under which the user's own default is kept. */
  former: string;
}

export function useIn(config: AwsFile): Use | undefined {
  const settings = config.entry('default')?.settings;
  if (!settings?.has(USE_VERSION_KEY)) return undefined;
  const call = exportedBy('awsenv', valueOf(settings, 'credential_process'));
  return call && { label: call.label, former: valueOf(settings, FORMER_NAME_KEY) ?? FORMER_DEFAULT };
}

export const formerNameIn = (record?: { written?: Record<string, string> }) =>
  record?.written?.[FORMER_NAME_KEY] ?? FORMER_DEFAULT;

export const useRecordFile = (configFile: string) => configFile + BESIDE.useRecord;

/**
 * The former default's name, where `use` or `use --undo` has been stopped between the two files. The record, which is
 * written first and removed last, tells that from a default which the user has written since.
 */
export function halfMovedDefault({ config, credentials }: AwsFiles): string | undefined {
  const former = credentials.sectionsOf('default').length > 0 ? useIn(config)?.former : undefined;
  if (!former || credentials.sectionsOf(former).length > 0) return undefined;
  const record: { written?: Record<string, string>; headers?: { credentials?: string[] } } | undefined =
    readJsonIfWhole(useRecordFile(config.file));
  return !record || (formerNameIn(record) === former && record.headers?.credentials?.length) ? former : undefined;
}

/** A profile's two sections. They stay paired also where `awsenv use` has moved one of them and not the other. */
export function sectionsAfterUse(context: Context, aws: AwsFiles, name: string): ProfileParts {
  const { config, credentials } = aws;
  const parts = { config: config.entry(name), credentials: credentials.entry(name) };
  const halfMoved = storedNameOf(name) === 'default' ? halfMovedDefault(aws) : undefined;
  if (name === halfMoved) return { ...parts, credentials: credentials.entry('default') };
  if (name === 'default' && halfMoved && parts.config) {
    // The former default still holds, and so do its guards.
    const block = pickSettings(parts.config.settings, (key) => key !== 'credential_process');
    const former = pickSettings(config.entry(halfMoved)?.settings, isIdentitySetting);
    return { ...parts, config: { ...parts.config, settings: new Map([...block, ...former]) } };
  }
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
  // A former default with no source of its own takes that of a default which the user has written since.
  const hasOwnSource = ['credential_process', 'login_session'].some((key) => parts.config?.settings.has(key));
  const takesNewDefault = isFormerDefault(name) && !hasOwnSource && useIn(config)?.former === name;
  return takesNewDefault ? { ...parts, credentials: credentials.entry('default') } : parts;
}

/**
 * The settings of the former default, which may stand under several names: `aws configure` writes a new default into
 * the credentials file alone, and that one leaves the config's section of an earlier default in force.
 */
export function formerSettings({ config, credentials }: AwsFiles, former: string): Settings {
  const entries = [];
  for (let serial = Number(/-(\d{1,4})$/.exec(former)?.[1] ?? 1); serial >= 1; serial--) {
    const inConfig = config.entry(formerName(serial));
    entries.unshift(inConfig, credentials.entry(formerName(serial)));
    if (inConfig) break;
  }
  return new Map(entries.flatMap((entry) => [...(entry?.settings ?? [])]));
}

/** The user's own default, with the shared settings of the former one and of the `[default]` that `use` wrote. */
export function withSharedSettings(aws: AwsFiles, own: Profile): Profile {
  const use = useIn(aws.config);
  if (!use) return own;
  const layers = [
    formerSettings(aws, use.former),
    aws.config.entry('default')?.settings,
    aws.credentials.entry('default')?.settings,
  ];
  const settings = new Map(own.settings);
  for (const key of SHARED_SETTINGS) {
    const found = layers.flatMap((layer) => (layer && settingOf(layer, key)) ?? []);
    const merged = (below: Setting, above: Setting) => ({ ...above, value: laterValue(key, below.value, above.value) });
    if (found.length > 0) settings.set(key, found.reduce(merged));
  }
  return { ...own, settings };
}

/** A later value replaces an earlier one, but two blocks of variables are merged by name. */
export function laterValue(key: string, earlier: string, later: string): string {
  if (key !== 'awsenv_env' || !earlier.startsWith('\n') || !later.startsWith('\n')) return later;
  const nameIn = (line: string) => line.split('=', 1)[0]?.trim();
  return [...new Map((earlier + later).split('\n').map((line) => [nameIn(line), line])).values()].join('\n');
}

/** `use` renames a default only in the two AWS files. */
export function storedNameOf(name: string): string {
  return isFormerDefault(name) ? 'default' : name;
}
