// SHELLSTACK: words that other tools add to as well. A label's entry may have spaces, so the undo record notes those.

import type { Variables } from '../../system/context.js';
import { readUndoRecord, type UndoRecord } from './undo-record.js';

export type Stack = { text: string } & Pick<UndoRecord, 'longEntries'>;

/** For a launch, which nests. */
export function stackWithNew(env: Variables, title: string): Stack {
  return stackOf(env, [env.SHELLSTACK ?? '', `aws:${title}`], title);
}

/** For a switch, whose entry takes the place of the present one. */
export function stackWithOnly(env: Variables, title: string): Stack {
  const [stack, present] = [` ${env.SHELLSTACK ?? ''} `, ` aws:${env.AWSENV_LAUNCHED} `];
  const start = env.AWSENV_LAUNCHED ? stack.lastIndexOf(present) : -1;
  if (start < 0) return stackWithNew(env, title);
  return stackOf(env, [stack.slice(1, start), `aws:${title}`, stack.slice(start + present.length, -1)], title);
}

function stackOf(env: Variables, parts: string[], title: string): Stack {
  const text = parts.filter(Boolean).join(' ');
  const entries = new Set([...(readUndoRecord(env)?.longEntries ?? []), `aws:${title}`]);
  return { text, longEntries: [...entries].filter((entry) => entry.includes(' ') && text.includes(entry)) };
}

/** The entries of outer launches go too, or the prompt would name an account that the shell is not in. */
export function stackWithNoLabel(env: Variables): string {
  const longestFirst = (readUndoRecord(env)?.longEntries ?? []).toSorted((a, b) => b.length - a.length);
  const words = longestFirst.reduce((text, entry) => text.replaceAll(`${entry} `, 'aws: '), `${env.SHELLSTACK ?? ''} `);
  return words
    .split(' ')
    .filter((word) => !word.startsWith('aws:'))
    .join(' ')
    .trim();
}
