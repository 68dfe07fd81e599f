// `--only`: one identity in a folder that can be mounted. Its readers need neither awsenv nor a port.

import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { restrictionOf } from '../../credentials/guards/only.js';
import type { Credentials } from '../../credentials/types.js';
import { valueOf } from '../../profiles/entry.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import type { Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { attempt, Failure, Unwritable, withHint } from '../../system/errors.js';
import { newLivePath, removeLiveFile } from '../../system/files/live-files.js';
import { pathOf } from '../../system/files/own-files.js';
import { makePrivateFolder, replaceRuntimeFile, writing } from '../../system/files/write.js';
import { IS_WINDOWS } from '../../system/platform.js';
import { cmdExe } from '../../system/processes/programs.js';
import { joinWords } from '../../system/processes/words.js';
import { report } from '../../system/terminal/output.js';
import { clientSettings } from '../environment/client-settings.js';
import { renderProcess } from '../environment/export-formats.js';
import type { Delivery, Launch } from '../types.js';
import type { LaunchRecord } from '../record.js';
import { bareNameOf } from '../private-config/client-view.js';
import { CredentialKeeper } from '../renewal/credential-keeper.js';
import { setEditAside } from '../private-config/edits.js';
import { keepFile } from '../private-config/kept-files.js';
import { formatSection } from '../private-config/private-config.js';
import { profileVariables, refuseEnvironmentKeys } from './by-profile.js';

/** botocore starts the line with no shell. A container may have the folder anywhere, or as its ~/.aws. */
const PRINT_BESIDE_CONFIG = `sh -c 'f=\${AWS_CONFIG_FILE:-$HOME/.aws/config} && cat "\${f%/*}/credentials.json"'`;

export function deliverByFolder(launch: Launch, record: LaunchRecord): Delivery {
  const { plan } = launch;
  const { context } = plan;
  refuseEnvironmentKeys(plan);
  try {
    const files = new OnlyFiles(launch);
    const recordFile = keepFile(context, 'launch', JSON.stringify(record));
    files.write(launch.credentials);
    const keeper = new CredentialKeeper(context, recordFile, launch.credentials, {
      take: (renewed) => files.write(renewed),
      failed: ({ message, hint }) =>
        report(new Failure(`cannot renew ${plan.title}, and will keep trying: ${message}`, hint)),
    });
    const { identity, settings } = profileVariables(plan, {
      AWS_CONFIG_FILE: files.config,
      AWS_SHARED_CREDENTIALS_FILE: files.empty,
    });
    return {
      identity: { ...identity, AWSENV_FOLDER: files.folder, AWSENV_ONLY: restrictionOf(plan) },
      settings,
      end() {
        keeper.stop();
        files.remove();
      },
    };
  } catch (error) {
    const hint = '--only needs a folder that it can write. Start awsenv outside the sandbox, or leave the option out.';
    throw error instanceof Unwritable ? withHint(error, hint) : error;
  }
}

class OnlyFiles {
  readonly folder: string;
  readonly config: string;
  /** Stands for the user's credentials file. */
  readonly empty: string;
  private readonly context: Context;
  private readonly configText: string;

  constructor(launch: Launch) {
    this.context = launch.plan.context;
    this.folder = newLivePath(this.context, 'only');
    this.config = join(this.folder, 'config');
    this.empty = newLivePath(this.context, 'empty');
    this.configText = configOf(launch, this.folder);
  }

  /** Also brings back what a temp cleaner has taken. Only the parent is private, so a container's user can read these. */
  write(credentials: Credentials): void {
    const { context, folder, config, empty } = this;
    if (!existsSync(empty)) replaceRuntimeFile(context, empty, '');
    if (!existsSync(config)) {
      makePrivateFolder(folder);
      writing(folder, () => chmodSync(folder, 0o755));
      replaceRuntimeFile(context, config, this.configText, 0o644);
    }
    replaceRuntimeFile(context, join(folder, 'credentials.json'), `${renderProcess(credentials).join('\n')}\n`, 0o644);
  }

  remove(): void {
    attempt(() => this.keepEdit(this.config, this.configText, 'config'));
    attempt(() => this.keepEdit(this.empty, '', 'credentials file'));
    [this.folder, this.empty].forEach(removeLiveFile);
  }

  private keepEdit(file: string, written: string, what: 'config' | 'credentials file'): void {
    const found = readFileSync(file, 'utf8');
    if (found === written) return;
    setEditAside(
      this.context,
      pathOf(this.context, 'launch', `${basename(file)}.edited-${digest(found)}`),
      found,
      what,
    );
  }
}

function configOf({ catalogue, plan }: Launch, folder: string): string {
  const line = IS_WINDOWS
    ? joinWords([cmdExe(plan.context), '/d', '/c', 'type', join(folder, 'credentials.json')])
    : PRINT_BESIDE_CONFIG;
  const settings = clientSettings(plan).set('credential_process', { file: '', value: line });
  const names = new Set(['default', bareNameOf(plan) ?? 'default']);
  const sections = [...names].map((name) => formatSection(formatHeader('config', name), settings));
  const services = valueOf(settings, 'services');
  const endpoints = services && catalogue.aws.config.entry(services, 'services')?.settings;
  if (endpoints) sections.push(formatSection(formatHeader('config', services, 'services'), endpoints));
  return sections.join('\n');
}
