import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type Address, ConfigError, formatAddress } from '@xnplane/settings';
import type { Metrics } from './metrics.ts';

/** `/livez` answers as long as the event loop turns. `/readyz` answers 200 only while the process can do its job. */
export async function serveProbes(
  address: Address,
  ready: () => boolean,
  metrics: Metrics,
  active = ready,
): Promise<Server> {
  // Loading the exporter at the first scrape would hold up the messages of that moment.
  await import('./prometheus.ts');
  const server = createServer(async (request, response) => {
    const [path] = (request.url ?? '').split('?');
    if (path === '/metrics')
      response.setHeader('content-type', 'text/plain; version=0.0.4; charset=utf-8').end(await metrics.text());
    else if (path === '/readyz') response.writeHead(ready() ? 200 : 503).end();
    else if (path === '/activez') response.writeHead(active() ? 200 : 503).end();
    else response.writeHead(path === '/livez' ? 200 : 404).end();
  });
  await once(server.listen(address.port, address.host), 'listening').catch((error) => {
    throw new ConfigError(`cannot listen on ${formatAddress(address)}: ${error.code}`);
  });
  // The server must not keep alive a process whose start fails later.
  return server.unref();
}
