import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type Address, ConfigError, formatAddress } from '@xnplane/config';

/** `/livez` answers as long as the event loop turns. `/readyz` answers 200 only while the service can do its job. */
export async function serveProbes(address: Address, ready: () => boolean): Promise<Server> {
  const server = createServer((request, response) => {
    const code = { '/livez': 200, '/readyz': ready() ? 200 : 503 }[request.url ?? ''];
    response.writeHead(typeof code === 'number' ? code : 404).end();
  });
  await once(server.listen(address.port, address.host), 'listening').catch((error) => {
    throw new ConfigError(`cannot listen on ${formatAddress(address)}: ${error.code}`);
  });
  return server;
}
