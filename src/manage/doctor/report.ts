import { Failure } from '../../system/errors.js';

export interface Problem {
  what: string;
  fix: string;
  /** Of the problems that have the same cause, only the first is shown. */
  cause?: string;
}

export interface Report {
  sections: { title: string; facts: string[] }[];
  problems: Problem[];
}

export function problemOf(error: unknown): Problem {
  if (!(error instanceof Failure)) throw error;
  // The list of all labels would say more about the user than the problem needs.
  return { what: error.message, fix: (error.hint ?? '').replace(/^Labels: .*/m, 'awsenv list shows the labels.') };
}
