import { Failure } from '../system/errors.js';
import { SECOND, sleep } from '../system/time.js';

/** AWS answered, and the answer was no. */
export class Refusal extends Failure {
  /** The name of AWS's error, such as `AccessDenied`. */
  kind = '';
  status = 0;
}

export function isRefusal(error: unknown, ...kinds: string[]): error is Refusal {
  return error instanceof Refusal && kinds.includes(error.kind);
}

export function isThrottled(error: unknown): boolean {
  return error instanceof Refusal && (error.status === 429 || error.kind === 'SlowDownException');
}

/** Identity Center's quotas are for a whole organisation, so this waits longer than the SDK would. */
export async function outlastThrottling<T>(mostBackOffs: number, call: () => Promise<T>): Promise<T> {
  for (let backOffs = 0; ; backOffs++) {
    try {
      return await call();
    } catch (error) {
      if (!isThrottled(error) || backOffs === mostBackOffs) throw error;
      await sleep((0.5 + Math.random() / 2) * Math.min(5 * SECOND, 250 * 2 ** backOffs));
    }
  }
}
