// The recipes for Terraform, kubectl and scripts, with the real programs.

import { symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { expect } from 'vitest';
import { AWS_CLI, loopbackRules } from '../support/clients.js';
import { blocksOf } from '../support/manual.js';
import { DEV, OTHER, PROD, succeeded, testWith, toolPath, until } from '../support/sandbox.js';
import { PROVIDER_PROGRAMS, REQUIRED_PROVIDER, setUpTofu, TOFU_PROGRAMS } from '../support/tofu.js';
import { KEYRING_PROGRAMS, startKeyring, withKey } from '../support/vaults.js';

const KUBECTL = toolPath('kube/bin/kubectl');
const AUDIT = '333333333333';

testWith(...PROVIDER_PROGRAMS, ...KEYRING_PROGRAMS)('Terraform with several accounts', async ({ box, aws }) => {
  const [providers, command] = blocksOf('Terraform with several accounts');
  await startKeyring(box);
  const key = aws.principals.addUser(OTHER, 'live');
  await box.ok('add live --env', withKey(key));
  const role = aws.principals.addRole(AUDIT, 'audit', { needsMfa: true });
  box.append('.aws/config', `[profile live]\naws_account_id = ${OTHER}\nawsenv_confirm = true\n`);
  box.append(
    '.aws/config',
    `[profile audit]\nrole_arn = ${role}\nsource_profile = live\nmfa_serial = ${key.mfaSerial}\n`,
  );
  const uses = { dev: 'aws', live: 'aws.live', audit: 'aws.audit' };
  const outputs = Object.entries(uses).map(
    ([name, provider]) =>
      `data "aws_caller_identity" "${name}" { provider = ${provider} }\n` +
      `output "${name}" { value = data.aws_caller_identity.${name}.account_id }\n`,
  );
  box.write('main.tf', REQUIRED_PROVIDER + providers + outputs.join(''));

  const terminal = box.terminal([...(await setUpTofu(box)), 'sh', '-c', command]);
  // The providers start together, so the two questions come in either order.
  const answers = new Map([
    [/Type live/, 'live'],
    [/MFA code/, aws.principals.nextCode(key)],
  ]);
  while (answers.size > 0) {
    const asked = () => [...answers.keys()].find((question) => question.test(terminal.text));
    await until(asked, 100_000);
    terminal.type(answers.get(asked()));
    answers.delete(asked());
  }
  expect(await terminal.status(), terminal.text).toBe(0);
  expect(terminal.text).toMatch(new RegExp(`audit += "${AUDIT}"\\s+\\+ dev += "${DEV}"\\s+\\+ live += "${OTHER}"`));
});

testWith(...TOFU_PROGRAMS)('Terraform in every account', async ({ box }) => {
  const [config, commands] = blocksOf('Terraform in every account');
  box.append('.aws/config', config);
  const resource = 'variable "account" {}\nresource "terraform_data" "one" { input = var.account }\n';
  box.write('main.tf', `terraform {\n  backend "local" {}\n}\n${resource}`);
  succeeded(await box.exec([...(await setUpTofu(box)), 'sh', '-ec', commands]));
  const accountIn = (label) =>
    JSON.parse(box.read(`${label}.tfstate`)).resources[0].instances[0].attributes.input.value;
  expect(['dev', 'prod'].map(accountIn)).toEqual([DEV, PROD]);
});

/** EKS with one cluster in each account. Each lists one namespace, named after the cluster's account and the caller's. */
async function startEks(box) {
  const accountOf = (text) => box.aws.principals.keys.get(/Credential=(\w+?)(\/|%2F)/.exec(text)[1]).account;
  const subject = '-subj /CN=cluster -addext subjectAltName=IP:127.0.0.1';
  succeeded(await box.sh(`openssl req -x509 -newkey rsa:2048 -nodes ${subject} -keyout tls.key -out tls.crt`));
  const tls = { key: box.read('tls.key'), cert: box.read('tls.crt') };
  const answer = (content) => (request, response) =>
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(content(request)));
  const kubernetes = ({ url, headers }) => {
    const [, cluster, path] = /^\/(\d+)([^?]*)/.exec(url);
    const caller = accountOf(Buffer.from(headers.authorization.split('.')[1], 'base64url').toString());
    const items = [{ metadata: { name: `cluster-${cluster}-caller-${caller}` } }];
    return {
      '/api': { kind: 'APIVersions', versions: ['v1'] },
      '/apis': { kind: 'APIGroupList', groups: [] },
      '/api/v1': { groupVersion: 'v1', resources: [{ name: 'namespaces', kind: 'Namespace', verbs: ['list'] }] },
      '/api/v1/namespaces': { apiVersion: 'v1', kind: 'NamespaceList', items },
    }[path];
  };
  const clusterPort = await box.listen(createTlsServer(tls, answer(kubernetes)));
  const describeCluster = ({ headers }) => ({
    cluster: {
      name: 'main',
      arn: `arn:aws:eks:us-west-2:${accountOf(headers.authorization)}:cluster/main`,
      status: 'ACTIVE',
      endpoint: `https://127.0.0.1:${clusterPort}/${accountOf(headers.authorization)}`,
      certificateAuthority: { data: Buffer.from(tls.cert).toString('base64') },
    },
  });
  const url = `http://127.0.0.1:${await box.listen(createServer(answer(describeCluster)))}`;
  Object.assign(box.env, loopbackRules(box, { 'eks/2017-11-01': url }));
  symlinkSync(KUBECTL, join(box.bin, 'kubectl'));
}

testWith(
  AWS_CLI,
  KUBECTL,
  'openssl',
)('kubectl with EKS', async ({ box }) => {
  const [config, commands] = blocksOf('kubectl with EKS');
  box.append('.aws/config', config);
  await startEks(box);
  expect(succeeded(await box.sh(commands))).toContain(`cluster-${PROD}-caller-${PROD}`);
  expect(succeeded(await box.sh(commands.replaceAll('prod', 'dev')))).toContain(`cluster-${DEV}-caller-${DEV}`);
  expect(await box.ok('dev awsenv prod kubectl get namespaces')).toContain(`cluster-${PROD}-caller-${PROD}`);
});

testWith(
  AWS_CLI,
  KUBECTL,
  'openssl',
)('a kubeconfig written under --refresh pins the label', async ({ box }) => {
  await startEks(box);
  await box.ok('prod --refresh aws eks update-kubeconfig --name main');
  expect(box.read('.kube/config')).toMatch(/name: AWS_PROFILE\s+value: prod\n/);
  expect(await box.ok('dev --refresh kubectl get namespaces')).toContain(`cluster-${PROD}-caller-${PROD}`);
});

testWith(AWS_CLI)('Scripts that assume a role themselves', async ({ box, aws }) => {
  const [config, script] = blocksOf('Scripts that assume a role themselves');
  const env = { ...loopbackRules(box), ROLE: aws.principals.addRole(OTHER, 'deploy') };
  const run = () => box.awsenv(['prod', 'bash', '-ec', script], { env });
  expect((await run()).stderr).toContain('InvalidClientTokenId');
  box.append('.aws/config', config);
  expect(succeeded(await run())).toBe(`${OTHER}\n`);
});
