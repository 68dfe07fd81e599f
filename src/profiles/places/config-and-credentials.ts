import type { Context } from '../../system/context.js';
import { inHome, pathFromVariable } from '../../system/files/paths.js';
import { readText } from '../../system/files/read.js';
import { AwsFile, type Dialect } from '../formats/aws-file.js';
import { readOnlyFolder } from '../only-folder.js';

export type AwsFiles = Record<Dialect, AwsFile>;

export function awsFilePath(context: Context, dialect: Dialect): string {
  const variable = dialect === 'config' ? 'AWS_CONFIG_FILE' : 'AWS_SHARED_CREDENTIALS_FILE';
  return pathFromVariable(context, variable) ?? inHome(context, '.aws', dialect);
}

export function readAwsFiles(context: Context): AwsFiles {
  if (context.only) return readOnlyFolder(context.only);
  const read = (dialect: Dialect) =>
    new AwsFile(awsFilePath(context, dialect), dialect, readText(awsFilePath(context, dialect)) ?? '');
  return { config: read('config'), credentials: read('credentials') };
}

/** `each` asks after every run, so an unchanged file is not parsed again. */
export function withCredentialsFileReadAgain(aws: AwsFiles): AwsFiles {
  const { file, text: before } = aws.credentials;
  const text = readText(file) ?? '';
  return text === before ? aws : { ...aws, credentials: new AwsFile(file, 'credentials', text) };
}
