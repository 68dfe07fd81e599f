import { statSync } from 'node:fs';
import type { Whereabouts } from '../context.js';
import { attempt } from '../errors.js';
import { isOwn, runtimeFolder } from './runtime-folder.js';
import { newSessionNote, sessionNoteFile } from './session.js';
import { replaceFile } from './write.js';

/** Lets later runs find this one's runtime folder and keychain. Under sudo -E the home is not ours to steer. */
export function noteSession(context: Whereabouts): void {
  attempt(() => {
    const note = newSessionNote(context, runtimeFolder(context));
    if (!note || !isOwn(statSync(context.home))) return;
    replaceFile(context, sessionNoteFile(context), note);
  });
}
