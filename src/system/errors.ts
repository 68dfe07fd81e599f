/** A problem that the user can act on: what failed and why, then the way out. Never holds a secret. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly hint?: string,
    readonly exitStatus?: number,
  ) {
    super(message);
  }
}

/** The command line itself is wrong. */
export class UsageFailure extends Failure {}

/** A password, code or sign-in was needed where no question can be asked. */
export class AnswerNeeded extends Failure {}

/** A file or folder cannot be written, as in a read-only sandbox or on a full disk. */
export class Unwritable extends Failure {}

/** For a file that the work can do without. Any other failure, such as another user's folder, still stops it. */
export function ifWritable<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    return unlessUnwritable(error);
  }
}

export function unlessUnwritable(error: unknown): undefined {
  if (!(error instanceof Unwritable)) throw error;
}

/** Something that is wrong with the set-up, and need not stop the work. */
export interface Problem {
  what: string;
  fix: string;
  /** Of the problems that have the same cause, `doctor` shows only the first. */
  cause?: string;
}

export interface Origin {
  file: string;
  line?: number;
}

export function describeOrigin({ file, line }: Origin): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function failureAt(origin: Origin, why: string, hint?: string): Failure {
  return new Failure(`${describeOrigin(origin)}: ${why}`, hint);
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/**
 * Node words a system error as "ENOSPC: no space left on device, write", and the middle is the reason. Of any other
 * foreign message only the first line is kept, since the rest may quote a request.
 */
export function reasonOf(error: unknown): string {
  if (error instanceof Failure) return error.message;
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+), /.exec(message)?.[1] ?? message.replace(/\n.*/s, '');
}

/** For work whose failure changes nothing for the user, such as tidying or remembering. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (isProgrammingError(error)) throw error;
    return undefined;
  }
}

/** Node gives a code to each TypeError that bad data can cause, such as a bad URL or a NUL in a path. */
function isProgrammingError(error: unknown): boolean {
  const isMisuse = error instanceof TypeError && [undefined, 'ERR_INVALID_ARG_TYPE'].includes(errorCode(error));
  return isMisuse || error instanceof ReferenceError;
}

/** For a catch that deals with what the user can mend, and lets a programming error through. */
export function failureOrThrow(error: unknown): Failure {
  if (error instanceof Failure) return error;
  throw error;
}

export function asFailure(error: unknown): Failure {
  return error instanceof Failure ? error : new Failure(reasonOf(error));
}

/** The same failure, with one more line in its hint. */
export function withHint(failure: Failure, line: string): Failure {
  const Kind = failure instanceof AnswerNeeded ? AnswerNeeded : Failure;
  return new Kind(failure.message, failure.hint ? `${failure.hint}\n${line}` : line, failure.exitStatus);
}
