// A container's own role, as ECS and CloudShell serve it.

import { createServer } from 'node:http';
import { DEV, OTHER, processJson } from './sandbox.js';

export const CONTAINER_TOKEN = 'token-of-the-container';

/** Adds the label `task`, a role in OTHER behind the container's. Gives the container's key and its variables. */
export async function addContainerRole(box) {
  const { principals } = box.aws;
  const key = principals.issueForRole(DEV, 'Task', 'task', 3600);
  const server = createServer(({ headers }, response) => {
    response.statusCode = headers.authorization === CONTAINER_TOKEN ? 200 : 403;
    response.end(processJson(key, { Token: key.token }));
  });
  const role = principals.addRole(OTHER, 'task');
  box.append('.aws/config', `[profile task]\nrole_arn = ${role}\ncredential_source = EcsContainer\n`);
  const env = {
    AWS_CONTAINER_CREDENTIALS_FULL_URI: `http://127.0.0.1:${await box.listen(server)}/`,
    AWS_CONTAINER_AUTHORIZATION_TOKEN: CONTAINER_TOKEN,
  };
  return { key, env };
}
