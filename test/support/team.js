// A team's folder, and a colleague who can sign in to its portal.

import { expect } from 'vitest';
import { DEV, OTHER, PROD, ssoLines, test as base } from './sandbox.js';

export const FOLDER = 'src/platform/aws';
export const [TEAM_CONFIG, TEAM_RULES] = [`${FOLDER}/config`, `${FOLDER}/awsenv.ini`];
export const RECORD = '.aws/awsenv-teams.json';
export const FOLLOW = `sync --from ${FOLDER}`;
export const GUARD = 'awsenv_confirm = true\n';

export const urlOf = (session) => `https://${session}.awsapps.com/start`;
export const sessionLines = (name) => `[sso-session ${name}]\nsso_start_url = ${urlOf(name)}\nsso_region = eu-west-1\n`;
export const roleLines = (account, role, source) =>
  `role_arn = arn:aws:iam::${account}:role/${role}\nsource_profile = ${source}\n`;
export const inAcme = (account) => ssoLines(account, 'AdministratorAccess').replace('corp', 'acme');
export const signInTo = (box, name) => box.signIn({ startUrl: urlOf(name), region: 'eu-west-1' }, name);

/** It gives shop-dev-admin, the guarded shop-prod-admin, and the role deploy in the account OTHER. */
export function withTeam(box) {
  box.aws.sso.accounts.push(
    { id: DEV, name: 'Shop Dev', roles: ['AdministratorAccess'] },
    { id: PROD, name: 'Shop Prod', roles: ['AdministratorAccess'] },
  );
  box.aws.principals.addRole(OTHER, 'deploy');
  const session = `${sessionLines('acme')}awsenv_sync_roles = AdministratorAccess=admin\n`;
  box.write(TEAM_CONFIG, `${session}\n[profile deploy]\n${roleLines(OTHER, 'deploy', 'shop-dev-admin')}`);
  box.write(TEAM_RULES, `[*-prod-*]\n${GUARD}awsenv_color = red\n`);
  signInTo(box, 'acme');
  return box;
}

/** `newcomer` has the folder, and `colleague` follows it. */
export const test = base.extend({
  newcomer: ({ empty }, use) => use(withTeam(empty)),
  async colleague({ newcomer }, use) {
    await newcomer.ok(FOLLOW);
    await use(newcomer);
  },
});

/** What `sync` may write. */
export const syncedFiles = (box) => ['.aws/config', RECORD].map((file) => box.exists(file) && box.read(file));

export async function isGuarded(box, label, options) {
  const { status, stderr } = await box.awsenv([...[label].flat(), '--', 'true'], options);
  const asks = stderr.includes('needs confirmation');
  expect(status, stderr).toBe(asks ? 125 : 0);
  return asks;
}

/** A `sync` that must end with status 1 and change nothing. Gives its stderr. */
export async function refusedSync(box, words = 'sync') {
  const before = syncedFiles(box);
  const { status, stderr } = await box.awsenv(words);
  expect([status, syncedFiles(box)], stderr).toEqual([1, before]);
  expect(stderr).not.toContain('unexpected failure');
  return stderr;
}
