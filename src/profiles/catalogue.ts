import { quote } from 'shlex';
import type { Context } from '../system/context.js';
import { isReadableByOthers } from '../system/files/read.js';
import { notice } from '../system/terminal/output.js';
import { exportedLabel, FORMER_DEFAULT, labelInUse } from './default-profile.js';
import { valueOf } from './entry.js';
import { bashPlaces } from './places/bash-profiles.js';
import { readAwsFiles, type AwsFiles } from './places/config-and-credentials.js';
import { credentialsFolderPlaces, encryptedCredentialsPlaces } from './places/credential-files.js';
import { keychainPlace } from './places/keychain.js';
import type { Place } from './places/place.js';
import { SealedShelf } from './places/sealed.js';
import { secretsPlaces } from './places/secrets.js';
import { plainShelf, type Shelf } from './places/shelf.js';
import { yamlPlaces } from './places/yaml.js';
import { buildProfile, sourceKindOf, type Profile, type ProfileParts } from './profile.js';

/** Lowest priority first. The two AWS files outrank them all. A new place is one file and one line here. */
const PLACES: ((context: Context) => Place | Place[])[] = [
  yamlPlaces,
  bashPlaces,
  secretsPlaces,
  credentialsFolderPlaces,
  encryptedCredentialsPlaces,
  keychainPlace,
];

/** Finds the profile for a label, wherever its keys are. */
export class Catalogue {
  private found?: Shelf[];

  constructor(
    readonly context: Context,
    readonly aws: AwsFiles = readAwsFiles(context),
    private readonly staysSealed = false,
  ) {}

  /** The same labels, for looking only: this one answers from memory or fails, and never opens a sealed place. */
  sealed(): Catalogue {
    return new Catalogue(this.context, this.aws, true);
  }

  /** Highest priority first. */
  get shelves(): Shelf[] {
    return (this.found ??= PLACES.flatMap((places) => places(this.context))
      .map((place) => ('stamp' in place ? new SealedShelf(this.context, place, this.staysSealed) : plainShelf(place)))
      .reverse());
  }

  async find(label: string): Promise<Profile | undefined> {
    const target = label === 'default' || label === '/default' ? this.defaultTarget() : undefined;
    const profile = await this.findUnaliased(target ?? label);
    if (profile?.keys) this.warnIfExposed(profile.file);
    return profile;
  }

  /** The label that `[default]` stands for after `awsenv use`, unless keys added since outrank it. */
  defaultTarget(): string | undefined {
    const label = labelInUse(this.aws.config);
    return label && sourceKindOf(buildProfile('default', this.awsParts('default'))) === 'process' ? label : undefined;
  }

  awsParts(name: string): ProfileParts {
    const { config, credentials } = this.aws;
    // `use` changes one file and then the other, and may have been stopped in between.
    const isHalfMoved = name === FORMER_DEFAULT && labelInUse(config) && !credentials.entry(name);
    return { config: config.entry(name), credentials: credentials.entry(isHalfMoved ? 'default' : name) };
  }

  private async findUnaliased(label: string): Promise<Profile | undefined> {
    const slash = label.indexOf('/');
    const own = this.inAwsFiles(label);
    if (own && isComplete(own)) return own;
    if (slash < 0) return (await this.onShelves(label, this.shelves)) ?? own;

    // Any profile of this very name comes first, but a place is not unlocked on the mere chance of one.
    const [prefix, name] = [label.slice(0, slash), label.slice(slash + 1)];
    const named = this.shelves.filter((shelf) => shelf.prefix === prefix);
    const isQualified = prefix === '' || named.length > 0;
    const literal = await this.onShelves(label, isQualified ? await this.shelvesShowing(label) : this.shelves);
    return literal ?? own ?? (prefix === '' ? this.inAwsFiles(name) : this.onShelves(name, named));
  }

  private async shelvesShowing(name: string): Promise<Shelf[]> {
    const surveys = await Promise.all(this.shelves.map((shelf) => shelf.survey(true)));
    return this.shelves.filter((_, index) => surveys[index]?.entries.some((entry) => entry.name === name));
  }

  private inAwsFiles(name: string): Profile | undefined {
    const parts = this.awsParts(name);
    const problem = parts.credentials?.problem ?? parts.config?.problem;
    if (problem) throw problem;
    return (parts.config ?? parts.credentials) && buildProfile(name, parts);
  }

  private async onShelves(name: string, shelves: Shelf[]): Promise<Profile | undefined> {
    const storedName = name === FORMER_DEFAULT ? 'default' : name;
    for (const shelf of shelves) {
      const entry = await shelf.find(storedName);
      if (entry?.problem) throw entry.problem;
      if (!entry) continue;
      const parts = name === 'default' && this.defaultTarget() ? this.awsParts(FORMER_DEFAULT) : this.awsParts(name);
      if (parts.config?.problem) throw parts.config.problem;
      return buildProfile(name, { ...parts, elsewhere: { prefix: shelf.prefix, entry } });
    }
    return undefined;
  }

  private warnIfExposed(file: string): void {
    const isAwsFile = file === this.aws.config.file || file === this.aws.credentials.file;
    const isPlain = isAwsFile || this.shelves.some((shelf) => shelf.file === file && shelf.isPlain);
    if (isPlain && isReadableByOthers(file)) notice(describeExposure(file));
  }
}

function describeExposure(file: string): string {
  return `warning: other users can read the keys in ${file}; run chmod 600 ${quote(file)}`;
}

/** Whether the AWS files say all that is needed, so that no other place is consulted. */
export function isComplete(profile: Profile): boolean {
  const kind = sourceKindOf(profile);
  if (kind === 'role' && valueOf(profile.settings, 'source_profile') === profile.name) {
    return profile.keys !== undefined;
  }
  if (kind === 'process') return exportedLabel(valueOf(profile.settings, 'credential_process')) !== profile.name;
  return kind !== undefined;
}
