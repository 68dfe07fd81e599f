import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test as base } from 'vitest';
import { borrowCodeCache } from './code-cache.js';
import { IS_STANDALONE, Scratch } from './scratch.js';
import { StandIn } from './stand-in/index.js';
import { Terminal } from './terminal.js';

export * from './scratch.js';

/** Reads what `env -0` has printed. */
export function parseVariables(text) {
  const pairs = text.split('\0').filter(Boolean);
  return Object.fromEntries(pairs.map((pair) => pair.split(/=(.*)/s, 2)));
}

/** A scratch home in which tests run the built binary. */
export class Sandbox extends Scratch {
  cleanUps = [];

  withCodeCache(shared) {
    if (shared && !IS_STANDALONE) this.cleanUps.push(borrowCodeCache(shared, this));
    return this;
  }

  /** Starts a program with no terminal. `done` gives its status, signal, stdout and stderr. */
  start([program, ...words], { env, input = '', cwd = this.home, ...options } = {}) {
    const child = spawn(program, words, { env: { ...this.env, ...env }, cwd, detached: true, ...options });
    child.output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => (child.output[stream] += text));
    }
    child.stdin.on('error', () => {});
    if (input !== null) child.stdin.end(input);
    let hasClosed = false;
    child.done = new Promise((resolve, reject) => {
      child.on('error', reject).on('close', (status, signal) => {
        hasClosed = true;
        resolve({ status, signal, ...child.output });
      });
    });
    this.cleanUps.push(() => hasClosed || process.kill(-child.pid, 'SIGKILL'));
    return child;
  }

  exec(command, options) {
    return this.start(command, options).done;
  }

  /** A string is split at its spaces. */
  awsenv(words, options) {
    return this.exec(['awsenv', ...(Array.isArray(words) ? words : words.split(' ').filter(Boolean))], options);
  }

  sh(script, options) {
    return this.exec(['bash', '-c', script], options);
  }

  /** Runs awsenv, which must succeed, and gives its stdout. */
  async ok(words, options) {
    return succeeded(await this.awsenv(words, options));
  }

  /** The environment that a launch gives its command. `words` are a label, or a label with options. */
  async environmentOf(words, options) {
    return parseVariables(await this.ok([...[words].flat(), '--', 'env', '-0'], options));
  }

  /** Whose the credentials of a launch are, as the stand-in knows them. */
  async keyOf(words, options) {
    return this.keyIn(await this.environmentOf(words, options));
  }

  async accountOf(words, options) {
    return (await this.keyOf(words, options)).account;
  }

  keyIn(env) {
    const key = this.aws.principals.keys.get(env.AWS_ACCESS_KEY_ID);
    expect([env.AWS_SECRET_ACCESS_KEY, env.AWS_SESSION_TOKEN]).toEqual([key.secret, key.token]);
    return key;
  }

  /** A launch that must fail with 125 and run nothing. Gives its stderr. */
  async refusal(words, options) {
    const { status, stdout, stderr } = await this.awsenv([...[words].flat(), '--', 'echo', 'ran'], options);
    expect({ status, stdout }, stderr).toEqual({ status: 125, stdout: '' });
    expect(stderr).toMatch(/^awsenv: /);
    expect(stderr).not.toMatch(/unexpected failure|^\s+at /m);
    return stderr;
  }

  terminal(command, { env, cwd = this.home } = {}) {
    const terminal = new Terminal(
      typeof command === 'string' ? ['bash', '-c', command] : command,
      { ...this.env, ...env },
      cwd,
    );
    this.cleanUps.push(() => terminal.close());
    return terminal;
  }

  /** Starts a server on loopback until the test ends, and gives its port. */
  async listen(server) {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    this.cleanUps.push(() => server.close());
    return server.address().port;
  }

  liveFiles() {
    const folder = join(this.runtime, 'live');
    return existsSync(folder) ? readdirSync(folder) : [];
  }

  allFiles() {
    const entries = readdirSync(this.root, { recursive: true, withFileTypes: true });
    return entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  }

  /** Searches the home, the runtime folder and the temporary folder. */
  filesHolding(secret) {
    return this.allFiles().filter((file) => existsSync(file) && readFileSync(file).includes(secret));
  }

  async close() {
    for (const cleanUp of this.cleanUps.reverse()) {
      await Promise.resolve()
        .then(cleanUp)
        .catch(() => {});
    }
    this.remove();
  }
}

export function succeeded({ status, stdout, stderr }) {
  expect(status, stderr).toBe(0);
  return stdout;
}

export function until(condition, timeout = 30_000) {
  return expect.poll(condition, { timeout, interval: 20 }).toBeTruthy();
}

/** Has a client's running `loop` make one call, and gives the key that signed it. */
export async function keyOfNextCall(child, aws) {
  child.output.stdout = '';
  child.stdin.write('\n');
  await until(() => child.output.stdout.includes('\n') || child.output.stderr);
  const key = aws.principals.keys.get(child.output.stdout.split(/\s/)[1]);
  expect(key, child.output.stderr).toBeDefined();
  return key;
}

/** `aws` is the stand-in, `bare` a sandbox with no files, `empty` one with only a code cache, and `box` adds dev and prod. */
export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern
  async aws({}, use) {
    const aws = await StandIn.start();
    await use(aws);
    aws.stop();
  },
  async bare({ aws }, use) {
    const sandbox = new Sandbox(aws);
    await use(sandbox);
    await sandbox.close();
  },
  empty: ({ bare }, use) => use(bare.withCodeCache(inject('codeCache'))),
  box: ({ empty }, use) => use(empty.withDevAndProd()),
});

export const isInstalled = (program) =>
  [program, `/usr/bin/${program}`, `/bin/${program}`].some((path) => path.startsWith('/') && existsSync(path));

export const IS_LINUX = process.platform === 'linux';

/** For a test that needs /proc, GNU's programs, or a machine with neither a keychain nor a screen of its own. */
export const testOnLinuxWith = (...programs) => (IS_LINUX ? testWith(...programs) : test.skip);
export const testOnLinux = testOnLinuxWith();

/** A test that is skipped where an outside program is absent. */
export function testWith(...programs) {
  return programs.every(isInstalled) ? test : test.skip;
}
