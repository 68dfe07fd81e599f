// Inside a launch, a profile that a real client names reaches its own label's account, or fails.

import { rmSync } from 'node:fs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { NAMING_CLIENTS } from '../support/naming-clients.js';
import { POLICY } from '../support/only.js';
import { PROPERTY } from '../support/property.js';
import { keyLines, processJson, SESSION, ssoLines, testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring } from '../support/vaults.js';

const EXTRA = '800000000000';
const REGION = 'region = eu-west-1\n';

/**
 * Each kind says what its label writes into the three files. One with `fails` has nothing to give without a question.
 * One that `isGuarded` has nothing either, except to a client that resolves it by itself in a plain launch.
 */
const KINDS = {
  'key in the credentials file': ({ key }) => ({ credentials: keyLines(key) }),
  'key in the config': ({ key }) => ({ config: keyLines(key) }),
  'stored key': ({ key }) => ({ stored: keyLines(key), config: REGION }),
  'stored key with no profile': ({ key }) => ({ stored: keyLines(key) }),
  'stored key with a region in the credentials file': ({ key }) => ({ stored: keyLines(key), credentials: REGION }),
  'stored key with MFA': ({ key, mfa }) => ({ stored: keyLines(key), config: mfa() }),
  'stored key to confirm': ({ key }) => ({ stored: keyLines(key), config: 'awsenv_confirm = true\n', fails: true }),
  'stored key with a wrong pin': ({ key }) => ({ stored: keyLines(key), config: 'aws_account_id = 1\n', fails: true }),
  'Identity Center': ({ account }) => ({ config: ssoLines(account) }),
  'Identity Center to confirm': ({ account }) => ({
    config: `${ssoLines(account)}awsenv_confirm = true\n`,
    isGuarded: true,
  }),
  'key in the config with a wrong pin': ({ key }) => ({
    config: `${keyLines(key)}aws_account_id = 1\n`,
    isGuarded: true,
  }),
  'included Identity Center': ({ account, name }) => ({
    config: `include_profile = ${name}-base\n[profile ${name}-base]\n${ssoLines(account)}`,
  }),
  alias: ({ source }) => ({ config: `source_profile = ${source.name}\n${REGION}`, account: source.account }),
  helper: ({ key, write }) => ({ config: `credential_process = cat ${write(processJson(key))}\n` }),
  'failing helper': () => ({ config: 'credential_process = false\n', fails: true }),
  'settings alone': () => ({ config: REGION, fails: true }),
  role: ({ role, source }) => ({
    config: `role_arn = ${role()}\nsource_profile = ${source.name}\n`,
    isRole: true,
  }),
  'role with a saved policy': ({ role, source, name }) => ({
    config: `source_profile = ${name}-base\nawsenv_policy_arn = ${POLICY[1]}\n[profile ${name}-base]\nrole_arn = ${role()}\nsource_profile = ${source.name}\n`,
    isNarrowed: true,
  }),
  'role to confirm': ({ role, source }) => ({
    config: `role_arn = ${role()}\nsource_profile = ${source.name}\nawsenv_confirm = true\n`,
    isGuarded: true,
  }),
  'role on its stored key': ({ key, role }) => ({
    stored: keyLines(key),
    config: `role_arn = ${role()}\n`,
    isRole: true,
  }),
  'role with MFA': ({ key, role, mfa, name }) => ({
    stored: keyLines(key),
    config: `role_arn = ${role({ needsMfa: true })}\nsource_profile = ${name}\n${mfa()}`,
    isRole: true,
  }),
};

const setUps = fc.record({
  kinds: fc.shuffledSubarray(Object.keys(KINDS), { minLength: 6, maxLength: 6 }),
  defaultKind: fc.constantFrom(undefined, 'settings alone', 'key in the credentials file', 'stored key'),
  settings: fc.subarray(['awsenv_legacy = false', 'awsenv_encrypt = true', 'awsenv_env =\n  NAME = {label}']),
  isUsed: fc.boolean(),
  choice: fc.nat(),
});

/** Writes the files, and gives the labels. Each has an account of its own. */
function writeLabels(box, { kinds, defaultKind, settings }, round) {
  const { principals, sso } = box.aws;
  const files = { config: SESSION, credentials: '', stored: '' };
  const named = [...kinds.map((kind, index) => [`label${index}`, kind]), ['default', defaultKind]];
  const labels = [];
  for (const [name, kind] of [['base', 'stored key'], ...named].filter(([, kind]) => kind)) {
    const account = String(100_000_000_000 + round * 100 + labels.length);
    const isRole = kind.startsWith('role');
    const key = principals.addUser(isRole ? `9${account.slice(1)}` : account, name);
    sso.accounts.push({ id: account, name, roles: ['Admin'] });
    const write = (text) => box.write(`${name}-${round}`, text);
    const label = KINDS[kind]({
      ...{
        name,
        account,
        key,
        write,
        source: labels.findLast(({ fails, isGuarded, isNarrowed }) => !fails && !isGuarded && !isNarrowed),
      },
      // The name of this role looks like a secret key.
      role: (rules) => principals.addRole(account, 'OrganizationAccountAccessRoleAdmins', rules),
      mfa() {
        const codes = write(Array.from({ length: 5 }, () => `${principals.nextCode(key)}\n`).join(''));
        return `mfa_serial = ${key.mfaSerial}\nmfa_process = head -1 ${codes}; sed -i.old 1d ${codes}\n`;
      },
    });
    for (const file of Object.keys(files).filter((one) => label[one] && (one !== 'config' || name !== 'default'))) {
      files[file] += `[${file === 'config' ? 'profile ' : ''}${name}]\n${label[file]}`;
    }
    labels.push({ name, kind, account, ...label });
  }
  const ownDefault = [labels.find(({ name }) => name === 'default')?.config?.trim(), ...settings].filter(Boolean);
  box.write('.aws/config', `${files.config}${ownDefault.length > 0 ? `[default]\n${ownDefault.join('\n')}\n` : ''}`);
  box.write('.aws/credentials', files.credentials);
  box.write('.aws/credentials.d/stored', files.stored);
  return labels;
}

/** `default` is the launch, and so is the label's own name unless another role was assumed. `--also` adds one. */
function accountUnderOnly(launch, labels, name) {
  if (name === launch[launch.indexOf('--also') + 1] && name !== launch[0]) {
    return labels.find((one) => one.name === name).account;
  }
  if (launch.includes('--role-arn')) return name === 'default' ? EXTRA : undefined;
  return ['default', launch[0]].includes(name) ? labels.find((one) => one.name === launch[0]).account : undefined;
}

for (const [index, { name: client, needs, setUp, putsKeysFirst }] of NAMING_CLIENTS.entries()) {
  testWith(...needs, ...KEYRING_PROGRAMS)(
    `each profile that ${client} names reaches its own account, or fails`,
    { timeout: 2 * PROPERTY.timeout + PROPERTY.numRuns * 1000 },
    async ({ empty: box, aws }) => {
      await startKeyring(box);
      const keysOf = await setUp(box);
      const samples = fc.sample(setUps, { seed: PROPERTY.seed + index, numRuns: PROPERTY.numRuns / 100 });
      for (const [round, sample] of samples.entries()) {
        rmSync(box.path('.aws'), { recursive: true, force: true });
        const labels = writeLabels(box, sample, round);
        await box.ok('login corp');
        const working = labels.filter(({ fails, isGuarded, name }) => !fails && !isGuarded && name !== 'default');
        const pick = (among, shift = 0) => among[(sample.choice + shift) % among.length];
        if (sample.isUsed) {
          const used = pick(working, 1);
          await box.ok(['use', used.name]);
          const others = labels.filter(({ name }) => name !== 'default');
          labels.splice(0, Infinity, ...others, { ...used, name: 'default' });
        }

        const [own, role] = [pick(working), pick(working.filter(({ isRole }) => isRole))];
        const narrowed = role ? [role.name] : [own.name, '--role-arn', aws.principals.addRole(EXTRA, 'extra')];
        const others = working.filter((one) => one !== own && one !== role);
        const also = others.length > 0 ? ['--also', pick(others).name] : [];
        const names = labels.map(({ name }) => name);
        for (const launch of [
          sample.choice % 2 ? [own.name] : ['base', '--no-session'],
          [own.name, '--refresh'],
          [...narrowed, ...POLICY, ...(sample.choice % 3 ? [] : ['--refresh'])],
          [...(sample.choice % 2 ? [own.name] : [...narrowed, ...POLICY]), '--only', ...also],
        ]) {
          const [isRefresh, isOnly] = ['--refresh', '--only'].map((option) => launch.includes(option));
          // A limit of the manual: in a plain launch, these clients ignore AWS_PROFILE.
          if (putsKeysFirst && !isRefresh && !isOnly) continue;
          const keys = await keysOf(launch, names);
          for (const [at, { name, kind, account, isGuarded, ...label }] of labels.entries()) {
            const story = `${name} (${kind}) in awsenv ${launch.join(' ')}\n${box.read('.aws/config')}`;
            const fails = label.fails || (isGuarded && isRefresh);
            // An empty [default] is no label, and botocore reads the legacy file for it.
            if (name === 'default' && fails && launch.includes('--no-session')) continue;
            const isServed = !fails && isRefresh;
            const expected = isServed ? [account] : fails ? [undefined] : [account, undefined];
            expect(isOnly ? [accountUnderOnly(launch, labels, name)] : expected, story).toContain(keys[at]?.account);
            if ((name === role?.name && launch.includes(POLICY[0])) || (label.isNarrowed && keys[at] && !isOnly)) {
              expect(keys[at]?.params?.['PolicyArns.member.1.arn'], story).toBe(POLICY[1]);
            }
          }
        }
      }
    },
  );
}
