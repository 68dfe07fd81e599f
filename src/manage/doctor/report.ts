import { UnknownLabel } from '../../profiles/missing-label.js';
import { failureOrThrow, type Problem } from '../../system/errors.js';

export type { Problem };

export interface Report {
  sections: { title: string; facts: string[] }[];
  problems: Problem[];
}

export function problemOf(error: unknown): Problem {
  const { message, hint = '' } = failureOrThrow(error);
  // The list of all labels would say more about the user than the problem needs.
  return { what: message, fix: error instanceof UnknownLabel ? error.discreetHint : hint };
}
