import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type Address, ConfigError, formatAddress } from '@xnplane/settings';
import type { Metrics } from './metrics.ts';

/** `/livez` answers 200 unless the process is stuck for good, and `/readyz` only while it can do its job. */
export async function serveProbes(
  address: Address,
  ready: () => boolean,
  metrics: Metrics,
  active = ready,
  alive: () => boolean = () => true,
): Promise<Server> {
  // Loading the exporter at the first scrape would hold up the messages of that moment.
  await import('./prometheus.ts');
  const server = createServer(async (request, response) => {
    const [path] = (request.url ?? '').split('?');
    if (path === '/metrics')
      response.setHeader('content-type', 'text/plain; version=0.0.4; charset=utf-8').end(await metrics.text());
    else if (path === '/activez') response.writeHead(active() ? 200 : 503).end();
    else if (path === '/readyz') response.writeHead(ready() && alive() ? 200 : 503).end();
    else if (path === '/livez') response.writeHead(alive() ? 200 : 503).end();
    else response.writeHead(404).end();
  });
  await once(server.listen(address.port, address.host), 'listening').catch((error) => {
    throw new ConfigError(`cannot listen on ${formatAddress(address)}: ${error.code}`);
  });
  // The server must not keep alive a process whose start fails later.
  return server.unref();
}
