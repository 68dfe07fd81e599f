// A throwaway home that reaches only the stand-in. The tests, the demo and the benchmark all start from one.

import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
export const BUILDS = { package: join(PROJECT, 'dist/awsenv.cjs'), standalone: join(PROJECT, 'build/awsenv') };
/** `TEST_BUILD=standalone npm test` runs the suite against the single executable. */
export const IS_STANDALONE = process.env.TEST_BUILD === 'standalone';
export const BINARY = IS_STANDALONE ? BUILDS.standalone : BUILDS.package;
export const CAN_EXEC = IS_STANDALONE || process.execve !== undefined;
/** A file that is too heavy for the lock file. `.ci/run` installs these under TEST_TOOLS. */
export const toolPath = (path) => join(process.env.TEST_TOOLS ?? '/absent', path);
export const START_URL = 'https://example.awsapps.com/start';
export const DEV = '111111111111';
export const PROD = '222222222222';
export const OTHER = '999999999999';

export const SESSION = `[sso-session corp]\nsso_start_url = ${START_URL}\nsso_region = us-east-1\n`;

export const keyLines = ({ id, secret }) => `aws_access_key_id = ${id}\naws_secret_access_key = ${secret}\n`;
export const ssoLines = (account, role = 'Admin') =>
  `sso_session = corp\nsso_account_id = ${account}\nsso_role_name = ${role}\n`;

export const processJson = ({ id, secret, token, expiresAt }, extra) =>
  JSON.stringify({
    Version: 1,
    AccessKeyId: id,
    SecretAccessKey: secret,
    SessionToken: token,
    Expiration: expiresAt && new Date(expiresAt).toISOString(),
    ...extra,
  });

export class Scratch {
  root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'awsenv-scratch-')));
  home = join(this.root, 'home');
  bin = join(this.root, 'bin');
  runtime = join(this.root, 'run', 'awsenv');

  constructor(aws, binary = BINARY) {
    this.aws = aws;
    for (const folder of ['home', 'bin', 'run', 'tmp']) fs.mkdirSync(join(this.root, folder), 0o700);
    this.install(binary);
    fs.symlinkSync(process.execPath, join(this.bin, 'node'));
    for (const [name, other] of Object.entries({ bash: process.env.TEST_BASH, fish: process.env.TEST_FISH })) {
      if (other) fs.symlinkSync(other, join(this.bin, name));
    }
    this.env = {
      HOME: this.home,
      PATH: `${this.bin}:/usr/bin:/bin`,
      LANG: 'C.UTF-8',
      TERM: 'xterm',
      TMPDIR: join(this.root, 'tmp'),
      XDG_RUNTIME_DIR: join(this.root, 'run'),
      AWS_ENDPOINT_URL: aws.url,
      AWS_EC2_METADATA_DISABLED: 'true',
      HTTPS_PROXY: aws.url,
      BROWSER: this.program('browser', '#!/usr/bin/env node\nfetch(process.argv[2]);\n'),
    };
  }

  /** For code of src/ that a test calls in process. */
  get context() {
    return { home: this.home, userEnv: this.env, rawEnv: this.env, cwd: this.home, promptMode: { terminal: false } };
  }

  /** Makes this file the awsenv on PATH. */
  install(binary) {
    fs.rmSync(join(this.bin, 'awsenv'), { force: true });
    fs.symlinkSync(binary, join(this.bin, 'awsenv'));
  }

  /** `dev` has long-term keys, and `prod` is an Identity Center role that is signed in. */
  withDevAndProd() {
    this.devKey = this.aws.principals.addUser(DEV, 'dev');
    this.aws.sso.accounts.push({ id: PROD, name: 'Production', roles: ['Admin'] });
    this.write('.aws/credentials', `[dev]\n${keyLines(this.devKey)}`);
    this.write(
      '.aws/config',
      `${SESSION}\n[profile prod]\n${ssoLines(PROD)}region = us-west-2\n\n[profile dev]\nregion = eu-west-1\n`,
    );
    this.signIn();
    return this;
  }

  /** Adds a profile for a new role in the account OTHER, and gives the role's ARN. */
  addRole(name, source, lines = '', rules = {}) {
    const arn = this.aws.principals.addRole(OTHER, name, rules);
    this.append('.aws/config', `[profile ${name}]\nrole_arn = ${arn}\nsource_profile = ${source}\n${lines}`);
    return arn;
  }

  /** Leaves a token as the AWS CLI would. */
  signIn(fields = {}, name = 'corp') {
    const { clientId, clientSecret } = this.aws.sso.register({ clientType: 'public', scopes: ['sso:account:access'] });
    const { accessToken, refreshToken, expiresIn } = this.aws.sso.issueToken(clientId);
    const after = (seconds) => new Date(Date.now() + seconds * 1000).toISOString().replace(/\.\d+/, '');
    const times = { expiresAt: after(expiresIn), registrationExpiresAt: after(90 * 86_400) };
    const token = {
      startUrl: START_URL,
      region: 'us-east-1',
      accessToken,
      refreshToken,
      clientId,
      clientSecret,
      ...times,
      ...fields,
    };
    this.write(this.tokenFile(name), JSON.stringify(token));
    return token;
  }

  tokenFile(name = 'corp') {
    return this.path(`.aws/sso/cache/${createHash('sha1').update(name).digest('hex')}.json`);
  }

  path(name) {
    return resolve(this.home, name);
  }

  write(name, content, mode = 0o600) {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true, mode: 0o700 });
    fs.writeFileSync(this.path(name), content);
    fs.chmodSync(this.path(name), mode);
    return this.path(name);
  }

  edit(name, old, replacement) {
    return this.write(name, this.read(name).replace(old, replacement));
  }

  append(name, text) {
    return this.write(name, (this.exists(name) ? this.read(name) : '') + text);
  }

  read(name, encoding = 'utf8') {
    return fs.readFileSync(this.path(name), encoding);
  }

  exists(name) {
    return fs.existsSync(this.path(name));
  }

  program(name, source) {
    return this.write(join(this.bin, name), source, 0o755);
  }

  /** A plain prompt for each shell, then the line that the manual gives. */
  writeShellFiles(prompt = 'ready> ') {
    this.write('.bashrc', `PS1='${prompt}'\neval "$(awsenv init bash)"\n`);
    this.write('.zshrc', `PS1='${prompt}'\nautoload -Uz compinit && compinit -u -D\neval "$(awsenv init zsh)"\n`);
    this.write(
      '.config/fish/config.fish',
      `set fish_greeting\nfunction fish_prompt; printf '${prompt}'; end\nawsenv init fish | source\n`,
    );
    // Without such a folder, fish starts reading every manual page in the background. fish 4 has the second.
    for (const folder of ['.local/share', '.cache']) this.write(`${folder}/fish/generated_completions/.keep`, '');
  }

  remove() {
    // A nested launch whose terminal has just closed may still write as it ends. rmSync's own retries do not look again.
    for (let tried = 1; ; tried++) {
      try {
        return fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 2 });
      } catch (error) {
        if (error.code !== 'ENOTEMPTY' || tried === 20) throw error;
      }
    }
  }
}
