// direnv notes in DIRENV_DIFF what a folder's `.envrc` has changed. On leaving the folder it puts the earlier values
// back, whatever has become of those variables since. The prompt's check could mend most of that afterwards. But only
// a true note also serves a shell with no snippet, tells whose a hidden profile was, and holds no earlier label's keys.

import { pickVariables, withValues, type Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { parseJsonObject } from '../../system/files/text.js';

const zlib = () => process.getBuiltinModule('node:zlib');

/** The values before and after the folder was loaded. A name that one side lacks was not set there. */
interface Load {
  p: Variables;
  n: Variables;
}

function readLoad({ DIRENV_DIFF }: Variables): Load | undefined {
  if (!DIRENV_DIFF) return undefined;
  const load = attempt(() => parseJsonObject(zlib().inflateSync(Buffer.from(DIRENV_DIFF, 'base64url')).toString()));
  return load?.p && load.n ? (load as unknown as Load) : undefined;
}

/** direnv reads only the padded form. */
function encode(value: object): string {
  return zlib().deflateSync(JSON.stringify(value)).toString('base64').replaceAll('+', '-').replaceAll('/', '_');
}

const namesIn = ({ p, n }: Load) => Object.keys({ ...p, ...n });

/** The names whose present value is the folder's. */
export function namesOfFolder(env: Variables): string[] {
  const load = readLoad(env);
  return load ? namesIn(load).filter((name) => env[name] === load.n[name]) : [];
}

/** The variables that leaving the folder would give. Undefined where no folder is loaded. */
export function outsideFolder(env: Variables): Variables | undefined {
  const load = readLoad(env);
  return load && withValues(env, [...namesIn(load), 'DIRENV_DIFF'], load.p);
}

/** `inside`, with the note that makes leaving the folder give `outside`. */
export function withWayOut(inside: Variables, outside: Variables): Variables {
  const differs = (name: string) => name !== 'DIRENV_DIFF' && inside[name] !== outside[name];
  return { ...inside, DIRENV_DIFF: encode({ p: pickVariables(outside, differs), n: pickVariables(inside, differs) }) };
}

/** Lifts off the folder's values that are still in force, so that what lies under them can be changed. */
export function liftFolder(env: Variables): { under: Variables; putBack: (under: Variables) => Variables } {
  const load = readLoad(env);
  if (!load) return { under: env, putBack: (under) => under };
  const names = namesOfFolder(env);
  return {
    under: withValues(env, [...names, 'DIRENV_DIFF'], load.p),
    putBack: (under) => ({
      ...withValues(under, names, env),
      DIRENV_DIFF: encode({ p: withValues(load.p, names, under), n: load.n }),
    }),
  };
}

/** Has direnv load the folder again at the next prompt, by telling it that a file which it watches has appeared. */
export function withReloadDue(env: Variables): Variables {
  return { ...env, DIRENV_WATCHES: encode([{ Path: env.DIRENV_FILE ?? '/', Modtime: 0, Exists: false }]) };
}
