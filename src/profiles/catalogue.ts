import { withDialog, type Context } from '../system/context.js';
import { exposedWarning, isReadableByOthers } from '../system/files/read.js';
import { findProgram } from '../system/processes/programs.js';
import { notice } from '../system/terminal/output.js';
import { likelyAccount } from './account-settings.js';
import { isComplete, placeExportedBy, takesKeyFrom } from './completeness.js';
import { halfMovedDefault, sectionsAfterUse, storedNameOf, useIn, withSharedSettings } from './default-profile.js';
import { flagOf, valueOf, type Entry, type Setting } from './entry.js';
import { withIncluded, withoutGranted } from './peer-settings.js';
import { bashPlaces } from './places/bash-profiles.js';
import { readAwsFiles, type AwsFiles } from './places/config-and-credentials.js';
import { credentialsFolderPlaces, encryptedCredentialsPlaces } from './places/credential-files.js';
import { Keychain } from './places/keychain.js';
import type { Place } from './places/place.js';
import { secretsPlaces } from './places/secrets.js';
import { yamlPlaces } from './places/yaml.js';
import { buildProfile, sourceKindOf, type Profile, type ProfileParts } from './profile.js';
import { withRenamedSection } from './renamed.js';
import { Rules } from './rules.js';
import { savedFrom } from './saved-keys.js';
import { refuseUnknownTeam } from './teams/membership.js';
import type { TeamsRecord } from './teams/record.js';
import { refuseMistypedHeader } from './typos.js';

/** Lowest priority first. The two AWS files outrank them all. A new place is one file and one line here. */
const PLACES: ((context: Context) => Place | Place[])[] = [
  yamlPlaces,
  bashPlaces,
  secretsPlaces,
  credentialsFolderPlaces,
  encryptedCredentialsPlaces,
  (context) => new Keychain(context),
];

/** Finds the profile for a label, wherever its keys are. */
export class Catalogue {
  private knownPlaces?: Place[];
  private knownRules?: Rules;
  private dialogCatalogue?: Catalogue;
  // These two would otherwise be worked out for each label, at a cost that grows with the files.
  private mentionsDialog?: boolean;
  private defaultProfile?: Profile;
  private readonly programs = new Map<string, boolean>();

  constructor(
    readonly context: Context,
    readonly aws: AwsFiles = readAwsFiles(context),
    readonly mayOpen = true,
  ) {}

  /** The same labels, for looking only: the result answers from memory or fails, and never opens a sealed place. */
  sealed(): Catalogue {
    const { knownPlaces, knownRules } = this;
    return Object.assign(new Catalogue(this.context, this.aws, false), { knownPlaces, knownRules });
  }

  /** The catalogue whose places ask in a window, if the label or one of its sources has `awsenv_dialog`. */
  askingAs(label: string): Catalogue {
    this.mentionsDialog ??=
      this.rules.mention('awsenv_dialog') ||
      [this.aws.config, this.aws.credentials].some(({ text }) => /awsenv_dialog/i.test(text));
    if (!this.mentionsDialog) return this;
    const names = new Set([(label === 'default' && this.defaultTarget()) || label]);
    for (const name of names) {
      const written = this.inAwsFiles(name);
      const { settings } = this.rules.applyTo(written, likelyAccount(written));
      const wanted = flagOf(settings, 'awsenv_dialog');
      if (wanted !== undefined) return wanted ? this.withDialog() : this;
      names.add(valueOf(settings, 'source_profile') ?? name.slice(name.indexOf('/') + 1));
    }
    return this;
  }

  withDialog(): Catalogue {
    if (this.context.promptMode.dialog) return this;
    return (this.dialogCatalogue ??= new Catalogue(withDialog(this.context, 'fallback'), this.aws, this.mayOpen));
  }

  /** Highest priority first. */
  get places(): Place[] {
    if (this.context.only) return [];
    return (this.knownPlaces ??= PLACES.flatMap((places) => places(this.context)).reverse());
  }

  /** The sections of `awsenv.ini`. A fault in that file is a Failure of whatever needs a label. */
  get rules(): Rules {
    return (this.knownRules ??= Rules.read(this.context, this.aws.config));
  }

  /** The same files, beside a record of teams that `sync` has yet to write. */
  withTeams(record: TeamsRecord): Catalogue {
    const knownRules = Rules.read(this.context, this.aws.config, record);
    return Object.assign(new Catalogue(this.context, this.aws, this.mayOpen), { knownRules });
  }

  async find(label: string): Promise<Profile | undefined> {
    const target = label === 'default' || label === '/default' ? this.defaultTarget() : undefined;
    const found = await this.findByName(target ?? label);
    if (!found) return undefined;
    refuseUnknownTeam(this.rules.record.teams, this.aws.config, found.name, found.settings);
    const profile = this.rules.applyTo(found);
    // A prefix names the place outright, so only a guard can have been missed.
    const parts = this.awsParts(profile.name);
    refuseMistypedHeader(this.aws, profile, profile.name === (target ?? label) ? parts : undefined);
    if (profile.keys) this.warnIfExposed(profile.file);
    return profile;
  }

  /** The profile that a `source_profile` names. There `default` means the user's own, whatever `use` has set. */
  findSource({ value, file }: Setting): Promise<Profile | undefined> {
    // `use` repoints this setting in the two AWS files, and edits no other place.
    const isElsewhere = file !== this.aws.config.file && file !== this.aws.credentials.file;
    return this.find(value === 'default' && isElsewhere ? this.ownDefaultName() : value);
  }

  /** The label that `[default]` stands for after `awsenv use`, unless keys added since outrank it. */
  defaultTarget(): string | undefined {
    const use = useIn(this.aws.config);
    const profile = use && this.inAwsFiles('default');
    const isInForce = profile && sourceKindOf(profile) === 'process' && !placeExportedBy(profile);
    return isInForce && !halfMovedDefault(this.aws) ? use.label : undefined;
  }

  /** After `use`, default is a second name for one of the other labels. So are the keys of `export --save`. */
  isSecondName(name: string): boolean {
    if (name === 'default' && this.defaultTarget() !== undefined) return true;
    return savedFrom(this.aws.credentials.entry(name)?.settings) !== undefined;
  }

  /** What the places beside the two AWS files hold, as far as that is known with no question. */
  async entriesElsewhere(): Promise<Entry[]> {
    return (await Promise.all(this.places.map((place) => place.list(true)))).flatMap(({ entries }) => entries);
  }

  /** The `[default]` that the user wrote, under whatever name it is kept now. */
  ownDefault(): Profile {
    return withSharedSettings(this.aws, this.inAwsFiles(this.ownDefaultName()));
  }

  /** What the two AWS files alone say about a name, which may be nothing. It is all that an AWS client sees. */
  inAwsFiles(name: string): Profile {
    const build = () => buildProfile(name, this.awsParts(name));
    return name === 'default' ? (this.defaultProfile ??= build()) : build();
  }

  declaredNames(): string[] {
    return [...new Set([...this.aws.config.names(), ...this.aws.credentials.names()])];
  }

  awsParts(name: string): ProfileParts {
    const { context, aws } = this;
    const parts = withIncluded(name, (one) =>
      withRenamedSection(context, aws, one, sectionsAfterUse(context, aws, one)),
    );
    return withoutGranted(parts, (program) => this.isInstalled(program));
  }

  private isInstalled(program: string): boolean {
    if (!this.programs.has(program)) this.programs.set(program, findProgram(this.context, program) !== undefined);
    return this.programs.get(program) === true;
  }

  private ownDefaultName(): string {
    return (this.defaultTarget() && useIn(this.aws.config)?.former) || 'default';
  }

  private async findByName(label: string): Promise<Profile | undefined> {
    const slash = label.indexOf('/');
    const own = this.declared(label);
    if (own && isComplete(own)) return own;
    const places = this.places.filter(({ prefix }) => !own || takesKeyFrom(own, prefix));
    if (slash < 0 || (own && placeExportedBy(own))) return (await this.inPlaces(label, places)) ?? own;

    // Any profile of this very name comes first, but a place is not unlocked on the mere chance of one.
    const [prefix, name] = [label.slice(0, slash), label.slice(slash + 1)];
    const named = this.places.filter((place) => place.prefix === prefix);
    const isQualified = prefix === '' || named.length > 0;
    const literal = await this.inPlaces(label, isQualified ? await placesShowing(label, places) : places);
    return literal ?? own ?? (prefix === '' ? this.declared(name) : this.inPlaces(name, named, true));
  }

  private declared(name: string): Profile | undefined {
    const parts = this.awsParts(name);
    const problem = parts.credentials?.problem ?? parts.config?.problem;
    if (problem) throw problem;
    return (parts.config ?? parts.credentials) && buildProfile(name, parts);
  }

  private async inPlaces(name: string, places: Place[], isNamed = false): Promise<Profile | undefined> {
    for (const place of places) {
      const entry = await place.find(storedNameOf(name), this.mayOpen);
      if (entry?.problem) throw entry.problem;
      if (!entry) continue;
      const parts = this.awsParts(name === 'default' ? this.ownDefaultName() : name);
      if (parts.config?.problem) throw parts.config.problem;
      return buildProfile(name, { ...parts, elsewhere: { prefix: place.prefix, entry, isNamed } });
    }
    return undefined;
  }

  private warnIfExposed(file: string): void {
    const isAwsFile = file === this.aws.config.file || file === this.aws.credentials.file;
    const isPlain = isAwsFile || this.places.some((place) => place.file === file && place.isPlain);
    if (isPlain && isReadableByOthers(file)) notice(exposedWarning(file));
  }
}

async function placesShowing(name: string, places: Place[]): Promise<Place[]> {
  const listings = await Promise.all(places.map((place) => place.list(true)));
  return places.filter((_, index) => listings[index]?.entries.some((entry) => entry.name === name));
}
