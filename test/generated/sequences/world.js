// The model: what each label should mean, and which keys must stay alive. It also sets up the files that it stands for.

import { expect } from 'vitest';
import { ownAddress } from '../../support/own-address.js';
import { keyLines, processJson, SESSION, succeeded } from '../../support/sandbox.js';
import { GPG_USER, setUpGpg, startKeyring, withKey } from '../../support/vaults.js';
import { Running } from './running.js';

/** The labels that awsenv may store, with the options that choose their store. `plain` starts in the credentials file. */
export const STORES = { ring: [], sealed: ['--gpg', GPG_USER], plain: [] };
/** The user's own `[default]`, whatever `use` has renamed it to. */
const OWN_DEFAULT = 'own default';

export class World {
  /** What was done, for the message of a failure. */
  history = [];
  /** The numbers that the present step makes its choices with. */
  choices = [];
  /** By label: its `account`, and for a role its `source`. `edits` counts the times that it got another meaning. */
  labels = new Map();
  /** By label, the key that awsenv stores. */
  stored = new Map();
  /** The keys that no step may delete at AWS, beyond the stored ones. */
  untouchable = new Set();
  /** The long-term keys that the user keeps in the credentials file. */
  inPlainFile = new Set();
  /** Each long-term key that has ever been made. */
  longTermKeys = [];
  /** The sections of awsenv.ini. Each sets SEQUENCE_RULE to its own number. */
  rules = [];
  /** How often the team has changed its folder. */
  teamVersion = 0;
  /** The label of `use`. */
  used;
  /** The plain and the encrypted sign-in are apart. Undefined means that a fault has left it open. */
  signedIn = { plain: false, encrypted: false };
  /** The temporary secrets from before the setting last changed. */
  issuedInClear = new Set();
  /** A `--refresh` command and a shell. */
  command;
  shell;
  #lastAccount = 100_000_000_000;
  #edits = 0;

  constructor(box, settings, favourite) {
    Object.assign(this, { box, aws: box.aws, settings, favourite });
    const { principals } = box.aws;
    const addKey = principals.addKey.bind(principals);
    principals.addKey = (...words) => this.longTermKeys[this.longTermKeys.push(addKey(...words)) - 1];
  }

  async setUp() {
    const { box, settings } = this;
    this.history.push(`settings: ${JSON.stringify(settings)}`);
    await Promise.all([startKeyring(box), setUpGpg(box)]);
    const lines = [
      `awsenv_encrypt = ${settings.encrypt}\n`,
      settings.legacy === undefined ? '' : `awsenv_legacy = ${settings.legacy}\n`,
      settings.env ? 'awsenv_env =\n  SEQUENCE_LABEL = {label}\n  SEQUENCE_ACCOUNT = {account}\n' : '',
    ];
    box.write('.aws/config', `[default]\nregion = eu-west-1\n${lines.join('')}\n${SESSION}\n`);
    if (settings.redirects) await ownAddress(box);
    for (const name of ['default', 'plain']) {
      const key = this.newUser();
      box.append('.aws/credentials', `[${name}]\n${keyLines(key)}`);
      this.define(name === 'default' ? OWN_DEFAULT : name, { account: key.account });
      this.inPlainFile.add(key);
      this.untouchable.add(key);
    }
    for (const name of ['ring', 'sealed']) {
      const key = this.newUser();
      succeeded(await this.awsenv(['add', name, '--env', ...STORES[name]], withKey(key)));
      this.store(name, key);
    }
    box.append('.aws/config', `[profile helped]\ncredential_process = cat ${box.path('reply')}\n\n`);
    this.repointHelper();
    for (const name of ['Alpha', 'Beta']) this.grant(name);
    succeeded(await this.awsenv(['login', 'corp']));
    this.isSignedIn = true;
    succeeded(await this.awsenv(['sync']));
    this.adoptSynced();
    for (const source of ['ring', 'default', 'alpha-admin']) this.addRole(`on-${source}`, source);

    this.addRule('*');
    this.changeTeamFolder('default');
    succeeded(await this.awsenv(['sync', '--from', 'team', '--yes']));
    this.adoptSynced();

    const favourites = ['ring', 'sealed', 'plain', 'helped', 'beta-admin', 'ring'];
    this.favourite = favourites[this.favourite % favourites.length];
    await this.start('command', this.favourite);
    await this.start('shell', this.favourite);
  }

  /** Runs awsenv, and notes that in the history. */
  async awsenv(words, options) {
    return this.noted(`awsenv ${words.join(' ')}`, await this.box.awsenv(words, options));
  }

  noted(what, result) {
    this.history.push(
      `${what} -> ${result.signal ?? result.status}${result.status ? `: ${result.stderr.trim()}` : ''}`,
    );
    expect(result.stderr).not.toMatch(/unexpected failure|^\s+at /m);
    return result;
  }

  /** Half of all choices fall on one label, so that steps meet. */
  choose(candidates) {
    const number = this.choices.pop();
    if (number % 2 === 0 && candidates.includes(this.favourite)) return this.favourite;
    return candidates[(number >> 1) % candidates.length];
  }

  newAccount() {
    return String(++this.#lastAccount);
  }

  newUser() {
    return this.aws.principals.addUser(this.newAccount());
  }

  define(name, meaning) {
    this.labels.set(name, { ...meaning, edits: ++this.#edits });
  }

  store(name, key) {
    this.stored.set(name, key);
    this.define(name, { account: key.account });
  }

  addRole(name, source) {
    const account = this.newAccount();
    const arn = this.aws.principals.addRole(account, name);
    this.box.append('.aws/config', `\n[profile ${name}]\nrole_arn = ${arn}\nsource_profile = ${source}\n`);
    this.define(name, { account, source: source === 'default' ? OWN_DEFAULT : source });
  }

  /**
   * Each version has a role, and a guarded one, under new names. The session is the user's too, so its labels are the
   * team's. The checks leave out the labels that start with _.
   */
  changeTeamFolder(source) {
    const version = ++this.teamVersion;
    const [name, guarded, account] = [`team-${version}`, `_guarded-${version}`, this.newAccount()];
    const role = `role_arn = ${this.aws.principals.addRole(account, name)}\nsource_profile = ${source}\n`;
    const [session] = /^\[sso-session corp][^[]*/m.exec(this.box.read('.aws/config'));
    this.box.write('team/config', `${session}[profile ${name}]\n${role}[profile ${guarded}]\n${role}`);
    const variable = `awsenv_env =\n  SEQUENCE_TEAM = ${version}\n`;
    this.box.write('team/awsenv.ini', `[*]\n${variable}[${guarded}]\nawsenv_confirm = true\n`);
    this.define(name, { account, source: source === 'default' ? OWN_DEFAULT : source, isCopy: true });
    this.history.push(`the team's folder now has ${name}, on ${source}`);
  }

  addRule(header) {
    const number = this.rules.push(header) - 1;
    this.box.append('.aws/awsenv.ini', `[${header}]\nawsenv_env =\n  SEQUENCE_RULE = ${number}\n`);
    this.history.push(`awsenv.ini gets [${header}]`);
  }

  /** The number of the section that wins for a label. */
  ruleFor(name, account) {
    const fits = (header) =>
      [name, account].includes(header) || (header.endsWith('*') && name.startsWith(header.slice(0, -1)));
    return this.rules.findLastIndex(fits);
  }

  repointHelper() {
    const key = this.aws.principals.issueForRole(this.newAccount(), 'Helper', 'me', 7200);
    this.box.write('reply', processJson(key));
    this.define('helped', { account: key.account });
  }

  grant(name) {
    this.aws.sso.accounts.push({ id: this.newAccount(), name, roles: ['Admin'] });
  }

  isGranted(account) {
    return this.aws.sso.accounts.some(({ id }) => id === account);
  }

  /** The account of each synced profile in the config. */
  readSynced() {
    const profiles = this.box.read('.aws/config').matchAll(/^\[profile (.*)][^[]*?^sso_account_id = (\d+)/gm);
    return new Map([...profiles].map(([, name, account]) => [name, account]));
  }

  /** A renamed label means what it did, for all that depends on it and all that runs in it. */
  adoptRenames() {
    for (const [name, account] of this.readSynced()) {
      const [old, meaning] = [...this.labels].find(([, one]) => one.account === account) ?? [name];
      if (old === name) continue;
      this.labels.delete(old);
      this.labels.set(name, meaning);
      const rename = (holder, field) => holder?.[field] === old && (holder[field] = name);
      for (const one of this.labels.values()) rename(one, 'source');
      for (const field of ['used', 'favourite']) rename(this, field);
      for (const running of [this.command, this.shell]) rename(running.origin, 'label');
      rename(this.shell, 'previous');
    }
  }

  /** `sync` chooses the names. It may add labels and remove those that have lost their access, but change none. */
  adoptSynced() {
    const config = this.box.read('.aws/config');
    for (const [name, { isCopy }] of this.labels) {
      if (!isCopy || config.includes(`[profile ${name}]`)) continue;
      expect(name === `team-${this.teamVersion}` || this.isNeeded(name), `whether ${name} must stay`).toBe(false);
      this.labels.delete(name);
    }
    const synced = this.readSynced();
    for (const [name, { account, isSso }] of this.labels) {
      if (!isSso) continue;
      if (!synced.has(name) && !this.isGranted(account) && !this.isNeeded(name)) this.labels.delete(name);
      else expect(synced.get(name), `the profile of ${name}`).toBe(account);
    }
    for (const [name, account] of synced) if (!this.labels.has(name)) this.define(name, { account, isSso: true });
  }

  isNeeded(name) {
    return name === this.used || [...this.labels.values()].some(({ source }) => source === name);
  }

  /** `runner` is the running command or shell. Without it, the store is that of a new command. */
  storeOf(runner = this.box) {
    return this.settings.encrypt || runner.env.AWSENV_ENCRYPT ? 'encrypted' : 'plain';
  }

  get isSignedIn() {
    return this.signedIn[this.storeOf()];
  }

  set isSignedIn(value) {
    this.signedIn[this.storeOf()] = value;
  }

  temporarySecrets() {
    const { principals, sso } = this.aws;
    const keys = [...principals.keys.values()].filter(({ token, arn }) => token && !arn.includes('/Helper/'));
    return [...keys.map(({ secret }) => secret), ...sso.accessTokens.keys(), ...sso.refreshTokens.keys()];
  }

  /** The labels that a user can type. */
  names() {
    return [...this.labels.keys()].filter((name) => name !== OWN_DEFAULT);
  }

  meaningOf(name) {
    if (name === 'default') return this.labels.get(this.used ?? OWN_DEFAULT);
    return this.labels.get(name.startsWith('default-before-awsenv') ? OWN_DEFAULT : name);
  }

  /** Whether a label must give credentials, or must not. Undefined means either, as where only the cache can serve. */
  works(name, runner) {
    const { source, isSso, account } = this.meaningOf(name) ?? {};
    if (source) return this.works(source, runner);
    if (!isSso) return account !== undefined;
    const isSignedIn = this.signedIn[this.storeOf(runner)];
    return isSignedIn && !this.isGranted(account) ? undefined : isSignedIn;
  }

  /** Replaces the running `command` or `shell` with one in this label. */
  async start(kind, label) {
    await this[kind]?.end();
    const launch = ['awsenv', label, ...(kind === 'command' ? ['--refresh'] : []), '--'];
    const running = (this[kind] = new Running(this.box, launch));
    succeeded(this.noted(`${launch.join(' ')} bash &`, await running.run('eval "$(awsenv init bash)"')));
    running.origin = { label, ...this.meaningOf(label) };
  }
}
