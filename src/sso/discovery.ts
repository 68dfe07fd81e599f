import pMap from 'p-map';
import { incompleteReply } from '../aws/client.js';
import { ForeignReply } from '../aws/foreign-reply.js';
import { Refusal } from '../aws/refusal.js';
import { Failure } from '../system/errors.js';
import { say, showProgress } from '../system/terminal/output.js';
import type { Access } from './access.js';
import { listAccountsPage, listRolesPage } from './portal-calls.js';

const CALLS_AT_ONCE = 6;
const MOST_PAGES = 1000;

export interface Assignment {
  accountId: string;
  accountName: string;
  roleName: string;
}

export interface Assignments {
  assignments: Assignment[];
  /** The ids of the accounts whose roles the portal would not list. Nothing is known of the access to them. */
  unlisted: Set<string>;
}

/** Every account and role that the signed-in user has. */
export async function discoverAssignments(access: Access): Promise<Assignments> {
  const accounts = await allPages('accounts', 'accountId', async (next) => {
    const { accountList, nextToken } = await listAccountsPage(access, next);
    return { items: accountList, nextToken };
  });
  const refusals = new Map<string, Failure>();
  let done = 0;
  const assignmentsIn = async ({ accountId = '', accountName = '' }) => {
    const roles = await rolesOf(access, accountId).catch((error: unknown) => {
      if (!isAboutOneAccount(error)) throw error;
      refusals.set(accountId, error);
      return [];
    });
    showProgress('Listing roles', `${++done} of ${accounts.length} accounts`);
    return roles.map(({ roleName = '' }) => ({ accountId, accountName, roleName }));
  };
  const assignments = (await pMap(accounts, assignmentsIn, { concurrency: CALLS_AT_ONCE })).flat();

  for (const { accountId = '', accountName = accountId } of accounts) {
    const refusal = refusals.get(accountId);
    if (refusal && refusals.size === accounts.length) throw refusal;
    if (refusal) say(`warning: ${refusal.message}; the profiles of ${accountName} stay as they are`);
  }
  return { assignments, unlisted: new Set(refusals.keys()) };
}

function rolesOf(access: Access, accountId: string) {
  return allPages(`roles of account ${accountId}`, 'roleName', async (next) => {
    const { roleList, nextToken } = await listRolesPage(access, accountId, next);
    return { items: roleList, nextToken };
  });
}

function isAboutOneAccount(error: unknown): error is Failure {
  return (error instanceof Refusal || error instanceof ForeignReply) && [403, 404].includes(error.status);
}

/** A page with no list, or an item with no `key`, is a failure: `--prune` would take what it lacks for gone. */
async function allPages<Item>(
  what: string,
  key: keyof Item,
  fetchPage: (next?: string) => Promise<{ items?: Item[]; nextToken?: string }>,
): Promise<Item[]> {
  const all: Item[] = [];
  const seen = new Set<string | undefined>();
  let next: string | undefined;
  do {
    if (seen.has(next) || seen.size === MOST_PAGES) {
      const why = seen.has(next) ? 'repeats a page' : 'goes on past the limit of 1,000 pages';
      throw new Failure(`cannot list the ${what}: the portal ${why}`, 'Nothing was changed. Try again later.');
    }
    seen.add(next);
    const { items, nextToken } = await fetchPage(next);
    if (!Array.isArray(items) || !items.every((item) => item?.[key])) throw incompleteReply(`list the ${what}`);
    all.push(...items);
    next = nextToken;
  } while (next);
  return all;
}
