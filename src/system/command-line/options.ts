export interface Option {
  describe: string;
  /** What help calls its value. An option without one is a flag. */
  value?: string;
  short?: string;
  hidden?: boolean;
}

/** Every option, declared once for the quick reader, yargs, help and completion. */
export const OPTIONS = {
  profile: { value: 'LABEL', describe: 'The label, as the AWS CLI spells it' },
  region: { value: 'REGION', describe: "Use this region in place of the label's" },
  regions: { value: 'A,B', describe: 'Run once in each of these regions, for each label' },
  except: { value: 'PATTERN', describe: 'Leave out the labels that match. It may be repeated' },
  duration: { value: 'TIME', describe: 'How long new credentials last, such as 2h' },
  'min-ttl': { value: 'TIME', describe: 'Renew unless this much time remains, such as 30m' },
  'no-session': { describe: 'Hand long-term keys over as they are' },
  'no-cache': { describe: 'Neither read nor write cached credentials' },
  'mfa-code': { value: 'CODE', describe: 'The six digits from the MFA device' },
  'role-arn': { value: 'ARN', describe: "Assume this role with the label's credentials" },
  'policy-arn': { value: 'ARN', describe: 'Narrow the role with a managed policy. It may be repeated' },
  dialog: { describe: 'Ask questions in a window' },
  'no-input': { describe: 'Fail where a question would be asked' },
  yes: { describe: 'Skip the question that awsenv_confirm or a .awsenv asks' },
  refresh: { describe: 'Let the command renew its credentials as it runs' },
  only: { describe: 'Give the command this identity alone, in a folder that renews and can be mounted' },
  also: { value: 'LABEL', describe: 'Under --only, add this label as a named profile. It may be repeated' },
  exec: { describe: 'Replace awsenv with the command (not on Windows, nor on Node before 22.15)' },
  quiet: { describe: 'Print no notices' },
  format: { value: 'FORMAT', short: 'F', describe: 'The output format' },
  save: { value: 'NAME', describe: 'Write temporary keys into [NAME] of the credentials file, and print nothing' },
  'no-header': { describe: 'Leave out the row of column names' },
  'use-device-code': { describe: 'Sign in with a code, in a browser on any machine' },
  'no-browser': { describe: 'Only print the address and the code' },
  'if-needed': { describe: 'Sign in only if the token is gone and cannot be refreshed' },
  off: { describe: 'Leave this shell in no label' },
  fix: { describe: 'Rewrite the lines that awsenv wrote and whose program has moved' },
  verify: { describe: 'Ask STS whose the credentials are' },
  undo: { describe: 'Put the former default back' },
  env: { describe: 'Take the key from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY' },
  gpg: { value: 'RECIPIENT', describe: 'Store in a file encrypted to this GnuPG key, in place of the keychain' },
  label: { value: 'LABEL', describe: 'The label to store the key under' },
  from: { value: 'SOURCE', describe: 'aws-vault copies its keys; credentials moves those of the plain file' },
  forget: { describe: 'Stop following the folder of --from. With --prune, remove what came from it' },
  name: { value: 'TEMPLATE', describe: 'Name new profiles from {session}, {account}, {id} and {role}, from now on' },
  rename: { describe: "Give the synced profiles that exist the template's names too" },
  'dry-run': { describe: 'Show the changes and make none' },
  prune: { describe: 'Remove synced profiles that are gone from their portal or folder' },
  jobs: { value: 'N', describe: 'How many commands run at once (default 8)' },
  json: { describe: 'Print one line of JSON for each label' },
  print: { describe: 'Print the sign-in link and open nothing' },
  to: { value: 'WHERE', describe: "Open this service, console path or URL, ARN, or portal's link" },
  portal: { describe: 'Go through the access portal, by a link that holds no secret' },
  logout: { describe: "End the browser's console session first. Not for AWS's multi-session console" },
  isolated: { describe: "Use a browser profile of the label's own" },
  context: { value: 'FILE', describe: 'The record that awsenv use wrote', hidden: true },
  help: { short: 'h', describe: 'Show help' },
  version: { short: 'V', describe: 'Show the version' },
} as const satisfies Record<string, Option>;

export type OptionName = keyof typeof OPTIONS;

export type Options = { [Name in OptionName]?: (typeof OPTIONS)[Name] extends { value: string } ? string : boolean } & {
  /** Every value of `--policy-arn`. */
  policyArns?: string[];
  /** Every value of `--also`. */
  alsoLabels?: string[];
  /** Every value of `--except`. */
  exceptions?: string[];
};

export function optionOf(name: OptionName): Option {
  return OPTIONS[name];
}
