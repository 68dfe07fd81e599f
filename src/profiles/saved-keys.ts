// The line that marks the keys of `export --save`: `1:KEY:SIGN-INS:LABEL`. KEY is a digest of the key's id and secret,
// so it shows when another tool has put its own there. SIGN-INS has digests too, with commas between them.

import { digest } from '../system/digest.js';
import { attempt } from '../system/errors.js';
import { valueOf, type Settings } from './entry.js';
import { KEY_ID, SAVED_STAMP, SECRET_KEY } from './settings.js';

/** Where saved keys came from. */
export interface SavedFrom {
  label: string;
  /** Each as `signInMark` gives it. */
  signIns: string[];
}

const STAMP = /^1:(\w+):([\w,]*):(\S+)$/;

const short = (text: string) => digest(text).slice(0, 8);

/** A sign-in may be named by a URL, and some readers of the file stumble over its characters. */
export const signInMark = short;

/** A quick look at a file's text, before any of it is parsed. */
export const mentionsSavedKeys = (text = '') => new RegExp(SAVED_STAMP, 'i').test(text);

export function savedStamp(keyId: string, secret: string, { label, signIns }: SavedFrom): string {
  return `1:${short(`${keyId} ${secret}`)}:${signIns.join()}:${encodeURI(label)}`;
}

/** Undefined unless these are the very keys that awsenv saved. */
export function savedFrom(settings: Settings | undefined): SavedFrom | undefined {
  const value = (key: string) => (settings && valueOf(settings, key)) ?? '';
  const [, key, signIns = '', label = ''] = STAMP.exec(value(SAVED_STAMP)) ?? [];
  if (!key || key !== short(`${value(KEY_ID)} ${value(SECRET_KEY)}`)) return undefined;
  return { label: attempt(() => decodeURI(label)) ?? label, signIns: signIns.split(',') };
}
