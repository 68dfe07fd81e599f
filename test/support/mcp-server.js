// A stdio server with one tool, which asks STS who it is.

import { STS } from '@aws-sdk/client-sts';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';

const sts = new STS({ endpoint: process.env.AWS_ENDPOINT_URL });
const server = new McpServer({ name: 'whoami', version: '1' });
server.registerTool('whoami', {}, async () => {
  const { Account, UserId } = await sts.getCallerIdentity();
  return { content: [{ type: 'text', text: `${Account} ${UserId}` }] };
});
await server.connect(new StdioServerTransport());
