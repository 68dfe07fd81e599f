import { splitWords } from '../system/processes/words.js';
import { valueOf } from './entry.js';
import type { AwsFile } from './formats/aws-file.js';

/** Where `awsenv use` keeps what `[default]` held before. */
export const FORMER_DEFAULT = 'default-before-awsenv';

/** Marks the `[default]` that `awsenv use` wrote. Its value is the version of that block. */
export const USE_MARK = 'awsenv_use';

/** The label that `awsenv use` made the default. */
export function labelInUse(config: AwsFile): string | undefined {
  return exportedLabel(commandInUse(config));
}

/** The `credential_process` of the default that `awsenv use` wrote. */
export function commandInUse(config: AwsFile): string | undefined {
  const settings = config.entry('default')?.settings;
  return settings?.has(USE_MARK) ? valueOf(settings, 'credential_process') : undefined;
}

/** The label in a `credential_process` of the form `… awsenv export LABEL …`. */
export function exportedLabel(command = ''): string | undefined {
  const words = command.includes('awsenv') ? (splitWords(command) ?? []) : [];
  const start = words.indexOf('export');
  if (start < 1) return undefined;
  if (words.at(-2) === '--') return words.at(-1);
  const rest = words.slice(start + 1);
  return rest.find((word, index) => !word.startsWith('-') && !/^(-F|--format)$/.test(rest[index - 1] ?? ''));
}
