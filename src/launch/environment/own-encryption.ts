// The user's own values wait in the undo record until the label goes. Every command inherits that record, and an export
// prints it, so they are encrypted there. The file has only what opens them, and so neither alone gives a secret away.

import { existsSync, linkSync } from 'node:fs';
import { dirname } from 'node:path';
import type { BaseEnv, Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { removeFile } from '../../system/files/live-files.js';
import { BESIDE, pathOf } from '../../system/files/own-files.js';
import { readText } from '../../system/files/read.js';
import { parseJsonObject } from '../../system/files/text.js';
import { createPrivateFile, makePrivateFolder, writing } from '../../system/files/write.js';
import { Store } from '../../system/store.js';

const TITLE = 'own keys';

export interface Encrypted {
  keyFile: string;
  text: string;
}

/** Fails where no key can be read or made. */
export function encrypt(base: BaseEnv, variables: Variables): Encrypted {
  const keyFile =
    attempt(() => obtainKeyFile(pathOf(base, 'shellKey'))) ?? obtainKeyFile(pathOf(base, 'shellKeyInReadOnlyHome'));
  return { keyFile, text: storeOf(keyFile).encrypt(TITLE, {}, JSON.stringify(variables)) };
}

/** Undefined where the key is gone or changed, as on another host. */
export function decrypt({ keyFile, text }: Encrypted): Variables | undefined {
  const plain = attempt(() => storeOf(keyFile).decrypt(TITLE, parseJsonObject(text)));
  return plain ? (JSON.parse(plain) as Variables) : undefined;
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
