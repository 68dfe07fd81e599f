import type { Context } from '../system/context.js';
import { attempt, failureAt } from '../system/errors.js';
import { MAX_CHAIN_LINKS } from '../system/limits.js';
import type { Plan, StepOf } from './types.js';

// A credential_process may call awsenv again. Each one is told which are already running above it.

const VARIABLE = 'AWSENV_HELPER_TRAIL';

type Trail = [name: string, fingerprint: string][];

function readTrail({ variables }: Context): Trail {
  return attempt(() => (JSON.parse(variables[VARIABLE] ?? '') as Trail).map(([name, id]) => [name, id])) ?? [];
}

export function isInsideHelper(context: Context): boolean {
  return readTrail(context).length > 0;
}

export function trailVariable(
  context: Context,
  { origin, command }: Pick<StepOf<'process'>, 'origin' | 'command'>,
): Record<string, string> {
  return { [VARIABLE]: JSON.stringify([...readTrail(context), [origin.name, command.fingerprint]]) };
}

/** Must come before any lock is taken: the awsenv above holds the same one, and waits for this one. */
export function refuseHelperCycle({ context, steps: [first] }: Plan): void {
  if (!first || !('command' in first)) return;
  const trail = readTrail(context);
  const names = [...trail.map(([name]) => name), first.origin.name].join(' -> ');
  const hint = 'Point credential_process at a label that has credentials of its own.';
  if (trail.some(([, fingerprint]) => fingerprint === first.command.fingerprint)) {
    throw failureAt(first.origin, `credential_process goes round in a cycle: ${names}`, hint);
  }
  if (trail.length >= MAX_CHAIN_LINKS) {
    throw failureAt(first.origin, `the chain of helpers is over the limit of ${MAX_CHAIN_LINKS} links`, hint);
  }
}
