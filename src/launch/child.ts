import { execa, type Options } from 'execa';
import type { Variables } from '../system/context.js';
import { inheritedDescriptors } from './descriptors.js';
import { endingOf, type Ending } from './ending.js';
import type { SignalRelay } from './signal-relay.js';

/** execa would otherwise merge awsenv's own variables back in, and kill the child when awsenv gets a signal. */
export const UNSUPERVISED = { extendEnv: false, cleanup: false, reject: false, buffer: false } as const;

/** Runs the command on awsenv's own streams and terminal. */
export async function runChild(command: string[], env: Variables, relay: SignalRelay): Promise<Ending> {
  const [program = '', ...parameters] = command;
  const stdio = Array.from({ length: Math.max(2, ...inheritedDescriptors()) + 1 }, (_, descriptor) =>
    descriptor <= 2 || inheritedDescriptors().includes(descriptor) ? 'inherit' : 'ignore',
  );
  const child = execa(program, parameters, { ...UNSUPERVISED, env, stdio: stdio as unknown as Options['stdio'] });
  relay.follow(child.pid);
  const result = await child;
  relay.stop();
  return endingOf(program, result);
}
