// OpenTofu under the name terraform, with the real AWS provider.

import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { loopbackOnly, NAMESPACE_PROGRAMS } from './loopback-only.js';
import { succeeded, toolPath, until } from './sandbox.js';

export const TOFU = toolPath('tofu/bin/tofu');
const SOURCE = 'registry.terraform.io/hashicorp/aws';
const VERSIONS = toolPath(`tofu/plugins/${SOURCE}`);

export const TOFU_PROGRAMS = [TOFU, ...NAMESPACE_PROGRAMS];
export const PROVIDER_PROGRAMS = [...TOFU_PROGRAMS, VERSIONS];

const onlyEntry = (folder) => join(folder, readdirSync(folder)[0]);

/** Puts `terraform` on PATH. Gives the words in front of every command that runs it. */
export function setUpTofu(box) {
  symlinkSync(TOFU, join(box.bin, 'terraform'));
  // An override spares `init`, and the hashing of a very large file in each run.
  const override = existsSync(VERSIONS) ? `dev_overrides { "${SOURCE}" = "${onlyEntry(onlyEntry(VERSIONS))}" }` : '';
  box.env.TF_CLI_CONFIG_FILE = box.write('tofurc', `provider_installation {\n${override}\n}\n`);
  Object.assign(box.env, { CHECKPOINT_DISABLE: '1', TF_CLI_ARGS: '-no-color', TF_INPUT: '0' });
  return loopbackOnly(box);
}

export const REQUIRED_PROVIDER = `terraform {\n  required_providers {\n    aws = { source = "${SOURCE}" }\n  }\n}\n`;

/** Holds the apply between two calls to AWS, until the file `go` exists. */
export const WAITING = `${REQUIRED_PROVIDER}
data "aws_caller_identity" "before" {}
resource "terraform_data" "first" { input = data.aws_caller_identity.before.user_id }
resource "terraform_data" "wait" {
  depends_on = [terraform_data.first]
  provisioner "local-exec" { command = "touch waiting; until test -e go; do sleep 0.1; done" }
}
data "aws_caller_identity" "after" {
  depends_on = [terraform_data.wait]
}
output "after" { value = data.aws_caller_identity.after.arn }
`;

/** Lets a running apply of WAITING go on once its credentials have ended. */
export async function expectApplyToOutlastKeys(box, apply, account, folder = '.') {
  const { aws } = box;
  await until(() => box.exists(`${folder}/waiting`) || apply.output.stderr, 100_000);
  const issued = [...aws.principals.keys.values()].filter((key) => key.account === account);
  const callsBefore = aws.callsTo('GetCallerIdentity').length;
  await until(() => issued.every((key) => key.expiresAt < Date.now()));
  box.write(`${folder}/go`, '');
  expect(succeeded(await apply.done)).toContain(`after = "arn:aws:sts::${account}:assumed-role/`);
  expect(aws.callsTo('GetCallerIdentity').length).toBeGreaterThan(callsBefore);
}

/** `terraform init` on this backend needs no provider, and its request shows whose key it has. */
export const s3Backend = (url, profile) => `terraform {
  backend "s3" {
    bucket = "bucket"
    key = "${profile}"
    workspace_key_prefix = "${profile}"
    region = "us-east-1"
    profile = "${profile}"
    use_path_style = true
    max_retries = 1
    skip_credentials_validation = true
    skip_requesting_account_id = true
    endpoints = { s3 = "${url}", sts = "${url}" }
  }
}
`;
