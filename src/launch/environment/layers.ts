// An environment is the user's values, perhaps a direnv folder's, and one label's on top. A launch, `each`, `export`
// and `switch` all take it apart, and put their label on what is left.

import { isIdentityVariable, KEY_VARIABLES, PROFILE_VARIABLES } from '../../profiles/identity-variables.js';
import { pickVariables, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { encodeWord } from '../../system/files/text.js';
import { outsideFolder, withReloadDue, withWayOut } from './direnv.js';
import { withoutSecretsExcluded, withSecretsExcluded } from './msys.js';
import { identityNamesOfLabel, withoutOuterLaunch } from './nesting.js';
import {
  EMPTY_RECORD,
  keyDigestsOf,
  liesOnFolder,
  ownValuesIn,
  readUndoRecord,
  type OwnValues,
  type UndoRecord,
} from './undo-record.js';

/** An environment with no label. */
export interface Layers {
  here: OwnValues;
  /** What leaving the direnv folder would give, if there is one. */
  outside?: OwnValues;
  /** The folder's `.envrc` has seen a label's values, so direnv's note may lack some of the folder's. */
  wasLoadedInLabel?: true;
}

export type Notes = Omit<UndoRecord, 'version' | 'own' | 'folder' | 'keyDigests'>;

export function takeApart(env: Variables): Layers {
  const [record, outside] = [readUndoRecord(env), outsideFolder(env)];
  const here = withoutLabel(env, record);
  if (!outside) return { here };
  const wasLoadedInLabel = liesOnFolder(record, env) ? record?.folder?.wasLoadedInLabel : env.AWSENV_LABEL;
  return {
    here,
    outside: withoutLabel(outside, readUndoRecord(outside)),
    wasLoadedInLabel: wasLoadedInLabel ? true : undefined,
  };
}

function withoutLabel(env: Variables, record: UndoRecord | undefined): OwnValues {
  const ofLabel = identityNamesOfLabel(env, record);
  // An empty one is how a label hides a universal variable of fish.
  const isHidden = (name: string) => env.AWSENV_LAUNCH && env[name] === '' && isIdentityVariable(name);
  const variables = pickVariables(
    withoutSecretsExcluded(withoutOuterLaunch(env, record)),
    (name) => !ofLabel.includes(name) && !isHidden(name),
  );
  const kept = ownValuesIn(record ?? EMPTY_RECORD, env);
  return { variables: withEarlierIdentity(variables, kept.variables), sealed: kept.sealed };
}

/** What the user has set since wins. The parts of two keys are never mixed. */
export function withEarlierIdentity(variables: Variables, earlier: Variables): Variables {
  const isWanted = (name: string) =>
    isIdentityVariable(name) && !(variables.AWS_ACCESS_KEY_ID && KEY_VARIABLES.includes(name));
  return { ...pickVariables(earlier, isWanted), ...variables };
}

export function mapLayers(layers: Layers, change: (own: OwnValues) => OwnValues): Layers {
  return { ...layers, here: change(layers.here), outside: layers.outside && change(layers.outside) };
}

/** These variables on top of the user's, with no other that chooses an identity. */
export function coverWith({ variables }: OwnValues, set: Variables): Variables {
  return withSecretsExcluded({ ...pickVariables(variables, (name) => !isIdentityVariable(name)), ...set });
}

/** The whole environment in a label. */
export function putOn(layers: Layers, set: Variables, notes: Notes): Variables {
  const here = coverWith(layers.here, set);
  const env = layers.outside ? withWayOut(here, coverWith(layers.outside, set)) : here;
  return { ...env, AWSENV_UNDO: encodeRecord(layers, env, { ...notes, keyDigests: keyDigestsOf(set) }) };
}

export function encodeRecord(layers: Layers, env: Variables, notes: Notes & { keyDigests: string[] }): string {
  const { here, outside, wasLoadedInLabel } = layers;
  const keep = ({ variables, sealed }: OwnValues) => ({
    variables: pickVariables(variables, (name) => name in notes.given || PROFILE_VARIABLES.includes(name)),
    sealed,
  });
  const folder = outside && { load: digest(env.DIRENV_DIFF ?? ''), own: keep(here), wasLoadedInLabel };
  return encodeWord({ ...notes, version: 1, own: keep(outside ?? here), folder } satisfies UndoRecord);
}

/** The whole environment with no label. */
export function withNoLabel({ here, outside, wasLoadedInLabel }: Layers): Variables {
  if (!outside) return here.variables;
  return withWayOut(wasLoadedInLabel ? withReloadDue(here.variables) : here.variables, outside.variables);
}

/** The values of the present label that are not in force. */
export function coveredValues(env: Variables): NonNullable<UndoRecord['covered']> {
  const { given, own } = readUndoRecord(env) ?? EMPTY_RECORD;
  const covered = Object.entries(given).filter(([name, value]) => env[name] !== value);
  return covered.map(([name, value]) => [name, digest(value), own.variables[name] ?? null]);
}
