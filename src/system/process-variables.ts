import type { Variables } from './context.js';
import { usualSpelling } from './platform.js';
import { setNativeVariable } from './runtime.js';
import { oneAtATime } from './turns.js';

// The only file that touches process.env. Everything else reads the context.

export function captureVariables(): Variables {
  const variables: Variables = {};
  for (const name of Object.keys(process.env)) variables[usualSpelling(name)] = process.env[name] ?? '';
  return variables;
}

/** For the loader, which reads a few of them and keeps none. */
export function liveVariables(): Variables {
  return process.env as Variables;
}

const takeTurn = /* @__PURE__ */ oneAtATime();

/** Lends variables to a library that reads the process's own, one borrower at a time. Undefined removes one. */
export function withProcessVariables<T>(lent: Record<string, string | undefined>, work: () => Promise<T>): Promise<T> {
  return takeTurn(async () => {
    const before = Object.fromEntries(Object.keys(lent).map((name) => [name, process.env[name]]));
    assign(lent);
    try {
      return await work();
    } finally {
      assign(before);
    }
  });
}

function assign(variables: Record<string, string | undefined>): void {
  for (const [name, value] of Object.entries(variables)) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
    setNativeVariable(name, value);
  }
}
