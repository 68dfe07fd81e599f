// The files of one draw: the ways to an account, and the places of a guard.

import { DEV, keyLines, OTHER, processJson, PROD, Scratch, SESSION, ssoLines } from '../../support/scratch.js';

export const ACCOUNTS = { reached: PROD, source: DEV, other: OTHER };
const { reached, source, other } = ACCOUNTS;
const [GUARD, EXEMPT] = ['awsenv_confirm = true\n', 'awsenv_confirm = false\n'];

export class World extends Scratch {
  cwd = this.path('repo/sub');

  constructor(aws) {
    super(aws);
    this.write('.aws/config', `${SESSION}[profile shared]\noutput = json\n[profile unused]\noutput = json\n`);
    this.write('repo/sub/file', '');
    this.signIn();
    this.addKey('base', source);
    this.addKey('outer', other);
    this.addProfile('beside', `${ssoLines(reached)}${EXEMPT}`);
  }

  addProfile(name, lines) {
    this.append('.aws/config', `[profile ${name}]\n${lines}`);
  }

  /** The key is where a program that names the profile must ask awsenv for it. */
  addKey(name, account, lines = '') {
    this.append('.aws/credentials.d/keys', `[${name}]\n${keyLines(this.aws.principals.addUser(account))}`);
    this.addProfile(name, lines);
  }

  addHelper(name, key, lines = '') {
    this.addProfile(name, `credential_process = cat ${this.write('reply', processJson(key))}\n${lines}`);
  }

  addLines(name, lines) {
    this.edit('.aws/config', `[profile ${name}]\n`, `$&${lines}`);
  }

  addSection(header, lines = GUARD) {
    this.append('.aws/awsenv.ini', `[${header}]\n${lines}`);
  }

  /** As `sync --from` would leave it, with this profile among the team's. */
  followTeam(profile, header) {
    this.addLines(profile, 'awsenv_sync = 2:00000000:team\n');
    const team = { name: 'team', folder: this.path('team'), config: 'config', sessions: [] };
    const teams = [{ ...team, rules: `[${header}]\n${GUARD}` }];
    this.write('.aws/awsenv-teams.json', JSON.stringify({ version: 1, teams, earlier: [] }));
  }

  /** Each account has a variable of its own, which shows whose sections have held. */
  writeVariables() {
    for (const id of Object.values(ACCOUNTS)) this.addSection(id, `awsenv_env =\n  OF_${id} = 1\n`);
  }

  accountsIn(variables) {
    return Object.values(ACCOUNTS).filter((id) => variables[`OF_${id}`]);
  }
}

const role = (world) => world.aws.principals.addRole(reached, 'Admin');
const session = (world) => world.aws.principals.issueForRole(reached, 'Helper', 'me', 7200);

/** `isProven` says that the settings give the label's account, and `owner` is the profile with its credentials. */
const reach =
  (add, way = {}) =>
  (world) => ({ label: 'live', owner: 'live', ...way, options: add(world) });

export const REACHES = {
  'Identity Center': reach((world) => world.addProfile('live', ssoLines(reached)), { isProven: true }),
  'a role': reach((world) => world.addProfile('live', `role_arn = ${role(world)}\nsource_profile = base\n`), {
    isProven: true,
  }),
  'a key': reach((world) => world.addKey('live', reached)),
  'a helper with a key': reach((world) => world.addHelper('live', world.aws.principals.addUser(reached))),
  'a helper with the device of another account': reach((world) =>
    world.addHelper('live', session(world), `mfa_serial = arn:aws:iam::${other}:mfa/pat\n`),
  ),
  'an alias of Identity Center': reach(
    (world) => world.addProfile('live', `${ssoLines(reached)}[profile short]\nsource_profile = live\n`),
    { label: 'short', isProven: true },
  ),
  'an alias of a key': reach((world) => world.addKey('live', reached, '[profile short]\nsource_profile = live\n'), {
    label: 'short',
  }),
  '--role-arn from a key': reach((world) => ['--role-arn', role(world)], { label: 'base', owner: 'base' }),
  '--role-arn from Identity Center': reach(
    (world) => {
      world.addProfile('portal', ssoLines(source));
      return ['--role-arn', role(world)];
    },
    { label: 'portal', owner: 'portal', isProven: true },
  ),
};

const accountLine = (isForIt) => `account = ${isForIt ? '' : `${reached}, `}${other}\n`;

/** `write` puts a guard there: for the way that was drawn, or with `isForIt` false for something beside it. */
export const PLACES = {
  'the profile': { write: (world, { owner }, isForIt) => world.addLines(isForIt ? owner : 'unused', GUARD) },
  'a pattern': { write: (world, { owner }, isForIt) => world.addSection(isForIt ? `${owner.slice(0, 3)}*` : 'un*') },
  'a list': { write: (world, { label }, isForIt) => world.addSection(`a-*, ${isForIt ? label : 'unused'}`) },
  'an account': { isByAccount: true, write: (world, _, isForIt) => world.addSection(isForIt ? reached : other) },
  'an include': {
    write(world, { owner }, isForIt) {
      world.addLines(owner, 'include_profile = shared\n');
      world.addSection(isForIt ? 'sha*' : 'unused');
    },
  },
  'all labels but those of an account': {
    isByAccount: true,
    /** These two sections come first, since a later one wins. */
    write(world, { options }, isForIt) {
      const exempt = isForIt ? source : `${reached}${options ? `, ${source}` : ''}`;
      const rest = world.exists('.aws/awsenv.ini') ? world.read('.aws/awsenv.ini') : '';
      world.write('.aws/awsenv.ini', `[*]\n${GUARD}[${exempt}]\n${EXEMPT}${rest}`);
    },
  },
  "a team's pattern": { write: (world, { owner }, isForIt) => world.followTeam(isForIt ? owner : 'unused', '*') },
  "a team's account": {
    isByAccount: true,
    write: (world, _, isForIt) => world.followTeam('unused', isForIt ? reached : other),
  },
  'the folder': {
    isByAccount: true,
    write: (world, _, isForIt) => world.write('repo/sub/.awsenv', accountLine(isForIt)),
  },
  'a folder above': {
    isByAccount: true,
    write(world, { label }, isForIt) {
      world.write('repo/.awsenv', accountLine(isForIt));
      world.write('repo/sub/.awsenv', `label = ${label}\n`);
    },
  },
};
