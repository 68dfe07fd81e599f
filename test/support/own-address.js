import { createServer } from 'node:http';
import { START_URL } from './scratch.js';

/** Makes a loopback address the start URL in the config. `answer` gives the status and the location for a method. */
export async function ownAddress(box, answer = () => [302, START_URL]) {
  const asked = [];
  const server = createServer(({ method, url }, response) => {
    asked.push(`${method} ${url}`);
    const [status, location] = answer(method);
    response.writeHead(status, location && { location }).end();
  });
  const url = `http://127.0.0.1:${await box.listen(server)}/aws?org=1`;
  box.edit('.aws/config', START_URL, url);
  return { url, asked, server };
}
