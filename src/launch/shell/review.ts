// Decides about each watched variable that has changed since the last prompt. It knows no tool by name: whatever
// changes together with the working folder may be a tool's work, and all else is the user's.

import { delimiter } from 'node:path';
import { identityOf, KEY_VARIABLES, PROFILE_VARIABLES } from '../../profiles/identity-variables.js';
import { pickVariables, withValues, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { lendRegion, lentRegionNames } from '../environment/lent-region.js';
import { usersValue } from '../environment/nesting.js';
import type { OwnValues } from '../environment/own-values.js';
import {
  keyDigestOf,
  ownValuesIn,
  withOwnValues,
  withTouched,
  type EarlierLabel,
  type UndoRecord,
} from '../environment/undo-record.js';
import type { Move } from './folder-move.js';
import { hasLabel, IDENTITY_NAMES, valuesLastLeft, type LastLeft } from './label-copy.js';
import type { OwnKeys } from './own-keys.js';

export interface Scene {
  left: LastLeft;
  move: Move | undefined;
  keys: OwnKeys;
}

export class Review {
  /** The names that held an earlier label's value, by that label. */
  readonly takenOut = new Map<string, string[]>();
  /** The names that a change of folder had taken from the label in force. */
  readonly putBack: string[] = [];
  readonly inDoubt: string[] = [];
  private readonly label: Variables;
  private readonly last: Variables;

  /** `run` replaces `env` and `record` with what they should be. */
  constructor(
    public env: Variables,
    public record: UndoRecord,
    private readonly scene: Scene,
  ) {
    this.label = scene.left.label;
    this.last = valuesLastLeft(scene.left);
  }

  run(changed: string[]): this {
    const isIdentity = (name: string) => IDENTITY_NAMES.includes(name) && !(name in this.record.given);
    // The shell may just have left the direnv folder whose region it was.
    const lenders = [this.record.own, this.record.folder?.own ?? this.record.own];
    const lent = lenders.flatMap(({ variables }) => lentRegionNames(this.record, variables));
    // This comes first, since an earlier label's private config tells whose profile has come back.
    if (changed.some(isIdentity)) this.reviewIdentity(changed.filter(isIdentity));
    for (const name of changed.filter((one) => !isIdentity(one))) {
      const given = lent.includes(name) ? undefined : this.record.given[name];
      if (!this.takeOutEarlier(name, given) && given !== undefined) this.reviewLabelsVariable(name, given);
    }
    this.lendRegionAgain(lent);
    if (this.scene.move) this.record = withTouched(this.record, changed);
    this.noteDoubts(changed);
    return this;
  }

  /** A doubt ends with the label's value or a typed one. A tool may only cover the value, and bring it back later. */
  private noteDoubts(changed: string[]): void {
    const { inDoubt: before, given } = this.record;
    if (!before && this.inDoubt.length === 0) return;
    const isSettled = (name: string) =>
      changed.includes(name) && (!this.scene.move || this.env[name] === given[name] || this.isAsTyped(name));
    const lasting = before?.filter((name) => !isSettled(name)) ?? [];
    this.record = { ...this.record, inDoubt: [...new Set([...lasting, ...this.inDoubt])] };
  }

  private isAsTyped(name: string): boolean {
    return this.scene.left.typed[name] === (this.env[name] ?? null);
  }

  private get own(): OwnValues {
    return ownValuesIn(this.record, this.env);
  }

  /** What the user has under the label turns out to be something else, since it was a folder's. */
  private learnOwn(names: string[], source: Variables, more?: Partial<OwnValues>): void {
    const variables = withValues(this.own.variables, names, source);
    this.record = withOwnValues(this.record, this.env, { ...this.own, variables, ...more });
  }

  private takeOutEarlier(name: string, given: string | undefined): boolean {
    const earlier = this.earlierLabelIn(name);
    if (!earlier) return false;
    const own = withoutEarlierValue(earlier, name, this.env[name] ?? '');
    if (this.env[name] !== (given ?? own[name])) this.noteTakenOut(earlier, [name]);
    this.env = withValues(this.env, [name], given === undefined ? own : this.record.given);
    if (given !== undefined) this.learnOwn([name], own);
    return true;
  }

  /** The earlier label whose value has come back into this variable. One that the user has typed is not. */
  private earlierLabelIn(name: string): EarlierLabel | undefined {
    const { move } = this.scene;
    const value = this.env[name];
    if (value === undefined) return undefined;
    const ofConfig = name === 'AWS_CONFIG_FILE' ? this.earlierKeysIn([name]) : undefined;
    if (ofConfig) {
      this.forgetKeys(ofConfig, [value]);
      return ofConfig;
    }

    const digests = [value, ...value.split(delimiter)].map((text) => digest(text));
    const earlier = this.record.earlier?.find((one) => digests.includes(one.digests[name] ?? ''));
    if (!earlier) return undefined;
    const isCovered = earlier.covered.includes(name);
    if (move && isCovered) return earlier;
    if (move?.isDown) return undefined;
    // With less to go by, a value is taken out only once. One that is typed counts for less from now on.
    this.amend(earlier, {
      covered: earlier.covered.filter((one) => one !== name),
      digests: isCovered ? earlier.digests : withValues(earlier.digests, [name], {}),
    });
    return move && earlier;
  }

  /** With no label in force, nothing in the prompt would show these, so they go however they came. */
  private earlierKeysIn(names: string[]): EarlierLabel | undefined {
    if (!this.scene.move && hasLabel(this.label)) return undefined;
    const isNew = (name: string) => ![undefined, this.last[name], this.label[name]].includes(this.env[name]);
    // Two labels' credentials may end in the same second.
    const found = names.filter((name) => isNew(name) && name !== 'AWS_CREDENTIAL_EXPIRATION');
    const digests = found.map((name) => keyDigestOf(this.env[name] ?? ''));
    return this.record.earlier?.find(({ keyDigests }) => keyDigests.some((one) => digests.includes(one)));
  }

  private reviewLabelsVariable(name: string, given: string): void {
    const { move, left } = this.scene;
    const [value, own] = [this.env[name], this.own.variables[name]];
    if (value === given) return;
    const withoutLabels = usersValue(this.env, this.record, name);
    if (!move) {
      // With no `init` line, nothing says that a start-up file has been read again.
      // Such a file may also add to a list, as tools do all the time to PATH.
      const isOwnAgain = value === own || (withoutLabels === own && !given.includes(delimiter));
      if (left.fromFiles.includes(name) && isOwnAgain) this.inDoubt.push(name);
      return;
    }
    // A value that is built from the label's, such as a longer PATH, is not one from before the label.
    if (this.isAsTyped(name) || withoutLabels !== value) return;

    const wasLabels = this.last[name] === given;
    const mayBeRestored = own !== undefined && move.hasLeft;
    if (name in left.typed) {
      // What looked typed may have been a tool that set its value again.
      if (mayBeRestored) this.inDoubt.push(name);
    } else if (wasLabels && mayBeRestored && (move.isUp || value === undefined)) {
      this.learnOwn([name], this.env);
      this.restore([name]);
    } else if (value === undefined ? !wasLabels : value === own) {
      this.restore([name]);
    } else if (mayBeRestored || value === undefined) {
      // One folder's tool may have restored it, or the next one's may have set it.
      this.inDoubt.push(name);
    }
  }

  private reviewIdentity(changed: string[]): void {
    const { move, left, keys } = this.scene;
    const hasKeys = changed.some((name) => KEY_VARIABLES.includes(name));
    // The parts of two keys are never mixed.
    const names = [...new Set([...changed, ...(hasKeys ? KEY_VARIABLES : [])])];
    const profiles = changed.filter((name) => PROFILE_VARIABLES.includes(name));
    const earlier =
      this.earlierKeysIn([...changed, 'AWS_CONFIG_FILE']) ??
      (profiles.includes('AWS_PROFILE') ? this.earlierLabelIn('AWS_PROFILE') : undefined);
    if (earlier) return this.takeOutIdentity(earlier, changed, names);

    const identity = identityOf(this.env);
    const isTyped = changed.some((name) => name in left.typed);
    if (!move || isTyped || !hasLabel(this.label) || identity === this.label.AWSENV_IDENTITY) return;
    const [wasLabels, isAbsent] = [identityOf(this.last) === this.label.AWSENV_IDENTITY, identity === identityOf({})];
    if (wasLabels && this.record.hiddenIn && move.hasLeft && (move.isUp || isAbsent)) {
      const restored = pickVariables(this.env, (name) => changed.includes(name) && KEY_VARIABLES.includes(name));
      this.learnOwn(profiles, this.env, hasKeys ? { sealed: keys.seal({ variables: restored }).sealed } : {});
      this.restore(names, changed);
    } else if (!wasLabels && isAbsent) {
      this.restore(names, changed);
    }
  }

  private takeOutIdentity(earlier: EarlierLabel, changed: string[], names: string[]): void {
    const before = this.env;
    if (hasLabel(this.label)) {
      const profiles = names.filter((name) => PROFILE_VARIABLES.includes(name));
      const keys = names.includes('AWS_ACCESS_KEY_ID') ? { sealed: earlier.own.sealed } : {};
      this.learnOwn(profiles, earlier.own.variables, keys);
      this.env = withValues(this.env, names, this.label);
    } else {
      this.env = withValues(this.env, names, this.scene.keys.unseal(earlier.own).variables);
    }
    const takenOut = changed.filter((name) => name in before && before[name] !== this.env[name]);
    this.noteTakenOut(earlier, takenOut);
    this.forgetKeys(
      earlier,
      takenOut.map((name) => before[name] ?? ''),
    );
  }

  /** Unless a tool has most likely saved them, the user may mean them, and can then set them once more. */
  private forgetKeys(earlier: EarlierLabel, values: string[]): void {
    if (this.scene.move && earlier.covered.length > 0) return;
    const digests = values.map(keyDigestOf);
    this.amend(earlier, { keyDigests: earlier.keyDigests.filter((one) => !digests.includes(one)) });
  }

  /** A tool knows only the name that it has set, so the borrowed copy must follow. */
  private lendRegionAgain(lent: string[]): void {
    const { given } = this.record;
    const changed = lent.filter((name) => this.env[name] !== given[name] && this.last[name] === given[name]);
    const hasComeBack = [...this.takenOut.values()].flat().some((name) => lent.includes(name));
    if (changed.length === 0 || !(this.scene.move?.hasLeft || hasComeBack)) return;
    this.learnOwn(changed, this.env);
    const region = lendRegion(this.own.variables);
    this.env = withValues(this.env, lent, region);
    this.record = { ...this.record, given: withValues(given, lent, region) };
  }

  private restore(names: string[], told = names): void {
    this.env = withValues(this.env, names, this.label);
    this.putBack.push(...told);
  }

  private noteTakenOut({ label }: EarlierLabel, names: string[]): void {
    if (names.length > 0) this.takenOut.set(label, [...(this.takenOut.get(label) ?? []), ...names]);
  }

  private amend(earlier: EarlierLabel, change: Partial<EarlierLabel>): void {
    const amended = this.record.earlier?.map((one) => (one === earlier ? { ...one, ...change } : one));
    this.record = { ...this.record, earlier: amended };
  }
}

/** What the user had under that label. In a list of paths, it takes the place of the label's part. */
function withoutEarlierValue({ digests, own }: EarlierLabel, name: string, value: string): Variables {
  const parts = value.split(delimiter);
  const isLabels = (part: string) => digest(part) === digests[name];
  if (parts.length === 1 || !parts.some(isLabels)) return own.variables;
  return { [name]: parts.flatMap((part) => (isLabels(part) ? (own.variables[name] ?? []) : part)).join(delimiter) };
}
