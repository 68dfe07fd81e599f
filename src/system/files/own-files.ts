// Every kind of file that awsenv leaves on disk. The sweeper, `lock`, `logout` and `doctor` all work from this table.

import { readdirSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import type { BaseEnv } from '../context.js';
import { attempt } from '../errors.js';
import { DAY, HOUR } from '../time.js';
import { DESKTOP_NOTE, stateFolder } from './desktop-env.js';
import { allRuntimeFolders, claimFolder, runtimeFolders } from './runtime-folder.js';

export interface FileKind {
  /** The runtime folder may be emptied at any time. The state folder holds what must outlive a reboot. */
  in: 'runtime' | 'state' | 'home';
  /** `*` stands for the file's own name. A file that fits two rows is of the first. */
  path: string;
  /** How long a file is kept after its last use, or after which process. Without it, there is no end. */
  life?: number | 'owner';
  /** `lock` removes these. A file that holds credentials ends with them, whatever its `life`. */
  isCache?: true;
  hasPlainSecret?: true;
  /** Of a file in JSON. A note with another version counts as absent. */
  version?: number;
}

const MONTH = 30 * DAY;
const LONGEST_SESSION = 36 * HOUR;

export const KINDS = {
  placeEntries: { in: 'runtime', path: 'cache/entries-*.json', isCache: true, version: 1 },
  credentials: { in: 'runtime', path: 'cache/*.json', life: LONGEST_SESSION, isCache: true, hasPlainSecret: true },
  encryptedCredentials: { in: 'runtime', path: 'cache/encrypted/*.json', life: LONGEST_SESSION, isCache: true },
  /** Legacy files, the folders of `--only`, the tokens of ports, locks, and files on their way to another name. */
  live: { in: 'runtime', path: 'live/*', life: 'owner', hasPlainSecret: true },
  dailyNotice: { in: 'runtime', path: 'flags/daily-*', life: DAY },
  flag: { in: 'runtime', path: 'flags/*', life: HOUR },
  waitingShell: { in: 'runtime', path: 'waiting/*' },
  compiledCode: { in: 'runtime', path: 'code/*', life: MONTH },
  encryptedContainerToken: { in: 'runtime', path: 'support/token-*.encrypted' },
  containerToken: { in: 'runtime', path: 'support/token-*', hasPlainSecret: true },
  namedProfile: { in: 'runtime', path: 'support/named-*', life: MONTH },
  consoleHolder: { in: 'runtime', path: 'support/console-*', life: MONTH },
  shellStart: { in: 'runtime', path: 'support/shell-*' },
  shellKeyInReadOnlyHome: { in: 'runtime', path: 'support/own-keys-1' },
  launchInReadOnlyHome: { in: 'runtime', path: 'support/*', life: MONTH },
  /** Private configs and records. A command may leave programs behind that go on reading them. */
  launch: { in: 'state', path: 'launches/*', life: MONTH },
  /** Identity Center ends a sign-in after 90 days at most. */
  encryptedSignIn: { in: 'state', path: 'sign-ins/*.json', life: 4 * MONTH },
  retiredKey: { in: 'state', path: 'retired-keys/*' },
  browserProfile: { in: 'state', path: 'browsers/*' },
  placeNames: { in: 'state', path: 'place-*.json', version: 1 },
  rotation: { in: 'state', path: 'rotation-*.json', version: 1 },
  /** Opens the user's own keys in the undo record of a switched shell, which may stay open for months. */
  shellKey: { in: 'state', path: 'own-keys-1' },
  keychainRevision: { in: 'state', path: 'keychain-revision' },
  recentLabels: { in: 'state', path: 'recent-labels.json', version: 1 },
  /** What `sync --rename` has called each label of one config. A shell may still have the earlier name. */
  renamedLabels: { in: 'state', path: 'renamed-*.json', version: 1 },
  /** Names a credentials file that `export --save` has written, so that `lock` finds it under any variables. */
  savedKeysFile: { in: 'state', path: 'saved-in-*.json', life: MONTH, version: 1 },
  /** It lies beside `awsenv.ini`, so that the guards go wherever that folder is copied or mounted. */
  teams: { in: 'home', path: '.aws/awsenv-teams.json', version: 1 },
  desktopNote: { in: 'home', path: DESKTOP_NOTE },
  /** Shared with the AWS CLI. */
  plainSignIn: { in: 'home', path: '.aws/sso/cache/*.json', hasPlainSecret: true },
} satisfies Record<string, FileKind>;

/** What is added to the name of one of the user's files, for a file that lies beside it. */
export const BESIDE = { temporary: '.awsenv-tmp', nextToken: '.awsenv-next', useRecord: '.awsenv-use' };

export type KindName = keyof typeof KINDS;

export const kindsOfFile = () => Object.entries(KINDS) as [KindName, FileKind][];

/** In the runtime folder, this also makes the folders on the way, and checks that they are the user's. */
export function pathOf(context: BaseEnv, kind: KindName, name = ''): string {
  const row: FileKind = KINDS[kind];
  const folders = row.path.split('/');
  const file = folders.pop()?.replace('*', () => name) ?? '';
  if (row.in !== 'runtime') return join(rootsOf(context, row)[0] ?? '', ...folders, file);
  // Not path.join, which called this often sets V8's optimiser to work, at the cost of a millisecond.
  const folder = folders.reduce((above, one) => claimFolder(above + sep + one), runtimeFolders(context).inUse);
  return file ? folder + sep + file : folder;
}

export function filesOf(context: BaseEnv, kind: KindName): string[] {
  const row: FileKind = KINDS[kind];
  const neighbours = kindsOfFile().filter(([, one]) => one.in === row.in && dirname(one.path) === dirname(row.path));
  const isOfKind = (name: string) => neighbours.find(([, { path }]) => fits(basename(path), name))?.[0] === kind;
  return rootsOf(context, row).flatMap((root) => {
    const folder = join(root, dirname(row.path));
    return (attempt(() => readdirSync(folder)) ?? []).filter(isOfKind).map((name) => join(folder, name));
  });
}

function rootsOf(context: BaseEnv, row: FileKind): string[] {
  return row.in === 'runtime' ? allRuntimeFolders(context) : [row.in === 'state' ? stateFolder(context) : context.home];
}

function fits(pattern: string, name: string): boolean {
  const [start = '', end] = pattern.split('*');
  return end === undefined ? name === start : name.startsWith(start) && name.endsWith(end);
}
