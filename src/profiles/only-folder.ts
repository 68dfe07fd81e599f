// Inside `--only`, the launch's folder takes the place of all the user's files. So an awsenv there knows no other label
// and no key, whatever variables it is given.

import { join } from 'node:path';
import { withValues, type Context, type OnlyLaunch, type ServedLabel } from '../system/context.js';
import { Failure } from '../system/errors.js';
import { readJsonIfWhole, readText } from '../system/files/read.js';
import { decodeWord, textFieldOf } from '../system/files/text.js';
import { pickSettings, valueOf, type Settings } from './entry.js';
import { AwsFile, formatHeader, formatSection, type Dialect } from './formats/aws-file.js';
import { KEY_ID, SECRET_KEY, SESSION_TOKEN } from './settings.js';

export const configIn = (folder: string) => join(folder, 'config');

/** The launch's own label is number 0, and those of `--also` follow. */
export const credentialsName = (number: number) => (number === 0 ? 'credentials.json' : `credentials-${number}.json`);

export const servedLabels = (only: OnlyLaunch): ServedLabel[] => [only, ...only.also];

/** AWSENV_ONLY is none of a label's markers, so no inner launch or `export` takes it off. */
export function withOnlyLaunch(context: Context): Context {
  const { AWSENV_ONLY, AWSENV_FOLDER = '', AWS_SHARED_CREDENTIALS_FILE = '' } = context.rawEnv;
  if (!AWSENV_ONLY) return context;
  // An earlier release noted only the label and its rights.
  const earlier = { profile: 'default', folder: AWSENV_FOLDER, emptyFile: AWS_SHARED_CREDENTIALS_FILE, also: [] };
  const only: OnlyLaunch = { label: 'a label', ...earlier, ...decodeWord(AWSENV_ONLY) };
  const files = { AWS_CONFIG_FILE: configIn(only.folder), AWS_SHARED_CREDENTIALS_FILE: only.emptyFile };
  return { ...context, only, userEnv: { ...context.userEnv, ...files } };
}

/** For the little that an awsenv inside does with the user's files. Its helpers are outside too. */
export function outsideOnly(context: Context): Context {
  return { ...context, only: undefined, userEnv: withValues(context.userEnv, ['AWSENV_ONLY'], {}) };
}

export function onlyRefusal({ label }: OnlyLaunch, refused: string): Failure {
  return new Failure(
    `${refused}, since this runs inside a launch of ${label} with --only`,
    'Do that outside the launch. To leave its shell, type exit.',
  );
}

export function notInFolder(only: OnlyLaunch, label: string): Failure {
  if (!servedLabels(only).some((one) => one.label === label)) return onlyRefusal(only, `${label} is refused`);
  return new Failure(
    `this was started inside a launch of ${only.label} with --only, whose folder is gone`,
    'That launch has ended, or a sandbox hides AWSENV_FOLDER. Start it again from another terminal.',
  );
}

/** The folder as two AWS files, in which each label is a profile with keys. Once the launch has ended they are empty. */
export function readOnlyFolder(only: OnlyLaunch): Record<Dialect, AwsFile> {
  const file = configIn(only.folder);
  const written = new AwsFile(file, 'config', (only.folder && readText(file)) || '');
  const config = written.names('services').map((name) => {
    return formatSection(formatHeader('config', name, 'services'), written.entry(name, 'services')?.settings ?? []);
  });
  const credentials = [];
  for (const [number, served] of servedLabels(only).entries()) {
    const settings = written.entry(served.profile)?.settings;
    const keys = settings && readJsonIfWhole(join(only.folder, credentialsName(number)));
    if (!keys) continue;
    const isLabels = (key: string) => key !== 'credential_process' && !(key === 'region' && served.isRegionLent);
    config.push(formatSection(formatHeader('config', served.label), pickSettings(settings, isLabels)));
    credentials.push(formatSection(`[${served.label}]`, settingsOf(served, keys)));
  }
  // The user's own variables outrank a region that the launch has only found in [default].
  const region = only.isRegionLent && valueOf(written.entry('default')?.settings ?? new Map(), 'region');
  if (region) config.unshift(formatSection('[default]', [['region', { value: region }]]));
  return {
    config: new AwsFile(file, 'config', config.join('\n')),
    credentials: new AwsFile(only.folder, 'credentials', credentials.join('\n')),
  };
}

function settingsOf({ account, settings }: ServedLabel, keys: Record<string, unknown>): Settings {
  const values = {
    [KEY_ID]: textFieldOf(keys, 'AccessKeyId'),
    [SECRET_KEY]: textFieldOf(keys, 'SecretAccessKey'),
    [SESSION_TOKEN]: textFieldOf(keys, 'SessionToken'),
    expiration: textFieldOf(keys, 'Expiration'),
    aws_account_id: account,
    ...settings,
  };
  return new Map(Object.entries(values).map(([key, value = '']) => [key, { file: '', value }]));
}
