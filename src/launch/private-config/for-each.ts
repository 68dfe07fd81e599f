// `each` may start a thousand launches. Their files go when they end, so they need neither the name that a later launch
// would look for, nor the flush to the disk. Both would cost more with every profile in the config.

import { readFileSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Context } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { removeFile } from '../../system/files/live-files.js';
import { pathOf } from '../../system/files/own-files.js';
import { createPrivateFile, makePrivateFolder } from '../../system/files/write.js';
import { ownerTag, valuesInOtherProcesses } from '../../system/processes/owners.js';
import { setEditAside } from './edits.js';

const MARK = '-each.';
let serial = 0;

export const isOfEach = (file: string) => basename(file).includes(MARK);

export function writeForOneRun(context: Context, kind: string, content: string | Buffer[]): string {
  const name = `${kind}${MARK}${ownerTag()}.${Date.now()}.${++serial}`;
  const write = (file: string) => {
    makePrivateFolder(dirname(file));
    createPrivateFile(file, content);
    return file;
  };
  return attempt(() => write(pathOf(context, 'launch', name))) ?? write(pathOf(context, 'launchInReadOnlyHome', name));
}

/** Gives the file, and what removes it with its record, unless the command has left a program that reads them. */
export function configForOneRun(context: Context, kind: string, content: Buffer[], recordFile: string) {
  const file = writeForOneRun(context, kind, content);
  const stampOf = () => attempt(() => [statSync(file)].map(({ ctimeMs, size }) => `${ctimeMs} ${size}`).join());
  const written = stampOf();
  const release = () => {
    const found = stampOf() === written ? undefined : attempt(() => readFileSync(file));
    if (found && !found.equals(Buffer.concat(content))) setEditAside(context, file, found.toString(), 'config');
    if (!valuesInOtherProcesses('AWS_CONFIG_FILE').includes(file)) [file, recordFile].forEach(removeFile);
  };
  return { file, release };
}
