// The folder of `--only`. It can be mounted anywhere, and its readers need neither awsenv nor a port.

import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Credentials, Plan } from '../../credentials/types.js';
import { valueOf } from '../../profiles/entry.js';
import { formatHeader, formatSection } from '../../profiles/formats/aws-file.js';
import { configIn, credentialsName } from '../../profiles/only-folder.js';
import type { Context } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { newLivePath, removeLiveFile, SAVED_KEYS } from '../../system/files/live-files.js';
import { makePrivateFolder, replaceRuntimeFile, writing } from '../../system/files/write.js';
import { IS_WINDOWS } from '../../system/platform.js';
import { cmdExe } from '../../system/processes/programs.js';
import { joinForClients } from '../../system/processes/short-paths.js';
import { clientSettings } from '../environment/client-settings.js';
import { renderProcess } from '../environment/export-formats.js';
import { setEditAside } from '../private-config/edits.js';

/** A label, and the names that it has in the folder's config. */
export interface FolderProfile {
  plan: Plan;
  names: string[];
}

/** `[default]` is bare already, and a second word or a bracket could make another kind of header. */
const NO_BARE_HEADER = /^default$|[\s[\]]/;

export class OnlyFiles {
  readonly folder: string;
  /** Stands for the user's credentials file. */
  readonly emptyFile: string;
  private readonly configText: string;

  constructor(
    private readonly context: Context,
    profiles: FolderProfile[],
  ) {
    this.folder = newLivePath(context, 'only');
    this.emptyFile = newLivePath(context, SAVED_KEYS);
    const sections = profiles.flatMap((profile, number) => sectionsOf(profile, this.lineFor(number)));
    this.configText = [...new Set(sections)].join('\n');
  }

  /** Writes what is missing or wrong, as after a temp cleaner. Only the parent is private, so any user can read these. */
  put(number: number, credentials: Credentials): void {
    const { context, folder, emptyFile } = this;
    if (!existsSync(emptyFile)) replaceRuntimeFile(context, emptyFile, '');
    if (!existsSync(configIn(folder))) {
      makePrivateFolder(folder);
      writing(folder, () => chmodSync(folder, 0o755));
      replaceRuntimeFile(context, configIn(folder), this.configText, 0o644);
    }
    const [file, text] = [join(folder, credentialsName(number)), `${renderProcess(credentials).join('\n')}\n`];
    if (textOf(file) !== text) replaceRuntimeFile(context, file, text, 0o644);
  }

  remove(): void {
    const [config, saved] = [textOf(configIn(this.folder)), textOf(this.emptyFile)];
    if (config && config !== this.configText) setEditAside(this.context, configIn(this.folder), config, 'config');
    if (saved) setEditAside(this.context, this.emptyFile, saved, 'credentials file');
    [this.folder, this.emptyFile].forEach(removeLiveFile);
  }

  /** botocore starts the line with no shell. A container may have the folder anywhere, or as its ~/.aws. */
  private lineFor(number: number): string {
    const { context, folder } = this;
    const name = credentialsName(number);
    if (!IS_WINDOWS) return `sh -c 'f=\${AWS_CONFIG_FILE:-$HOME/.aws/config} && cat "\${f%/*}/${name}"'`;
    return joinForClients(context, [cmdExe(context), '/d', '/c', 'type', join(folder, name)]);
  }
}

const textOf = (file: string) => attempt(() => readFileSync(file, 'utf8'));

function sectionsOf({ plan, names }: FolderProfile, line: string): string[] {
  const source = { file: '', value: line };
  const settings = clientSettings(plan).set('credential_process', source);
  const services = valueOf(settings, 'services');
  return [
    ...names.map((name) => formatSection(formatHeader('config', name), settings)),
    // For the Java SDK v1, which wants bare headers. Without the spaces, the JavaScript SDK v2 fails on a repeated name.
    ...names.flatMap((name) =>
      NO_BARE_HEADER.test(name) ? [] : formatSection(`[ ${name} ]`, [['credential_process', source]]),
    ),
    ...(services ? [formatSection(formatHeader('config', services, 'services'), plan.services)] : []),
  ];
}
