import { SHELLS } from '../launch/shell/shells.js';
import type { CommandName } from '../system/command-line/command-words.js';
import type { OptionName } from '../system/command-line/options.js';

interface HelpText {
  summary: string;
  /** What its own help adds to the summary. */
  details?: string;
  examples: [typed: string, does: string][];
  /** For the options that mean something else here than in `OPTIONS`. */
  describeOptions?: Partial<Record<OptionName, string>>;
}

/** The headings of the general help. */
export const HELP_GROUPS: Record<string, CommandName[]> = {
  'Work in an account': ['run', 'pick', 'switch', 'renew', 'each', 'export', 'use', 'console'],
  'See what you have': ['list', 'current', 'doctor'],
  'IAM Identity Center': ['sync', 'login', 'logout'],
  'Long-term keys': ['add', 'import', 'rotate', 'remove'],
  'Other commands': ['init', 'lock', 'help'],
};

export const HELP_TEXTS: Record<CommandName, HelpText> = {
  run: {
    summary: 'Start a shell or a command in an account',
    details:
      'The word "run" is needed only for a label that has the name of a command. With no label, the nearest .awsenv file names one, or its account. The status is the command\'s, or 125 if awsenv failed and nothing ran.',
    examples: [
      ['awsenv run dev -- terraform plan', 'The same as without "run"'],
      ['awsenv prod', 'A shell in prod, until you exit'],
      ['awsenv prod --refresh -- ./migrate', 'A job that outlasts its credentials'],
      ['awsenv dev --only -- claude', 'A program that sees no other profile'],
      ['awsenv dev --only --also bedrock -- claude', 'The same, with one more that it can name'],
    ],
  },
  pick: {
    summary: 'Choose a label, then start a shell or a command',
    details:
      'A word is part of a name or of an account id, and an ARN or a console link stands for its account. If only one label holds every word, it is taken at once. Otherwise you choose, and the labels that you used lately come first.',
    examples: [
      ['awsenv pick', 'Choose among all labels'],
      ['awsenv pick payments prod', 'Those that hold both words'],
      ['awsenv pick 4567 -- aws s3 ls', 'Run a command in an account, by its id'],
    ],
    describeOptions: { profile: 'The same as a WORD' },
  },
  switch: {
    summary: 'Put the present shell into another label',
    details: 'It works in a shell that awsenv started, and in any that loads the line of awsenv init.',
    examples: [
      ['awsenv switch prod', 'No new shell starts'],
      ['awsenv switch payments prod', 'Choose among those with both words'],
      ['awsenv switch', 'Choose the label from a list'],
      ['awsenv switch -', "Back to this shell's previous label"],
      ['awsenv switch --off', 'Back to your own variables'],
    ],
    describeOptions: { refresh: "Let the shell's programs renew their credentials as they run" },
  },
  renew: {
    summary: "Renew the present shell's credentials",
    details: 'It works in a shell that awsenv started or switched.',
    examples: [['awsenv renew', 'It may ask for a code or a sign-in']],
  },
  each: {
    summary: 'Run a command in every matching account',
    details: 'A pattern is a label, in which *, ? and [...] work as in a shell. Quote it, or your shell expands it.',
    examples: [
      ["awsenv each 'prod-*' -- aws s3 ls", 'List the buckets of each'],
      ['awsenv each dev qa --json -- ./check', 'One line of JSON for each'],
      ["awsenv each '*' --except 'prod-*' -- ./scan", 'All but those'],
      ["awsenv each '*' --regions A,B -- ./scan", 'Twice in each, once for each region'],
      ["awsenv each 'prod-*' --dry-run", 'See what a pattern takes in'],
    ],
    describeOptions: {
      profile: 'The same as a PATTERN',
      'dry-run': 'Print the labels, accounts and regions, and run nothing',
    },
  },
  export: {
    summary: 'Print credentials, or save them as a profile',
    details: 'Exported credentials do not renew. Those of awsenv switch do.',
    examples: [
      ['eval "$(awsenv export dev)"', 'Put this shell in dev'],
      ['awsenv export dev -F process', 'For a credential_process'],
      ['awsenv export dev --save dev-keys', 'For a tool that reads only that file'],
    ],
  },
  use: {
    summary: 'Make a label the default for every AWS program',
    details: 'It writes [default] in your AWS config, and keeps the former one. With no label, you choose from a list.',
    examples: [
      ['awsenv use dev', 'Editors and new terminals get dev'],
      ['awsenv use --undo', 'Back to your own default'],
    ],
  },
  console: {
    summary: 'Open the AWS console, signed in',
    details:
      "With no label, the account of a pasted ARN or portal's link chooses one. Otherwise it takes the label in force, else the folder's, else you choose.",
    examples: [
      ['awsenv console prod', "Open it in prod's region"],
      ['awsenv console payments prod', 'Choose among those with both words'],
      ['awsenv console dev --to s3', "Open S3's page"],
      ['awsenv console --to ARN', 'Open that resource, in its own account'],
      ['awsenv console prod --portal --print', 'A link that you can share'],
      ['awsenv console dev --isolated', 'Keep other consoles open beside it'],
    ],
  },
  list: {
    summary: 'List the labels',
    details:
      'A word is part of a name or of an account id, and an ARN or a console link stands for its account. Only the labels that hold every word are listed. On a terminal the table is short, and * marks the label in force. Piped, or with -F, it has every column.',
    examples: [
      ['awsenv list payments prod', 'The labels that hold both words'],
      ['awsenv list ARN', 'The labels in the account of that ARN'],
      ['awsenv list -F table', 'Also the file that each comes from'],
      ['awsenv list -F json', 'For scripts'],
    ],
    describeOptions: { profile: 'The same as a WORD' },
  },
  current: {
    summary: 'Print the label in force',
    examples: [['awsenv current --verify', 'Also ask AWS']],
    describeOptions: { 'mfa-code': 'The six digits from the MFA device, if --verify needs them' },
  },
  doctor: {
    summary: 'Explain a label, and what is wrong with the set-up',
    details:
      'Key ids, URLs, user names, your home and all but the last four digits of an account id are hidden. Label and role names are shown, so read the output before you paste it in public.',
    examples: [
      ['awsenv doctor prod', 'How prod resolves, with files and lines'],
      ['awsenv doctor', 'Check every label'],
      ['awsenv doctor --fix', 'After awsenv or Node has moved'],
    ],
  },
  sync: {
    summary: 'Write a label for each account and role',
    details:
      "A start URL that is new is added first, also beside other organisations. With no argument, every team's folder and every session is synced. Profiles that you wrote or edited stay as they are, and none gets another name without --rename.",
    examples: [
      ['awsenv sync https://acme.awsapps.com/start', 'Add that portal, and write its profiles'],
      ['awsenv sync URL --region eu-west-1', 'The same, with no question'],
      ['awsenv sync --from ~/src/platform/aws', "Follow a team's config and awsenv.ini"],
      ['awsenv sync --prune --dry-run', 'Show what would change'],
      ["awsenv sync --name '{id}-{role}' --rename", 'Other names, for old and new'],
    ],
    describeOptions: {
      region: 'The region of IAM Identity Center, for a new portal',
      profile: 'Sync the session of this label',
      from: "Follow a team's folder, which has a config or an awsenv.ini",
      yes: "Take the team's lines that need a yes, and rename although variables with {label} change",
    },
  },
  login: {
    summary: 'Sign in to IAM Identity Center',
    details:
      'With no name, it takes the label in force, else every session that needs it. For the web console, see awsenv console.',
    examples: [
      ['awsenv login prod --no-browser', 'Sign in from another machine'],
      ['awsenv login --if-needed', 'At the start of a script'],
      ['awsenv login --if-needed --no-input', 'The status says if you are signed in'],
    ],
  },
  logout: {
    summary: 'Sign out of IAM Identity Center',
    details: 'The keys that export --save has written go too: those from that sign-in, or with no name all.',
    examples: [['awsenv logout', 'Sign out of every session']],
  },
  add: {
    summary: 'Store a long-term key',
    examples: [
      ['awsenv add dev', 'Ask for it, and keep it in the keychain'],
      ['awsenv add dev --gpg me@example.com', 'Where there is no keychain'],
    ],
    describeOptions: { yes: 'Replace a stored key without asking' },
  },
  import: {
    summary: "Store keys from the console's CSV, aws-vault or ~/.aws",
    examples: [
      ['awsenv import keys.csv --label dev', "The console's download"],
      ['awsenv import --from aws-vault', 'Copy all of its keys'],
      ['awsenv import --from credentials dev', "Move dev's key out of the plain file"],
    ],
    describeOptions: {
      profile: 'The same as --label, or with --from as a LABEL',
      yes: 'Move keys, and replace stored ones, without asking',
    },
  },
  rotate: {
    summary: 'Replace a stored key with a new one',
    examples: [['awsenv rotate dev', 'The old key is deleted last']],
    describeOptions: {
      gpg: "Rotate the label's GnuPG file, and encrypt it to this key",
      yes: 'Go ahead without asking, also if another label has the same key',
    },
  },
  remove: {
    summary: 'Remove a stored key',
    examples: [['awsenv remove dev', 'The key stays active at AWS']],
    describeOptions: {
      gpg: "Remove the key in the label's GnuPG file, not in the keychain",
      yes: 'Remove it without asking',
    },
  },
  init: {
    summary: 'Print the snippet for switch, the prompt and completion',
    examples: [
      ...Object.values(SHELLS).map(({ initLine, initFile }): [string, string] => [initLine, `Last in ${initFile}`]),
    ],
  },
  lock: {
    summary: 'Forget cached temporary credentials',
    details: 'The keys that export --save has written go too.',
    examples: [
      ['awsenv lock dev', 'The next launch of dev gets new ones'],
      ['awsenv lock', 'All labels, and MFA sessions too'],
    ],
  },
  help: {
    summary: 'Show help',
    examples: [['awsenv help each', 'The same as awsenv each --help']],
  },
};
