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
  const { longEntries = [], earlier = [] } = readUndoRecord(env) ?? {};
  const longestFirst = [...longEntries, ...earlier.map(({ label }) => `aws:${label}`)].sort(
    (a, b) => b.length - a.length,
  );
  const words = longestFirst.reduce((text, entry) => text.replaceAll(`${entry} `, 'aws: '), `${env.SHELLSTACK ?? ''} `);
  return words
    .split(' ')
    .filter((word) => !word.startsWith('aws:'))
    .join(' ')
    .trim();
}

export function hasEntryOfLaunch({ SHELLSTACK = '', AWSENV_LAUNCHED = '' }: Variables): boolean {
  return ` ${SHELLSTACK} `.includes(` aws:${AWSENV_LAUNCHED} `);
}

/** The other tools' words as they are now, with the labels' entries as they stand in `right`. */
export function stackWithEntriesOf(right: Variables, env: Variables): string | undefined {
  const [others, wanted] = [stackWithNoLabel(env), entriesOf(right)];
  if (entriesOf(env) === wanted) return env.SHELLSTACK;
  return (others === stackWithNoLabel(right) ? right.SHELLSTACK : `${others} ${wanted}`.trim()) || undefined;
}

function entriesOf(env: Variables): string {
  const others = stackWithNoLabel(env).split(' ');
  const words = (env.SHELLSTACK ?? '').split(' ');
  return words.filter((word) => !others.includes(word)).join(' ');
}
