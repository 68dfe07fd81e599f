// Real clients that name profiles from inside a launch.

import { dirname, join } from 'node:path';
import { BOTO3, loopbackRules, PYTHON } from './clients.js';
import { DATA_PROGRAMS, DATA_PYTHON, DELTALAKE, PYARROW } from './data-clients.js';
import { loopbackOnly } from './loopback-only.js';
import { PROJECT, succeeded } from './sandbox.js';
import { s3Backend, setUpTofu, TOFU_PROGRAMS } from './tofu.js';

const JAVASCRIPT = `
const { STS } = require(${JSON.stringify(join(PROJECT, 'node_modules/@aws-sdk/client-sts'))});
const [endpoint, ...names] = process.argv.slice(1);
// For a profile that it cannot resolve, the SDK may also reject a promise that nobody holds.
process.on('unhandledRejection', () => {});
const keyOf = (profile) => new STS({ profile, endpoint, region: 'us-east-1' }).getCallerIdentity().then((r) => r.UserId, () => null);
Promise.all(names.map(keyOf)).then((ids) => console.log(JSON.stringify(ids)));`;

const BOTO = `
import boto3, json, sys
def key_of(name):
    try:
        sts = boto3.Session(profile_name=name).client('sts', endpoint_url=sys.argv[1], region_name='us-east-1')
        return sts.get_caller_identity()['UserId']
    except Exception:
        return None
print(json.dumps([key_of(name) for name in sys.argv[2:]]))`;

const printing =
  (command) =>
  (box, sandbox = []) =>
  async (launch, names) => {
    const result = await box.exec(['awsenv', ...launch, '--', ...sandbox, ...command, box.aws.url, ...names], {
      env: loopbackRules(box),
    });
    return JSON.parse(succeeded(result)).map((id) => box.aws.principals.keys.get(id));
  };

async function tofu(box) {
  const offline = await setUpTofu(box);
  return async (launch, names) => {
    for (const name of names) box.write(`stacks/${name}/main.tf`, s3Backend(box.aws.url, name));
    const from = box.aws.calls.length;
    const script = 'for name; do rm -rf "stacks/$name/.terraform"; terraform "-chdir=stacks/$name" init; done; true';
    succeeded(await box.exec([...offline, 'awsenv', ...launch, '--', 'sh', '-c', script, 'sh', ...names]));
    return names.map((name) => box.aws.calls.slice(from).find(({ params }) => params.prefix === `${name}/`)?.key);
  };
}

/** These clients take a name only from AWS_PROFILE. */
const inProcessesOfTheirOwn = (source, env) => async (box) => {
  const offline = await loopbackOnly(box);
  return async (launch, names) => {
    const from = box.aws.calls.length;
    const script = 'for name; do AWS_PROFILE=$name "$0" -c "$SOURCE" "$AWS_ENDPOINT_URL" "$name/x"; done; true';
    const line = [...offline, 'awsenv', ...launch, '--', 'sh', '-c', script, DATA_PYTHON, ...names];
    const activated = `${dirname(DATA_PYTHON)}:${box.env.PATH}`;
    succeeded(await box.exec(line, { env: { ...env, SOURCE: source, PATH: activated } }));
    const isFor = (name) => (call) => call.key && decodeURIComponent(call.response.req.url).includes(`${name}/x`);
    return names.map((name) => box.aws.calls.slice(from).find(isFor(name))?.key);
  };
};

/** `setUp(box)` gives a function from a launch's words and names to the key that signed each name's call, if any. */
export const NAMING_CLIENTS = [
  { name: 'the JavaScript SDK', needs: [], setUp: printing([process.execPath, '--no-warnings', '-e', JAVASCRIPT]) },
  { name: 'boto3', needs: [BOTO3], setUp: printing([PYTHON, '-c', BOTO]) },
  { name: 'OpenTofu', needs: TOFU_PROGRAMS, setUp: tofu },
  { name: 'pyarrow', needs: DATA_PROGRAMS, setUp: inProcessesOfTheirOwn(PYARROW), putsKeysFirst: true },
  {
    name: 'deltalake',
    needs: DATA_PROGRAMS,
    setUp: inProcessesOfTheirOwn(DELTALAKE, { AWS_FORCE_CREDENTIAL_LOAD: 'true' }),
    putsKeysFirst: true,
  },
];
