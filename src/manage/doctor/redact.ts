import { sep } from 'node:path';
import type { Context } from '../../system/context.js';
import { hideSecrets } from '../../system/secrets.js';

/** Hides what names a person, an organisation or an account. Secrets never get this far. */
export function redact({ home }: Context, line: string): string {
  return hideSecrets(home.length > 1 ? line.replaceAll(home + sep, `~${sep}`) : line)
    .replace(/(?<=\b(?:AKIA|ASIA))\w{8,}/g, '…')
    .replace(/(?<=https?:\/\/)[^\s,]*[^\s,.:]/g, '…')
    .replace(/(?<=:(?:mfa|user|assumed-role)\/)[^\s,]+/g, '…')
    .replace(/[\w.+-]+@[\w-]+(\.[\w-]+)+/g, '…@…')
    .replace(/(?<!\d)\d{8}(?=\d{4}(?!\d))/g, '********');
}
