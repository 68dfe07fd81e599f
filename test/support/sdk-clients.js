// The clients of the manual's table, by their names there. Each gives a command that finds its own credentials.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { CLIENTS, loopbackRules } from './clients.js';
import { DATA_PYTHON, DELTALAKE, POLARS, POLARS_PYTHON, PYARROW } from './data-clients.js';
import { loopbackOnly } from './loopback-only.js';
import { PROJECT, toolPath } from './scratch.js';
import { s3Backend, TOFU } from './tofu.js';

const SOURCES = join(PROJECT, 'test/support/sdks');
const GO_SDK = '/usr/share/gocode/src/github.com/aws/aws-sdk-go-v2';
/** This package of AWS's carries the jars of both Java SDKs. */
const JARS = toolPath('node_modules/amplify-dynamodb-simulator/emulator/DynamoDBLocal_lib');
const SDK_V2 = toolPath('node_modules/aws-sdk');

export const GO_PROGRAMS = ['go', GO_SDK, toolPath('')];

/** Builds a client once, for all test files and runs. */
function built(name, build) {
  const [target, draft] = [toolPath(`built/${name}`), toolPath(`built/${process.pid}-${name}`)];
  if (existsSync(target)) return target;
  mkdirSync(toolPath('built'), { recursive: true });
  build(draft);
  if (!existsSync(target)) renameSync(draft, target);
  return target;
}

export function goClient(system = 'linux') {
  const settings = { GO111MODULE: 'off', GOPATH: '/usr/share/gocode', GOCACHE: toolPath('built/go-cache') };
  const env = { PATH: '/usr/bin:/bin', CGO_ENABLED: '0', GOOS: system, ...settings };
  return built(system === 'windows' ? 'whoami.exe' : 'whoami', (file) =>
    execFileSync('go', ['build', '-o', file, join(SOURCES, 'whoami.go')], { env }),
  );
}

const java = (version) => ({
  needs: ['java', 'javac', JARS],
  command({ home }) {
    const classes = built('java', (folder) =>
      execFileSync('javac', ['-proc:none', '-cp', `${JARS}/*`, '-d', folder, join(SOURCES, 'WhoAmI.java')]),
    );
    // Java takes the home from the user's entry in the system, and not from HOME.
    return ['java', '-XX:TieredStopAtLevel=1', `-Duser.home=${home}`, '-cp', `${JARS}/*:${classes}`, 'WhoAmI', version];
  },
});

const ofSts = ({ needs, once }) => ({ needs, command: ({ aws }) => once(aws.url) });
const inPython = (python, source) => ({ needs: [python], command: ({ aws }) => [python, '-c', source, aws.url, 'x'] });

export const SDK_CLIENTS = {
  'AWS CLI': ofSts(CLIENTS[2]),
  boto3: ofSts(CLIENTS[1]),
  'JavaScript v3': ofSts(CLIENTS[0]),
  'JavaScript v2': {
    needs: [SDK_V2],
    command({ aws }) {
      const sts = `new (require(${JSON.stringify(SDK_V2)}).STS)({ endpoint: '${aws.url}', maxRetries: 0 })`;
      return ['node', '-e', `${sts}.getCallerIdentity().promise().then((r) => console.log(r.UserId))`];
    },
  },
  Ruby: {
    needs: ['ruby', '/usr/share/doc/ruby-aws-sdk-core'],
    command({ aws }) {
      const sts = `Aws::STS::Client.new(endpoint: '${aws.url}', region: 'us-east-1')`;
      return ['ruby', '-raws-sdk-core', '-e', `puts ${sts}.get_caller_identity.user_id`];
    },
  },
  'Go v2': { needs: GO_PROGRAMS, command: () => [goClient()] },
  OpenTofu: {
    needs: [TOFU],
    command(box) {
      box.write('stack/main.tf', s3Backend(box.aws.url, 'x').replace(/.*profile =.*/, ''));
      return ['sh', '-c', 'rm -rf stack/.terraform; CHECKPOINT_DISABLE=1 "$0" -chdir=stack init -input=false', TOFU];
    },
  },
  rclone: {
    needs: ['rclone'],
    command: ({ aws }) => `rclone lsf :s3:bucket --s3-env-auth --s3-provider Other --s3-endpoint ${aws.url}`.split(' '),
  },
  restic: {
    needs: ['restic'],
    command: ({ aws }) => [
      'restic',
      '--no-cache',
      '-r',
      `s3:${aws.url}/bucket`,
      '--password-command=echo x',
      'snapshots',
    ],
  },
  s3cmd: {
    needs: ['s3cmd'],
    command({ aws }) {
      const { host } = new URL(aws.url);
      return ['s3cmd', '--no-ssl', '--host', host, '--host-bucket', host, 'ls', 's3://bucket'];
    },
  },
  'Java v1': java('v1'),
  'Java v2': java('v2'),
  'C++': inPython(DATA_PYTHON, PYARROW),
  Rust: {
    ...inPython(DATA_PYTHON, DELTALAKE),
    env: { AWS_FORCE_CREDENTIAL_LOAD: 'true' },
    isInProject: true,
    failsBesideDotenv: true,
  },
  object_store: inPython(DATA_PYTHON, DELTALAKE),
  polars: inPython(POLARS_PYTHON, POLARS),
};

/** Runs a line with only loopback. Gives the accounts whose keys or ids it has printed, or has signed with at S3. */
export async function accountsReachedBy(box, line, env) {
  const { aws } = box;
  box.offline ??= await loopbackOnly(box);
  aws.calls = [];
  const { stdout, stderr } = await box.exec([...box.offline, ...line], { env: { ...loopbackRules(box), ...env } });
  const printed = (stdout.match(/^(A[KS]IA\w+|\d{12})$/gm) ?? []).map(
    (id) => aws.principals.keys.get(id)?.account ?? id,
  );
  const signers = aws.callsTo('S3').flatMap(({ key }) => key?.account ?? []);
  return { accounts: [...new Set([...printed, ...signers])], stderr };
}
