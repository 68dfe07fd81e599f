import type { Context } from '../../system/context.js';
import { inHome } from '../../system/files/paths.js';
import { isPresent } from '../../system/files/read.js';
import { plainFile, type Place } from './place.js';

/** `~/.secrets/aws`: the shell arrays `keypairs` and `regions`. */
export function secretsPlaces(context: Context): Place[] {
  const file = inHome(context, '.secrets', 'aws');
  if (!isPresent(file)) return [];
  return [
    plainFile('secrets', file, async (text) => (await import('../formats/shell-arrays.js')).parseSecrets(text, file)),
  ];
}
