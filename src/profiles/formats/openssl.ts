import { createDecipheriv, createHash, pbkdf2Sync } from 'node:crypto';
import type { Context } from '../../system/context.js';
import { AnswerNeeded, attempt, Failure } from '../../system/errors.js';
import { decodeText } from '../../system/files/text.js';
import { ask } from '../../system/terminal/questions.js';

const TRIES = 3;
const KEY_BYTES = 32;
const KEY_AND_IV_BYTES = 48;

/** Asks for the password of a file made by `openssl aes-256-cbc -a -salt`, and decrypts it in memory. */
export async function unlockOpensslFile(
  context: Context,
  file: string,
  bytes: Buffer,
  mayAsk: boolean,
): Promise<string> {
  const isSalted = (data: Buffer) => data.toString('latin1', 0, 8) === 'Salted__';
  const data = isSalted(bytes) ? bytes : Buffer.from(decodeText(bytes, file), 'base64');
  if (!isSalted(data) || data.length < 32 || data.length % 16 !== 0) {
    throw new Failure(
      `cannot decrypt ${file}: it is cut short, or was not made by openssl aes-256-cbc -a -salt`,
      'Restore it from a backup, or move it away.',
    );
  }
  const otherwise = { need: `${file} needs its password`, wayOut: 'Launch the label once in a terminal to unlock it.' };
  if (!mayAsk) throw new AnswerNeeded(otherwise.need, otherwise.wayOut);

  for (let tried = 1; tried <= TRIES; tried++) {
    const complaint = tried > 1 ? 'Wrong password. Try again.' : undefined;
    const password = await ask(context, { prompt: `Password for ${file}: `, hidden: true, complaint, otherwise });
    const text = decrypt(data, password, file);
    if (text !== undefined) return text;
  }
  throw new Failure(
    `cannot decrypt ${file}: wrong password`,
    'If it was encrypted with -iter or another cipher, encrypt it again with openssl aes-256-cbc -a -salt -pbkdf2.',
  );
}

// The file does not say how its key was derived: by MD5 before OpenSSL 1.1, by SHA-256 since, or with -pbkdf2.
function decrypt(data: Buffer, password: string, file: string): string | undefined {
  const salt = data.subarray(8, 16);
  const derivations = [
    () => pbkdf2Sync(password, salt, 10_000, KEY_AND_IV_BYTES, 'sha256'),
    () => stretch('sha256', password, salt),
    () => stretch('md5', password, salt),
  ];
  for (const derive of derivations) {
    const text = attempt(() => {
      const material = derive();
      const cipher = createDecipheriv('aes-256-cbc', material.subarray(0, KEY_BYTES), material.subarray(KEY_BYTES));
      return decodeText(Buffer.concat([cipher.update(data.subarray(16)), cipher.final()]), file);
    });
    if (text !== undefined && looksLikeText(text)) return text;
  }
  return undefined;
}

/** OpenSSL's EVP_BytesToKey with one round. */
function stretch(algorithm: string, password: string, salt: Buffer): Buffer {
  let block = Buffer.alloc(0);
  let material = block;
  while (material.length < KEY_AND_IV_BYTES) {
    block = createHash(algorithm).update(block).update(password).update(salt).digest();
    material = Buffer.concat([material, block]);
  }
  return material.subarray(0, KEY_AND_IV_BYTES);
}

// The format has no checksum, and one wrong key in 256 leaves valid padding on random bytes.
function looksLikeText(text: string): boolean {
  return text.replace(/[\t\n -~]+/g, '').length <= text.length / 4 || /aws_access_key/i.test(text);
}
