import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { BaseEnv } from '../context.js';
import { attempt } from '../errors.js';
import { newDesktopNote, readDesktopNote } from './desktop-env.js';
import { pathOf } from './own-files.js';
import { isOwn, isOwnFolder, runtimeFolders } from './runtime-folder.js';
import { replaceFile } from './write.js';

/**
 * Lets later runs find this run's runtime folder and screen, and the bus on which its keychain has answered. Another
 * user's home, as under sudo -E, is left alone.
 */
export function saveDesktopEnv(context: BaseEnv, answeredBus?: string): void {
  attempt(() => {
    const folder = runtimeFolders(context).usual;
    const note = newDesktopNote(context, folder, answeredBus);
    if (!note || !isOwn(statSync(context.home))) return;
    const former = readDesktopNote(context).runtimeFolder;
    replaceFile(context, pathOf(context, 'desktopNote'), note);
    readDesktopNote(context, true);
    // Once the note has changed, `lock` no longer finds the credentials in the former folder.
    if (former && former !== folder && isOwnFolder(former)) rmSync(join(former, 'cache'), { recursive: true });
  });
}
