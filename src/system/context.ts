import { HOME_VARIABLE } from './platform.js';

export type Variables = Record<string, string>;

/** How questions may reach the user. */
export interface PromptMode {
  terminal: boolean;
  /** `never` is from --no-input, `always` from --dialog, and `fallback` from awsenv_dialog. */
  dialog?: 'never' | 'fallback' | 'always';
}

/** The home and the variables, which together say where every file is. */
export interface BaseEnv {
  home: string;
  /** The user's own variables, without those that an outer launch set. */
  userEnv: Readonly<Variables>;
}

/** One label in the folder of `--only`. */
export interface ServedLabel {
  label: string;
  roleArn?: string;
  policyArns?: string[];
  account?: string;
  /** The name that chooses it in the folder's config. */
  profile: string;
  /** Its region there is only that of the user's `[default]`. */
  isRegionLent?: boolean;
  /** awsenv's own settings, which the folder lacks. */
  settings?: Variables;
}

/** What AWSENV_ONLY holds. Fields are only ever added, since a launch may outlast an upgrade. */
export interface OnlyLaunch extends ServedLabel {
  folder: string;
  /** Stands for the user's credentials file. */
  emptyFile: string;
  also: ServedLabel[];
}

/** Everything outside the command line that a result can depend on. It is captured once and passed down. */
export interface Context extends BaseEnv {
  /** The variables as they arrived, with those of an outer launch. */
  rawEnv: Readonly<Variables>;
  /** The working folder. It may have been deleted. */
  cwd: string | undefined;
  promptMode: PromptMode;
  /** When this run began. An answer that the user has given since is a new one. */
  startedAt: number;
  /** The `AWS_CONTAINER_*` variables that were the user's before the label around this. */
  hiddenContainer?: Variables;
  /** The launch with `--only` that this runs inside. */
  only?: OnlyLaunch;
}

export function homeOf(variables: Variables): string {
  return variables[HOME_VARIABLE] || process.getBuiltinModule('node:os').homedir();
}

/** For work that runs while the terminal belongs to a command. */
export function withoutTerminal<T extends Context>(context: T): T {
  return { ...context, promptMode: { ...context.promptMode, terminal: false } };
}

export function withoutQuestions(context: Context): Context {
  return { ...context, promptMode: { terminal: false, dialog: 'never' } };
}

export function withDialog(context: Context, dialog: PromptMode['dialog']): Context {
  return { ...context, promptMode: { ...context.promptMode, dialog } };
}

export function defined(variables: Record<string, string | undefined>): Variables {
  return Object.fromEntries(
    Object.entries(variables).filter((pair): pair is [string, string] => pair[1] !== undefined),
  );
}

export function pickVariables(variables: Variables, isWanted: (name: string) => boolean): Variables {
  const picked: Variables = {};
  for (const name in variables) if (isWanted(name)) picked[name] = variables[name] ?? '';
  return picked;
}

/** `env` with these names as `source` has them, set or not. */
export function withValues(env: Variables, names: string[], source: Variables): Variables {
  return defined({ ...env, ...Object.fromEntries(names.map((name) => [name, source[name]])) });
}
