import { inheritedDescriptors } from '../../launch/descriptors.js';
import { LAUNCH_FAILED, type Ending } from '../../launch/ending.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { Failure } from '../../system/errors.js';
import type { Arguments } from '../grammar.js';
import { pickLabel } from '../picker.js';
import { run as launch } from './run.js';

export async function run({ context, options, words: [query] }: Arguments): Promise<Ending> {
  // Before the picker opens descriptors of its own.
  inheritedDescriptors();
  const label = await pickLabel(new Catalogue(context), query);
  return launch({ context, options, words: [label], command: [] }).catch((error: unknown) => {
    throw error instanceof Failure ? new Failure(error.message, error.hint, error.exitStatus ?? LAUNCH_FAILED) : error;
  });
}
