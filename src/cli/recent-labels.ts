import type { Context } from '../system/context.js';
import { attempt } from '../system/errors.js';
import { noteOf } from '../system/files/notes.js';

const MOST_REMEMBERED = 20;

/** The labels that were lately picked, switched to or opened as a shell, the latest first. */
export function recentLabels(context: Context): string[] {
  const { labels } = noteOf(context, 'recentLabels').read() ?? {};
  return Array.isArray(labels) ? labels.filter((label) => typeof label === 'string') : [];
}

/** The list only orders the picker, so a home that cannot be written is no failure. */
export function rememberLabel(context: Context, label: string): void {
  const known = recentLabels(context);
  if (known[0] === label || context.only) return;
  const labels = [...new Set([label, ...known])].slice(0, MOST_REMEMBERED);
  attempt(() => noteOf(context, 'recentLabels').write({ labels }));
}
