import { readFileSync, utimesSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { attempt } from '../../system/errors.js';
import { removeFile } from '../../system/files/live-files.js';
import { tryLock } from '../../system/files/lock.js';
import { pathOf } from '../../system/files/own-files.js';
import { configsInUse, sweep } from '../../system/files/sweep.js';
import { replaceFile } from '../../system/files/write.js';
import { valuesInOtherProcesses } from '../../system/processes/owners.js';
import { say } from '../../system/terminal/output.js';
import type { Launch } from '../prepare.js';

// A command may leave programs behind that go on reading its private config. So these files lie where neither the
// launcher's end nor a temp cleaner removes them. Each is named by its content, so that launches do not pile them up.

export function keepFile(context: Context, kind: string, content: string): string {
  const name = `${kind}-${digest(content)}`;
  try {
    return keepAt(context, pathOf(context, 'launch', name), content);
  } catch {
    // A read-only home still launches.
    return keepAt(context, pathOf(context, 'launchInReadOnlyHome', name), content);
  }
}

let leases = 0;

export interface ConfigLease {
  file: string;
  slot: number;
  /** Tells this use of the file from every other. */
  launchId: string;
  /** Says what became of an edit, and frees the file for a later launch. */
  release: () => void;
}

/**
 * A config file that no other launch is using, so that an edit to it reaches none. Slots count from 1, and `contentFor`
 * gives undefined for one that will not do.
 */
export function acquireConfigFile(
  { plan: { context }, isOneOfMany }: Launch,
  kind: string,
  contentFor: (slot: number) => string | undefined,
): ConfigLease {
  for (let slot = 1; ; slot++) {
    const name = `${kind}-${slot}`;
    const isLeftInUse = configsInUse().some((file) => file.startsWith(pathOf(context, 'launch', `${name}-`)));
    const lock = isLeftInUse ? undefined : tryLock(context, `${lastingFolder(context)} ${name}`);
    if (!lock || 'holder' in lock) continue;
    try {
      const content = contentFor(slot);
      if (content === undefined) {
        lock.release();
        continue;
      }
      const file = keepFile(context, name, content);
      const release = () => {
        attempt(() => keepAt(context, file, content));
        if (isOneOfMany && !valuesInOtherProcesses('AWS_CONFIG_FILE').includes(file)) removeFile(file);
        lock.release();
      };
      return { file, slot, launchId: `${process.pid}-${Date.now()}-${++leases}`, release };
    } catch (error) {
      lock.release();
      throw error;
    }
  }
}

/** Notes that a file is still needed. */
export function touchKeptFile(context: Context, file: string | undefined): void {
  const isKept = (path: string) =>
    [lastingFolder(context), pathOf(context, 'launchInReadOnlyHome')].includes(dirname(path));
  attempt(() => file && isKept(file) && utimesSync(file, new Date(), new Date()));
}

const lastingFolder = (context: Context) => pathOf(context, 'launch');

function keepAt(context: Context, file: string, content: string): string {
  const found = attempt(() => readFileSync(file, 'utf8'));
  if (found === content) {
    touchKeptFile(context, file);
    return file;
  }
  if (found !== undefined) {
    const edited = `${file}.edited-${Date.now()}`;
    replaceFile(context, edited, found);
    say(
      `warning: a command edited its private copy of the config. Your own config is unchanged, and the edited copy is ${edited}`,
    );
  }
  replaceFile(context, file, content);
  sweep(context);
  return file;
}
