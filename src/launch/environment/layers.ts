// An environment is the user's values, perhaps a direnv folder's, and one label's on top. A launch, `each`, `export`
// and `switch` all take it apart, and put their label on what is left.

import {
  isBearerToken,
  isIdentityVariable,
  KEY_VARIABLES,
  PROFILE_VARIABLES,
} from '../../profiles/identity-variables.js';
import { pickVariables, type Context, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { outsideFolder, withReloadDue, withWayOut } from './direnv.js';
import { lentRegionNames } from './lent-region.js';
import { removeMsysExclusions, addMsysExclusions } from './msys.js';
import { identityNamesOfLabel, withoutOuterLaunch } from './nesting.js';
import type { OwnValues } from './own-values.js';
import {
  EMPTY_RECORD,
  keyDigestsOf,
  liesOnFolder,
  ownValuesIn,
  readUndoRecord,
  writeUndoRecord,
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

export type Notes = Omit<UndoRecord, 'version' | 'own' | 'folder'>;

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
    removeMsysExclusions(withoutOuterLaunch(env, record)),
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

/** A bearer token does not count, since a label may have let it through. */
export function hasIdentity(variables: Variables): boolean {
  return Object.keys(variables).some((name) => isIdentityVariable(name) && !isBearerToken(name) && variables[name]);
}

/** The record's `hiddenIn`, for a label that comes now. */
export function folderOfOwnIdentity({ rawEnv, userEnv, cwd = '' }: Context): string | undefined {
  return hasIdentity(userEnv) ? digest(cwd) : readUndoRecord(rawEnv)?.hiddenIn;
}

export function mapLayers(layers: Layers, change: (own: OwnValues) => OwnValues): Layers {
  return { ...layers, here: change(layers.here), outside: layers.outside && change(layers.outside) };
}

/** These variables on top of the user's, with no other that chooses an identity. */
export function coverWith({ variables }: OwnValues, set: Variables): Variables {
  return addMsysExclusions({ ...pickVariables(variables, (name) => !isIdentityVariable(name)), ...set });
}

/** The whole environment in a label. */
export function putOn(layers: Layers, set: Variables, notes: Notes): Variables {
  const here = coverWith(layers.here, set);
  const { outside } = layers;
  const env = outside ? withWayOut(here, coverWith(outside, setOutsideFolder(layers, set, notes))) : here;
  // A label that is put back may have had its keys replaced, and they can still come back.
  const { keyDigests = keyDigestsOf(set) } = notes;
  return { ...env, AWSENV_UNDO: encodeRecord(layers, env, { ...notes, keyDigests }) };
}

/** A region that the label has borrowed from the folder stays there. */
function setOutsideFolder({ here, outside }: Layers, set: Variables, notes: Notes): Variables {
  const lent = lentRegionNames(notes, here.variables);
  const isFolders = lent.some((name) => here.variables[name] !== outside?.variables[name]);
  return isFolders ? pickVariables(set, (name) => !lent.includes(name)) : set;
}

export function encodeRecord(layers: Layers, env: Variables, notes: Notes & { keyDigests: string[] }): string {
  const { here, outside, wasLoadedInLabel } = layers;
  const keep = ({ variables, sealed }: OwnValues) => ({
    variables: pickVariables(variables, (name) => name in notes.given || PROFILE_VARIABLES.includes(name)),
    sealed,
  });
  const folder = outside && { load: digest(env.DIRENV_DIFF ?? ''), own: keep(here), wasLoadedInLabel };
  return writeUndoRecord({ ...notes, version: 1, own: keep(outside ?? here), folder }, here.variables);
}

/** The whole environment with no label. */
export function withNoLabel({ here, outside, wasLoadedInLabel }: Layers): Variables {
  if (!outside) return here.variables;
  return withWayOut(wasLoadedInLabel ? withReloadDue(here.variables) : here.variables, outside.variables);
}
