import { inHome, pathFromVariable } from '../../system/files/paths.js';
import { readText } from '../../system/files/read.js';
import { AwsFile, type Dialect } from '../formats/aws-file.js';

export type AwsFiles = Record<Dialect, AwsFile>;

export function awsFilePath(dialect: Dialect): string {
  const variable = dialect === 'config' ? 'AWS_CONFIG_FILE' : 'AWS_SHARED_CREDENTIALS_FILE';
  return pathFromVariable(variable) ?? inHome('.aws', dialect);
}

export function readAwsFiles(): AwsFiles {
  const read = (dialect: Dialect) => new AwsFile(awsFilePath(dialect), dialect, readText(awsFilePath(dialect)) ?? '');
  return { config: read('config'), credentials: read('credentials') };
}
