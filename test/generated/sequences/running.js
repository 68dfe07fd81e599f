import { readFileSync } from 'node:fs';
import { quote } from 'shlex';
import { parseVariables, until } from '../../support/sandbox.js';

/** A bash that stays open while other steps run, and takes one command at a time. */
export class Running {
  /** The label that it started in, the account of that, and the label's `edits` in the model at the time. */
  origin;
  /** The label that `switch -` goes back to. */
  previous;

  constructor(box, launch) {
    this.env = { ...box.env };
    this.child = box.start([...launch, 'bash'], { input: null });
    this.child.done.then(() => (this.hasEnded = true));
  }

  async run(command, env = {}) {
    const { output, stdin } = this.child;
    const variables = Object.entries(env).map(([name, value]) => `${name}=${quote(value)} `);
    stdin.write(`${variables.join('')}${command} </dev/null; echo "<status $?>"; echo '<end>' >&2\n`);
    await until(() => this.hasEnded || (/<status \d+>\n$/.test(output.stdout) && output.stderr.endsWith('<end>\n')));
    const [, stdout = '', status = 125] = /^(.*)<status (\d+)>\n$/s.exec(output.stdout) ?? [];
    const result = { status: Number(status), stdout, stderr: output.stderr.replace(/<end>\n$/, '') };
    Object.assign(output, { stdout: '', stderr: '' });
    return result;
  }

  async variables() {
    return parseVariables((await this.run('env -0')).stdout);
  }

  /** Runs the credential_process of a `--refresh` launch, as an AWS client would. */
  async askForCredentials(env) {
    const { AWS_CONFIG_FILE, AWS_PROFILE } = await this.variables();
    return this.run(processLineOf(readFileSync(AWS_CONFIG_FILE, 'utf8'), AWS_PROFILE), env);
  }

  async end() {
    this.child.stdin.end();
    await this.child.done;
  }
}

/** The credential_process of a profile, in either AWS file. */
export function processLineOf(text, name) {
  const sections = text.split(/^(?=\[)/m).filter((one) => new RegExp(`^\\[(profile )?${name}]`).test(one));
  return /^credential_process = (.*)/m.exec(sections.join('\n'))?.[1];
}
