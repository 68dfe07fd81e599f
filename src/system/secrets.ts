/** A secret access key, or the longer run of a token. A path has its dots and dashes, and a word has no digits. */
const SECRET_SHAPE = /(?<![\w/+.~-])(?:[A-Za-z0-9/+]{40}|[A-Za-z0-9/+]{100,}=*)(?![\w/+-]|\.\w)/g;

const isMixed = (text: string) => /[a-z]/.test(text) && /[A-Z].*[A-Z].*[A-Z].*[A-Z]/.test(text);

/** The last guard of every message, for a secret that was pasted where a name or a path belongs. */
export function hideSecrets(text: string): string {
  if (text.length < 40) return text;
  return text.replace(SECRET_SHAPE, (found) => (isMixed(found) ? '(a value that looks like a secret)' : found));
}

export function looksLikeSecret(text: string): boolean {
  return hideSecrets(text) !== text;
}
