// Under awsenv a client must have the account and the settings that it has under AWS_PROFILE. The clients are only
// built and inspected.

import { join } from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { BOTO3, PYTHON } from '../support/clients.js';
import { PROPERTY } from '../support/property.js';
import { keyLines, processJson, PROJECT, succeeded, testWith } from '../support/sandbox.js';

const SETTINGS = {
  region: ['eu-west-1', 'us-west-2'],
  use_fips_endpoint: ['true', 'false'],
  use_dualstack_endpoint: ['true', 'false'],
  max_attempts: ['2', '7'],
  retry_mode: ['standard', 'adaptive'],
  sts_regional_endpoints: ['regional', 'legacy'],
  request_checksum_calculation: ['when_required', 'when_supported'],
  parameter_validation: ['true', 'false'],
  never_heard_of: ['one', 'two'],
  s3: ['\n  addressing_style = path', '\n  addressing_style = virtual\n  payload_signing_enabled = true'],
  endpoint_url: ['http://127.0.0.1:1/a', 'http://127.0.0.1:1/b'],
  services: ['first', 'second'],
};
const ENDPOINTS = ['endpoint_url', 'services'];
const WITHOUT_VARIABLE = ['parameter_validation', 'never_heard_of', 's3'];
const SHARED = `[services first]\nsts =\n  endpoint_url = http://127.0.0.1:1/sts\n[services second]\niam =\n  endpoint_url = http://127.0.0.1:1/iam\n[preview]\ncloudfront = true\n`;

const BOTOCORE = `
import botocore.session, json
session = botocore.session.Session()
scoped = session.get_scoped_config()
names = 'region use_fips_endpoint use_dualstack_endpoint max_attempts retry_mode sts_regional_endpoints parameter_validation s3'
found = {name: session.get_config_variable(name) for name in names.split()}
print(json.dumps(dict(found, key=session.get_credentials().access_key, never_heard_of=scoped.get('never_heard_of'), preview=session.full_config['preview'])))`;

const JAVASCRIPT = `
const load = (name) => require(${JSON.stringify(join(PROJECT, 'node_modules/@aws-sdk/client-'))} + name);
async function endpointOf(client, call) {
  client.config.requestHandler.handle = (request) => Promise.reject(Object.assign(new Error(request.hostname + request.path), { $metadata: {} }));
  return client[call]({}).catch((error) => error.message);
}
const [sts, iam] = [new (load('sts').STS)(), new (load('iam').IAM)()];
Promise.all([endpointOf(sts, 'getCallerIdentity'), endpointOf(iam, 'getUser'), sts.config.maxAttempts()]).then((found) => console.log(JSON.stringify(found)));`;

const CLIENTS = [
  [PYTHON, '-c', BOTOCORE],
  [process.execPath, '--no-warnings', '-e', JAVASCRIPT],
];

const settings = fc.record(
  Object.fromEntries(Object.entries(SETTINGS).map(([key, values]) => [key, fc.constantFrom(...values)])),
  { requiredKeys: [] },
);
const setUps = fc.record({
  own: settings,
  defaults: settings,
  other: settings,
  source: fc.constantFrom('credentials', 'config', 'helper'),
});
const format = (header, pairs) =>
  `[${header}]\n${Object.entries(pairs)
    .map(([key, value]) => `${key} = ${value}\n`)
    .join('')}`;
const without = (pairs, keys) => Object.fromEntries(Object.entries(pairs).filter(([key]) => !keys.includes(key)));

const DELIVERIES = {
  'a launch': 'awsenv label -- "$@"',
  '--refresh': 'awsenv label --refresh -- "$@"',
  each: `awsenv each 'lab*' -- "$@" | sed 's/^label: //'`,
  export: 'keys=$(awsenv export label) && eval "$keys" && "$@"',
  use: 'awsenv use label && "$@"; awsenv use --undo',
};

testWith(BOTO3).concurrent.for(Object.keys(DELIVERIES))(
  '%s gives what AWS_PROFILE gives',
  { timeout: PROPERTY.timeout },
  async (delivery, { empty: box }) => {
    delete box.env.AWS_ENDPOINT_URL;
    const seed = PROPERTY.seed + Object.keys(DELIVERIES).indexOf(delivery);
    for (const { own, defaults, other, source } of fc.sample(setUps, { seed, numRuns: PROPERTY.numRuns / 50 })) {
      // An export has only variables. They cannot say some settings, nor set aside an endpoint of [default] beside another.
      const ours = delivery === 'export' ? without(own, WITHOUT_VARIABLE) : own;
      const theirs = {
        region: 'sa-east-1',
        ...(delivery === 'export' && own.services ? without(defaults, ENDPOINTS) : defaults),
      };
      const key = { id: 'labelid', secret: 'label-secret' };
      const identity =
        { config: keyLines(key), helper: `credential_process = cat ${box.write('key.json', processJson(key))}\n` }[
          source
        ] ?? '';
      box.write(
        '.aws/credentials',
        `[default]\n${keyLines({ id: 'defaultid', secret: 'x' })}${source === 'credentials' ? `[label]\n${keyLines(key)}` : ''}`,
      );
      const configWith = (pairs) =>
        `${format('default', theirs)}${format('profile other', other)}${SHARED}${format('profile label', pairs)}${identity}`;
      const config = box.read(box.write('.aws/config', configWith(ours)));
      // The manual's one difference: [default] fills in what the label leaves out, but never an endpoint.
      const env = {
        AWS_PROFILE: 'label',
        AWS_CONFIG_FILE: box.write('filled-in', configWith({ ...without(theirs, ENDPOINTS), ...ours })),
      };
      for (const client of CLIENTS) {
        const [expected, found] = await Promise.all([
          box.exec(client, { env }),
          box.exec(['bash', '-o', 'pipefail', '-c', DELIVERIES[delivery], 'bash', ...client]),
        ]);
        expect(JSON.parse(succeeded(found)), config).toEqual(JSON.parse(succeeded(expected)));
      }
    }
  },
);
