import type { Context } from '../../system/context.js';
import { pathFromVariable } from '../../system/files/paths.js';
import { isPresent } from '../../system/files/read.js';
import { plainFile, type Place } from './place.js';

/** The file in AWSENV_YAML_FILE. Its parser loads only when no other place has the label. */
export function yamlPlaces(context: Context): Place[] {
  const file = pathFromVariable(context, 'AWSENV_YAML_FILE');
  if (!file || !isPresent(file)) return [];
  return [plainFile('yaml', file, async (text) => (await import('../formats/yaml-data.js')).parseYamlKeys(text, file))];
}
