import { pathFromVariable } from '../../system/paths.js';
import { statFile } from '../../system/read-file.js';
import { plainFile, type Place } from '../place.js';

/** The file in AWSENV_YAML_FILE. Its parser loads only when no other place has the label. */
export function yamlPlaces(): Place[] {
  const file = pathFromVariable('AWSENV_YAML_FILE');
  if (!file || !statFile(file)) return [];
  return [plainFile('yaml', file, async (text) => (await import('../yaml-data.js')).parseYamlKeys(text, file))];
}
