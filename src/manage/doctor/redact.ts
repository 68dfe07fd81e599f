import { sep } from 'node:path';
import type { Context } from '../../system/context.js';
import { hideSecrets } from '../../system/secrets.js';

/** The made-up values in awsenv's own hints. */
const EXAMPLES = [
  /(?<=Write it like )(?:account = [\d, ]+|\S+)/,
  /(?<=such as )\[\*-prod-\*, live, 123456789012\]/,
  /arn:aws:iam::(?:ACCOUNT|123456789012):\w+\/NAME\b/,
  /http:\/\/(?:USER:PASSWORD@)?HOST:PORT\b/,
  /https:\/\/NAME\.awsapps\.com\/start\b/,
];
const EXAMPLE = new RegExp(`(${EXAMPLES.map(({ source }) => source).join('|')})`);

/** Hides what names a person, an organisation or an account. Secrets never get this far. */
export function redact({ home }: Context, line: string): string {
  // A shell expands ~ only outside quotes.
  const withoutHome = home.length > 1 ? line.replaceAll(`'${home}/`, `~/'`).replaceAll(home + sep, `~${sep}`) : line;
  const pieces = hideSecrets(withoutHome).split(EXAMPLE);
  return pieces.map((piece, index) => (index % 2 === 1 ? piece : hideNames(piece))).join('');
}

function hideNames(text: string): string {
  return text
    .replace(/(?<=\b(?:AKIA|ASIA))\w{8,}/g, '…')
    .replace(/(?<=https?:\/\/)[^\s,]*[^\s,.:]/g, '…')
    .replace(/(?<=:(?:mfa|user|assumed-role)\/)[^\s,]+/g, '…')
    .replace(/[\w.+-]+@[\w-]+(\.[\w-]+)+/g, '…@…')
    .replace(/(?<!\d)\d{8}(?=\d{4}(?!\d))/g, '********');
}
