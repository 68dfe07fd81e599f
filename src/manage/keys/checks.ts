// What can be told about a label and a key from their text alone.

import { isFormerDefault } from '../../profiles/default-profile.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import { Failure } from '../../system/errors.js';
import { BadAnswer } from '../../system/terminal/questions.js';
import { printable } from '../../system/terminal/wording.js';

/** A new label must read back the same from a credentials file and from a command line. */
export function checkNewLabel(label: string, wayOut = 'Choose another.'): void {
  const refuse = (why: string) => new Failure(`"${label}" cannot be a label: ${why}`, wayOut);
  if (label === 'DEFAULT' || isFormerDefault(label)) throw refuse('that name is reserved');
  if (/^($|[-/]|profile\s)/.test(label)) throw refuse('it is empty, or starts with -, / or "profile "');
  if (label !== printable(label).trim() || /[[\]]/.test(label)) {
    throw refuse('it has a bracket, a control character or an outer space');
  }
}

/** `what` names the key in an error, which never shows any of it. */
export function checkKeyPair(keys: KeyPair, what: string): KeyPair {
  const [accessKeyId, secretAccessKey] = [keys.accessKeyId.trim(), keys.secretAccessKey.trim()];
  const refuse = (why: string) =>
    new BadAnswer(`${what} ${why}`, 'Nothing was stored. Take the key again from where it was issued.');
  if (!accessKeyId || !secretAccessKey) throw refuse(`has no ${accessKeyId ? 'secret' : 'id'}`);
  if (/[^!-~]|["']/.test(accessKeyId + secretAccessKey) || /^[#;]/.test(secretAccessKey) || /^[#;]/.test(accessKeyId)) {
    throw refuse('has a space, a quote or another character that keys do not have');
  }
  if (/^AKIA[A-Z0-9]{16}$/.test(secretAccessKey)) throw refuse('has its id in the place of its secret');
  if (accessKeyId.startsWith('ASIA')) throw refuse('is temporary, and only long-term keys are stored');
  return { accessKeyId, secretAccessKey };
}
