// Real AWS clients, each as a command that prints the account it finds itself in.

import { join } from 'node:path';
import { PROJECT } from './scratch.js';

export const AWS_CLI = '/usr/bin/aws';
export const PYTHON = '/usr/bin/python3';
export const BOTO3 = '/usr/lib/python3/dist-packages/boto3';

const STS_MODULE = JSON.stringify(join(PROJECT, 'node_modules/@aws-sdk/client-sts'));

const javaScriptClient = (url) =>
  `const { STS } = require(${STS_MODULE}); const sts = new STS({ endpoint: '${url}', region: 'us-east-1' });`;
const pythonClient = (url) =>
  `import boto3, sys; sts = boto3.client('sts', endpoint_url='${url}', region_name='us-east-1')`;
const cliCall = (url) => [
  AWS_CLI,
  'sts',
  'get-caller-identity',
  '--endpoint-url',
  url,
  '--region',
  'us-east-1',
  '--output',
  'text',
];

/** `once` prints the account. `loop` keeps one client, and prints account and key id for each line of its input. */
export const CLIENTS = [
  {
    name: 'the JavaScript SDK',
    needs: [],
    once: (url) => [
      process.execPath,
      '--no-warnings',
      '-e',
      `${javaScriptClient(url)} sts.getCallerIdentity().then((r) => console.log(r.Account))`,
    ],
    loop: (url) => [
      process.execPath,
      '--no-warnings',
      '-e',
      `${javaScriptClient(url)} readline.createInterface(process.stdin).on('line', () => sts.getCallerIdentity().then((r) => console.log(r.Account, r.UserId)))`,
    ],
  },
  {
    name: 'boto3',
    needs: [BOTO3],
    once: (url) => [PYTHON, '-c', `${pythonClient(url)}; print(sts.get_caller_identity()['Account'])`],
    loop: (url) => [
      PYTHON,
      '-uc',
      `${pythonClient(url)}\nfor _ in sys.stdin: r = sts.get_caller_identity(); print(r['Account'], r['UserId'])`,
    ],
  },
  {
    name: 'the AWS CLI',
    needs: [AWS_CLI],
    once: (url) => [...cliCall(url), '--query', 'Account'],
    loop: (url) => [
      'sh',
      '-c',
      'while read -r _; do "$@" </dev/null; done',
      'sh',
      ...cliCall(url),
      '--query',
      '[Account,UserId]',
    ],
  },
];

/** Debian's AWS CLI has no endpoint setting for the calls that it makes by itself, so it gets rules that name one. */
export function loopbackRules(scratch, more = {}) {
  const standIn = ['sso/2019-06-10', 'sso-oidc/2019-06-10', 'sts/2011-06-15'].map((one) => [one, scratch.aws.url]);
  for (const [service, url] of [...standIn, ...Object.entries(more)]) {
    const rule = { conditions: [], type: 'endpoint', endpoint: { url, properties: {}, headers: {} } };
    scratch.write(
      `rules/${service}/endpoint-rule-set-1.json`,
      JSON.stringify({ version: '1.0', parameters: {}, rules: [rule] }),
    );
  }
  return { AWS_DATA_PATH: scratch.path('rules') };
}
