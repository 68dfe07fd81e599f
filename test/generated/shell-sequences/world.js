// The shell under test, its twin without awsenv, and a model of which label each nested shell should be in.

import { join } from 'node:path';
import { FOLDER_TOOLS } from '../../shell/folder-tools.js';
import { allowFolder, giveClusters, KUBE, Session, writeSessionRc } from '../../shell/session.js';
import { SHELLS } from '../../shell/shells.js';
import { DEV, keyLines, OTHER, PROD } from '../../support/sandbox.js';
import { startKeyring } from '../../support/vaults.js';

/** What the user, the start-up file and the folder may set. The key id brings its secret along. */
export const NAMES = ['KUBECONFIG', 'AWS_REGION', 'TF_WORKSPACE', 'AWS_PROFILE', 'AWS_ACCESS_KEY_ID'];

/** In the PATH of the third label. */
export const TEAM_FOLDER = '/of/team';

export const LABELS = {
  prod: { account: PROD, values: { KUBECONFIG: KUBE.prod, AWS_REGION: 'us-west-2', TF_WORKSPACE: 'live' } },
  dev: { account: DEV, values: { KUBECONFIG: KUBE.dev, AWS_REGION: 'eu-west-1' } },
  'Dev Team:Admin': { account: '333333333333', values: {} },
};

/** These folders set variables. The tools of the last two restore what they have saved, and awsenv has no note of theirs. */
export const TOOL_FOLDERS = ['project', 'mise', 'hook'];

/** Its `.awsenv` names only dev's account. */
export const CLIENT_FOLDER = 'client';

/** To the twin a launch is a child shell that lacks the outer one's keys, and every other line is nothing. */
const NO_AWSENV = `#!/bin/sh
case $1 in init | switch | renew | export) echo ' ' && exit ;; esac
exec env -u AWS_ACCESS_KEY_ID -u AWS_SECRET_ACCESS_KEY "$SHELL"
`;

export class World {
  history = [];
  choices = [];
  /** From the outermost shell to the one at the prompt. */
  shells = [{ entries: [], covered: new Set(), place: '' }];
  /** The secret of each key that is the user's or the folder's. */
  ownSecrets = [];
  /** Names whose own value awsenv cannot know, as the manual says. They may differ from the twin's. */
  unknowable = new Set();
  #values = 0;

  constructor(box, shell, { startUp, folderNames }) {
    Object.assign(this, { box, shell, startUp, folderNames, syntax: SHELLS[shell] });
  }

  get now() {
    return this.shells.at(-1);
  }

  get isInFolder() {
    return TOOL_FOLDERS.includes(this.now.place);
  }

  /** In a folder whose tool awsenv does not know. */
  get isUnderOtherTool() {
    return this.isInFolder && this.now.place !== 'project';
  }

  pick(options) {
    return options[(this.choices.shift() ?? 0) % options.length];
  }

  /** A new value for the name, as assignments. No two are alike, so each tells where it came from. */
  assignments(name, owner) {
    const serial = ++this.#values;
    if (name === 'AWS_ACCESS_KEY_ID') {
      const { id, secret } = this.box.aws.principals.addUser(OTHER, `${owner}${serial}`);
      this.ownSecrets.push(secret);
      return Object.entries({ AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret });
    }
    const values = { KUBECONFIG: `/kube/${owner}${serial}`, AWS_REGION: `ap-${owner}-${serial}` };
    return [[name, values[name] ?? `${owner}${serial}`]];
  }

  async setUp({ isEncrypted }) {
    const { box, shell, startUp, syntax } = this;
    giveClusters(box);
    const key = box.aws.principals.addUser(LABELS['Dev Team:Admin'].account);
    box.append('.aws/credentials', `[Dev Team:Admin]\n${keyLines(key)}`);
    box.append('.aws/config', `[profile "Dev Team:Admin"]\nawsenv_env =\n  PATH = ${TEAM_FOLDER}:${box.env.PATH}\n`);
    if (isEncrypted) {
      await startKeyring(box);
      box.append('.aws/config', '[default]\nawsenv_encrypt = true\n');
      await box.ok('login');
    }
    await box.exec(['python3', '-m', 'venv', '--without-pip', 'venv']);

    const ofFolder = this.folderNames.flatMap((name) => this.assignments(name, 'folder'));
    await allowFolder(
      box,
      ofFolder.map((pair) => `export ${pair.join('=')}`),
    );
    box.write(`${CLIENT_FOLDER}/.awsenv`, `account = ${DEV}\n`);
    const toolLine = (name) => {
      const values = Object.fromEntries(this.folderNames.flatMap((one) => this.assignments(one, name)));
      return FOLDER_TOOLS[name].setUp(box, shell, values, { folder: name });
    };
    this.startUpValues = Object.fromEntries(startUp.names.flatMap((name) => this.assignments(name, 'rc')));
    const parts = {
      exports: Object.entries(this.startUpValues).map(([name, value]) =>
        name === 'KUBECONFIG' && startUp.appends ? syntax.append(name, `:${value}`) : syntax.set(name, value),
      ),
      init: [syntax.load, ...(startUp.switches ? ['awsenv switch dev'] : [])],
      direnv: [syntax.direnv ?? ''],
      mise: [toolLine('mise')],
      hook: [toolLine('hook')],
    };
    const lines = startUp.order.flatMap((part) => parts[part]);
    writeSessionRc(box, shell, lines);
    this.history.push(`# .envrc: ${ofFolder.map(([name]) => name).join(' ')}`, ...lines.map((line) => `# rc: ${line}`));

    this.twinBin = join(box.root, 'twin');
    box.write(join(this.twinBin, 'awsenv'), NO_AWSENV, 0o755);
    [this.real, this.twin] = await Promise.all([
      Session.open(box, shell, { env: { SHELLSTACK: 'vim' } }),
      Session.open(box, shell, { env: { SHELLSTACK: 'vim', PATH: `${this.twinBin}:${box.env.PATH}` } }),
    ]);
    this.started();
  }

  async type(line) {
    this.history.push(line);
    await Promise.all([this.real.type(line), this.twin.type(line)]);
  }

  /** The shell at the prompt is now in this label, with nothing on top of it. */
  enter(destination, entries) {
    Object.assign(this.now, { destination, entries, exported: false, covered: new Set(), underFolder: undefined });
    this.now.mayBeInDoubt = false;
    // When the tool restores what is in force already, or what the label hides, nothing shows that it has.
    if (destination && this.isUnderOtherTool) for (const name of this.folderNames) this.cannotKnow(name);
  }

  cannotKnow(name) {
    this.unknowable.add(name);
    if (name === 'AWS_ACCESS_KEY_ID') this.unknowable.add('AWS_SECRET_ACCESS_KEY');
  }

  /** The shell at the prompt has just read its start-up file. */
  started() {
    const { now, startUp } = this;
    now.isActivated = false;
    // mise then sorts PATH by a label's, which lacks its own folder.
    if (now.destination?.label === 'Dev Team:Admin') this.isPathReordered = true;
    // Whether what the file sets inside a folder lasts outside it depends on what lay on top.
    if (this.isInFolder) for (const name of startUp.names) this.cannotKnow(name);
    if (now.destination && this.isUnderOtherTool) for (const name of this.folderNames) this.cannotKnow(name);
    if (!now.destination && startUp.switches) return this.enter({ label: 'dev' }, ['dev']);
    // Once other keys have been typed, the label's are nowhere to be taken back from.
    for (const name of startUp.names) if (name !== 'AWS_ACCESS_KEY_ID') now.covered.delete(name);
    // A tool may set its values again, before or after the label is put back.
    if (!this.isUnderOtherTool) return;
    for (const name of this.folderNames) now.covered.add(name);
    // The new shell does not know what was typed before the tool saved it.
    now.underFolder = undefined;
    now.mayBeInDoubt = true;
  }
}
