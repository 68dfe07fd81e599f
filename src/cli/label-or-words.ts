import { Catalogue } from '../profiles/catalogue.js';
import type { Context } from '../system/context.js';

/** Does the work with the label that the words are. Where they are none, the user picks one that holds them. */
export async function withLabelOrPick<T>(
  context: Context,
  words: string[],
  work: (label: string) => Promise<T>,
): Promise<T> {
  const [word, ...more] = words;
  if (word !== undefined && more.length === 0) {
    try {
      // Looking the label up first would open an encrypted place twice.
      return await work(word);
    } catch (error) {
      const { UnknownLabel } = await import('../profiles/missing-label.js');
      if (!(error instanceof UnknownLabel) || error.label !== word) throw error;
    }
  }
  const { pickInPlaceOfLabel, pickLabel } = await import('./picker.js');
  return work(await (word === undefined ? pickLabel : pickInPlaceOfLabel)(new Catalogue(context), words));
}
