import { isPasted, pastedAccount } from './pasted.js';

/** What a search sees of a label. */
export interface Searchable {
  name: string;
  account?: string | null;
  session?: string;
  description?: string;
}

/** What an ARN or a link becomes. It finds no label that is known to be in another account, whatever that mentions. */
const ACCOUNT_WORD = 'account:';
const isAccountWord = (word: string) => /^account:\d{12}$/.test(word);
/** An alarm's name may have spaces. */
const WORD = /["'`<]?arn:aws[\w-]*:cloudwatch:[\w-]*:\d+:alarm:.*|\S+/g;

/** The lower-case words to search for. */
export function wordsIn(...texts: string[]): string[] {
  return texts.flatMap((text) => text.match(WORD) ?? []).map(asSearchWord);
}

function asSearchWord(word: string): string {
  const account = pastedAccount(word);
  return account ? ACCOUNT_WORD + account : word.toLowerCase();
}

/** The account that one of the words stands for. */
export function accountAmong(words: string[]): string | undefined {
  return words.find(isAccountWord)?.slice(ACCOUNT_WORD.length);
}

/** Such words get no near matches, since no other account is near to the one that was pasted. */
export const havePasted = (words: string[]) => words.some((word) => isAccountWord(word) || isPasted(word));

/** Whether each of the words is part of the label's name, account id, session or description. */
export function holdsWords({ name, account, session = '', description = '' }: Searchable, words: string[]): boolean {
  const text = `${name} ${session} ${description}`.toLowerCase();
  const isIn = (id: string) => (account ? account === id : name.includes(id));
  return words.every((word) =>
    isAccountWord(word)
      ? isIn(word.slice(ACCOUNT_WORD.length))
      : text.includes(word) || (!!account && isPartOfAccount(word, account)),
  );
}

/** The console writes an account id as 1111-2222-3333. */
function isPartOfAccount(word: string, account: string): boolean {
  return /^\d+(-\d+)*$/.test(word) && account.replace(/\D/g, '').includes(word.replaceAll('-', ''));
}
