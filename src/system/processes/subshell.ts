// A shell runs a function in the background in a subshell, so that is what `kill $!` ends after
// `awsenv dev -- server &`. The snippet names such a subshell, and awsenv then ends with it.

import { isOwnerAlive, tagOf } from './owners.js';

const LOOK_EVERY = 100;
/** A subshell that ends within so many looks of a signal to awsenv has died of the same one. */
const SAME_SIGNAL = 5;

let looksSinceSignal = Infinity;
let isFollowing = false;

export const followsSubshell = () => isFollowing;

/** The command has had this signal already, and may have chosen to go on, as under nohup. */
export function noteSignal(): void {
  looksSinceSignal = 0;
}

export function followSubshell(pid: number): void {
  const tag = tagOf(pid);
  isFollowing = true;
  const timer = setInterval(() => {
    looksSinceSignal++;
    if (isOwnerAlive(tag)) return;
    clearInterval(timer);
    // The listener of a signal that came in the same moment may not have run yet.
    setTimeout(() => looksSinceSignal > SAME_SIGNAL && process.kill(process.pid, 'SIGTERM'), LOOK_EVERY / 5).unref();
  }, LOOK_EVERY).unref();
}
