import { constants, fstatSync, lstatSync, readdirSync, type Stats } from 'node:fs';
import { attempt } from '../../system/errors.js';
import { HAS_PROC, IS_WINDOWS } from '../../system/platform.js';
import { SECOND } from '../../system/time.js';

const FOLDER = HAS_PROC ? '/proc/self/fd' : '/dev/fd';
/** Linux dates a pipe by a clock that may be this many milliseconds behind. */
const CLOCK_TICK = HAS_PROC ? 20 : 0;

interface Open {
  descriptor: number;
  stats: Stats;
}

let inherited: number[] | undefined;

/**
 * The descriptors above stderr that awsenv was started with, as from `3<file` or `<(…)`. A child gets only those that
 * are handed on by number. The first call must come before awsenv opens anything that stays open.
 */
export function inheritedDescriptors(): number[] {
  return (inherited ??= IS_WINDOWS ? [] : findInherited());
}

/** The runtime's own descriptors are its event queues, and pipes that it has made after the first of those. */
function findInherited(): number[] {
  const open = (attempt(() => readdirSync(FOLDER)) ?? []).map(Number).flatMap((descriptor) => {
    const stats = descriptor > 2 && attempt(() => fstatSync(descriptor));
    return stats ? { descriptor, stats } : [];
  });
  const firstQueue = Math.min(...open.filter(isEventQueue).map(({ descriptor }) => descriptor));
  const startedAt = Date.now() - process.uptime() * SECOND - CLOCK_TICK;
  const newPipes = open.filter(
    ({ descriptor, stats }) =>
      descriptor > firstQueue && stats.isFIFO() && Math.min(stats.atimeMs, stats.mtimeMs) >= startedAt,
  );
  const ownPipes = HAS_PROC ? withBothEnds(newPipes) : newPipes;
  return open.filter((one) => !isEventQueue(one) && !ownPipes.includes(one)).map(({ descriptor }) => descriptor);
}

/** Linux shows an event queue as a file of no type, and macOS as a pipe with no permissions. */
function isEventQueue({ stats: { mode } }: Open): boolean {
  return (mode & constants.S_IFMT) === 0 || mode === constants.S_IFIFO;
}

/** On Linux both ends of a pipe have one inode, and the mode of the descriptor's link tells them apart. */
function withBothEnds(pipes: Open[]): Open[] {
  const ends = pipes.map(({ descriptor }) => lstatSync(`${FOLDER}/${descriptor}`).mode);
  return pipes.filter(({ stats }, i) => pipes.some((other, j) => other.stats.ino === stats.ino && ends[i] !== ends[j]));
}
