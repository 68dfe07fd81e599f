// A Python virtual environment puts its folder in front of PATH, and `deactivate` brings back the PATH that it found.
// Where a label sets PATH, a switch must therefore change both.

import { delimiter, dirname } from 'node:path';
import type { Variables } from '../../system/context.js';
import type { Answer } from './answers.js';
import { quoteSh } from './syntax.js';

const isOfEnvironment = ({ VIRTUAL_ENV }: Variables, folder: string) => dirname(folder) === VIRTUAL_ENV;

export function withoutVirtualEnvironment(env: Variables): Variables {
  const folders = env.PATH?.split(delimiter).filter((folder) => !isOfEnvironment(env, folder));
  return folders ? { ...env, PATH: folders.join(delimiter) } : env;
}

/** Keeps the environment in front of the new PATH. fish and PowerShell export the saved one, and bash and zsh do not. */
export function keepVirtualEnvironment(
  shell: string,
  before: Variables,
  env: Variables,
): Pick<Answer, 'code'> & { env: Variables } {
  const folder = before.PATH?.split(delimiter).find((one) => isOfEnvironment(before, one));
  const saved = withoutVirtualEnvironment(env).PATH;
  if (!folder || !saved || env.PATH === before.PATH) return { env };
  const inFront = { ...env, PATH: folder + delimiter + saved };
  if (env._OLD_VIRTUAL_PATH) return { env: { ...inFront, _OLD_VIRTUAL_PATH: saved } };
  const line = `[[ -z \${_OLD_VIRTUAL_PATH-} ]] || _OLD_VIRTUAL_PATH=${quoteSh(saved)}`;
  return { env: inFront, code: shell === 'bash' || shell === 'zsh' ? [line] : [] };
}
