// The keys that a user had in a shell's variables wait in the undo record until the label goes. Every command inherits
// that record, so they are encrypted there. The file has only what opens them, and so neither alone gives a key away.

import { existsSync, linkSync } from 'node:fs';
import { dirname } from 'node:path';
import { isIdentityVariable, PROFILE_VARIABLES } from '../../profiles/identity-variables.js';
import { pickVariables, type Context, type Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { removeFile } from '../../system/files/live-files.js';
import { BESIDE, pathOf } from '../../system/files/own-files.js';
import { readText } from '../../system/files/read.js';
import { parseJsonObject } from '../../system/files/text.js';
import { createPrivateFile, makePrivateFolder, writing } from '../../system/files/write.js';
import { Store } from '../../system/store.js';
import { say } from '../../system/terminal/output.js';
import { withEarlierIdentity } from '../environment/layers.js';
import type { OwnValues } from '../environment/undo-record.js';

const TITLE = 'own keys';

export function seal(context: Context, own: OwnValues): OwnValues {
  const secrets = pickVariables(own.variables, (name) => isIdentityVariable(name) && !PROFILE_VARIABLES.includes(name));
  if (Object.keys(secrets).length === 0) return own;
  const keyFile =
    attempt(() => obtainKeyFile(pathOf(context, 'shellKey'))) ??
    obtainKeyFile(pathOf(context, 'shellKeyInReadOnlyHome'));
  return { ...own, sealed: { keyFile, text: storeOf(keyFile).encrypt(TITLE, {}, JSON.stringify(secrets)) } };
}

export function unseal({ variables, sealed }: OwnValues): OwnValues {
  if (!sealed) return { variables };
  const text = attempt(() => storeOf(sealed.keyFile).decrypt(TITLE, parseJsonObject(sealed.text)));
  if (text) return { variables: withEarlierIdentity(variables, JSON.parse(text) as Variables) };
  say(
    `warning: ${sealed.keyFile} is gone or changed, so the keys that this shell had cannot come back; set them again`,
  );
  return { variables };
}

const storeOf = (keyFile: string) => new Store('run', Buffer.from(readText(keyFile) ?? '', 'hex'));

/** A link appears whole, and fails where another shell has been first. */
function obtainKeyFile(file: string): string {
  if (!existsSync(file)) {
    const temporary = `${file}.${process.pid}${BESIDE.temporary}`;
    makePrivateFolder(dirname(file));
    createPrivateFile(temporary, process.getBuiltinModule('node:crypto').randomBytes(32).toString('hex'));
    attempt(() => linkSync(temporary, file));
    removeFile(temporary);
  }
  writing(file, () => storeOf(file).encrypt(TITLE, {}, ''));
  return file;
}
