/** What a search sees of a label. */
export interface Searchable {
  name: string;
  account?: string | null;
  session?: string;
  description?: string;
}

export function wordsIn(...texts: string[]): string[] {
  return texts.join(' ').toLowerCase().match(/\S+/g) ?? [];
}

/** Whether each of the lower-case words is part of the label's name, account id, session or description. */
export function holdsWords({ name, account, session = '', description = '' }: Searchable, words: string[]): boolean {
  const text = `${name} ${session} ${description}`.toLowerCase();
  return words.every((word) => text.includes(word) || (!!account && isPartOfAccount(word, account)));
}

/** The console writes an account id as 1111-2222-3333. */
function isPartOfAccount(word: string, account: string): boolean {
  return /^\d+(-\d+)*$/.test(word) && account.replace(/\D/g, '').includes(word.replaceAll('-', ''));
}
