import { readFileSync, statSync, utimesSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { attempt } from '../../system/errors.js';
import { removeFile } from '../../system/files/live-files.js';
import { tryLock } from '../../system/files/lock.js';
import { filesOf, pathOf } from '../../system/files/own-files.js';
import { configsInUse, sweep } from '../../system/files/sweep.js';
import { replaceFile } from '../../system/files/write.js';
import { HAS_PROC } from '../../system/platform.js';
import { MINUTE } from '../../system/time.js';
import type { LaunchRecord } from '../record.js';
import type { Launch } from '../types.js';
import { setEditAside } from './edits.js';
import { configForOneRun, isOfEach, writeForOneRun } from './for-each.js';

// A command may leave programs behind that go on reading its private config. So these files lie where neither the
// launcher's end nor a temp cleaner removes them. Each is named by its content, so that launches do not pile them up.

/** A slot keeps this many earlier copies, for programs that cannot be seen from here. */
const EARLIER_COPIES = 2;

export function keepFile(context: Context, kind: string, content: string): string {
  const name = `${kind}-${digest(content)}`;
  try {
    return keepAt(context, pathOf(context, 'launch', name), content);
  } catch {
    // A read-only home still launches.
    return keepAt(context, pathOf(context, 'launchInReadOnlyHome', name), content);
  }
}

/** The file through which a private config leads back to the launch. */
export function keepRecord({ plan: { context }, isOneOfMany }: Launch, record: LaunchRecord): string {
  return (isOneOfMany ? writeForOneRun : keepFile)(context, 'launch', JSON.stringify(record));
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
 * gives undefined for one that will not do. `recordFile` is the launch's, if the config names it.
 */
export function acquireConfigFile(
  { plan: { context }, isOneOfMany }: Launch,
  kind: string,
  contentFor: (slot: number) => Buffer[] | undefined,
  recordFile = '',
): ConfigLease {
  for (let slot = 1; ; slot++) {
    const name = `${kind}-${slot}`;
    const isLeftInUse = configsInUse().some((file) => basename(file).startsWith(`${name}-`) && isKept(context, file));
    const lock = isLeftInUse ? undefined : tryLock(context, `${pathOf(context, 'launch')} ${name}`);
    if (!lock || 'holder' in lock) continue;
    try {
      const content = contentFor(slot);
      if (content === undefined) {
        lock.release();
        continue;
      }
      const { file, release: releaseFile } = (isOneOfMany ? configForOneRun : keepConfig)(
        context,
        name,
        content,
        recordFile,
      );
      const release = () => {
        releaseFile();
        lock.release();
      };
      return { file, slot, launchId: `${process.pid}-${Date.now()}-${++leases}`, release };
    } catch (error) {
      lock.release();
      throw error;
    }
  }
}

function keepConfig(context: Context, slotName: string, pieces: Buffer[], recordFile: string) {
  const content = Buffer.concat(pieces).toString();
  const file = keepFile(context, slotName, content);
  attempt(() => removeEarlierCopies(context, slotName, file, recordFile));
  return { file, release: () => void attempt(() => keepAt(context, file, content)) };
}

/** Only Linux shows that no program reads a slot's copies. Elsewhere, those of another label or folder stay. */
function removeEarlierCopies(context: Context, slotName: string, present: string, recordFile: string): void {
  const ofSlot = new RegExp(`^${slotName}-\\w+$`);
  const earlier = [...filesOf(context, 'launch'), ...filesOf(context, 'launchInReadOnlyHome')]
    .filter((file) => file !== present && ofSlot.test(basename(file)))
    .filter((file) => HAS_PROC || textOf(file)?.includes(basename(recordFile)))
    .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  for (const file of earlier.slice(EARLIER_COPIES)) {
    noticeEdit(context, file);
    [file, noteOfEdit(file)].forEach(removeFile);
  }
}

/** Says once that a command has edited a private config. The edit stays in force until the file is written again. */
export function noticeEdit(context: Context, file: string | undefined): void {
  const found = file && isKept(context, file) && !isOfEach(file) ? textOf(file) : undefined;
  if (!file || found === undefined) return;
  const edit = digest(found);
  if (file.endsWith(`-${edit}`) || textOf(noteOfEdit(file)) === edit) return;
  setEditAside(context, file, found, 'config');
  replaceFile(context, noteOfEdit(file), edit);
}

const noteOfEdit = (file: string) => `${file}.said`;
const textOf = (file: string) => attempt(() => readFileSync(file, 'utf8'));

/** Notes that a file is still needed. Not each time, since a switched shell takes a new time for a sign of an edit. */
export function touchKeptFile(context: Context, file: string | undefined): void {
  if (!file || !isKept(context, file)) return;
  attempt(() => Date.now() - statSync(file).mtimeMs > 10 * MINUTE && utimesSync(file, new Date(), new Date()));
}

export function isKept(context: Context, file: string): boolean {
  const folder = dirname(file);
  return folder === pathOf(context, 'launch') || folder === attempt(() => pathOf(context, 'launchInReadOnlyHome'));
}

function keepAt(context: Context, file: string, content: string): string {
  if (textOf(file) === content) {
    attempt(() => utimesSync(file, new Date(), new Date()));
    return file;
  }
  noticeEdit(context, file);
  replaceFile(context, file, content);
  removeFile(noteOfEdit(file));
  sweep(context);
  return file;
}
