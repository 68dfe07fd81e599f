import pMap from 'p-map';
import { outlastThrottling } from '../aws/refusal.js';
import { Failure } from '../system/errors.js';
import { showProgress } from '../system/terminal/output.js';
import type { Access } from './access.js';
import { listAccountsPage, listRolesPage } from './portal-calls.js';

const CALLS_AT_ONCE = 6;
const MOST_BACK_OFFS = 8;

export interface Assignment {
  accountId: string;
  accountName: string;
  roleName: string;
}

/** Every account and role that the signed-in user has. */
export async function discoverAssignments(access: Access): Promise<Assignment[]> {
  try {
    showProgress('Listing accounts');
    const pages = await allPages((next) => listAccountsPage(access, next));
    const accounts = pages.flatMap((page) => page.accountList ?? []);
    let done = 0;
    const rolesOf = async ({ accountId = '', accountName = '' }) => {
      const roles = (await allPages((next) => listRolesPage(access, accountId, next))).flatMap(
        (page) => page.roleList ?? [],
      );
      showProgress(`Listing roles: ${++done} of ${accounts.length} accounts`);
      return roles.map(({ roleName = '' }) => ({ accountId, accountName, roleName }));
    };
    return (await pMap(accounts, rolesOf, { concurrency: CALLS_AT_ONCE })).flat();
  } finally {
    showProgress('');
  }
}

async function allPages<Page extends { nextToken?: string }>(
  fetchPage: (next?: string) => Promise<Page>,
): Promise<Page[]> {
  const pages: Page[] = [];
  const seen = new Set<string | undefined>();
  let next: string | undefined;
  do {
    if (seen.has(next)) throw new Failure('cannot list the accounts: the portal repeats a page', 'Try again later.');
    seen.add(next);
    const page = await outlastThrottling(MOST_BACK_OFFS, () => fetchPage(next));
    pages.push(page);
    next = page.nextToken;
  } while (next);
  return pages;
}
