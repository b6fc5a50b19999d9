import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { extname } from 'node:path';
import type { Backend } from '@xnplane/host';
import { type Address, ConfigError, DEFAULT_PORTS, dialable, type Environment, formatAddress } from '@xnplane/settings';
import { assets } from '../generated/assets.js';
import { decodePasted } from './decoding.ts';
import { Directory } from './directory.ts';
import { Failures } from './failures.ts';
import { PROCEDURES } from './families.ts';
import { Feed } from './feed.ts';
import { demandOwnName, demandOwnPage, demandProtection, SECURITY_HEADERS } from './guards.ts';
import { Health } from './health.ts';
import { HttpError } from './http-error.ts';
import { selectionOf } from './selection.ts';
import { Stories } from './stories.ts';
import type { Status } from './views.ts';

export interface WebConsole {
  /** Absent where the console is off. */
  readonly url: string | undefined;
  close(): Promise<void>;
}

/** Enough for the hex of an Xn Setup with 16,384 cells. */
const MAX_PASTED = 2 * 1024 * 1024;
const MAX_CONNECTIONS = 128;
const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

/** Serves the web console of a node, however that is run. It only reads. */
export async function serveConsole(
  backend: Backend,
  { console: address, api }: Pick<Environment, 'console' | 'api'>,
): Promise<WebConsole> {
  if (address === 'off') return { url: undefined, close: async () => {} };
  const { host, port } = address ?? { host: '127.0.0.1', port: DEFAULT_PORTS.console };
  demandProtection(api, host);
  const directory = new Directory(backend);
  const feed = new Feed(backend);
  const failures = new Failures(backend);
  const stories = new Stories(backend);
  const health = new Health(backend);
  const status = async (): Promise<Status> => {
    const [troubles, counts] = await Promise.all([health.troubles(), failures.counts()]);
    return { troubles: feed.isStalled ? [...troubles, 'requests-unanswered'] : troubles, failures: counts };
  };

  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    demandOwnName(api, request);
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://console');
    const asset = pathname.slice(1) || 'index.html';
    if (request.method === 'GET' && Object.hasOwn(assets, asset))
      return send(response, 200, TYPES[extname(asset)], assets[asset]);
    demandOwnPage(api, request);
    const given = (name: string): string => searchParams.get(name) ?? '';
    const json = (value: unknown): void => send(response, 200, 'application/json', JSON.stringify(value));
    switch (`${request.method} ${pathname}`) {
      case 'GET /api/overview':
        return json(await directory.overview());
      case 'GET /api/cells':
        return json(await directory.cells(given('filter'), given('page')));
      case 'GET /api/ues':
        return json(await directory.ues(given('page')));
      case 'GET /api/status':
        return json(await status());
      case 'GET /api/failures':
        return json(await failures.latest(given('filter'), given('page')));
      case 'GET /api/causes':
        return json(await failures.causes(given('filter'), given('page')));
      case 'GET /api/stories':
        return json(await stories.find(given('ue'), given('neighbour')));
      case 'GET /api/procedures':
        return json(PROCEDURES);
      case 'GET /api/rungs': {
        const filter = { ue: given('ue'), neighbour: given('neighbour'), procedure: given('procedure') };
        return json(feed.select(selectionOf(filter, await stories.find(filter.ue, filter.neighbour))));
      }
      case 'GET /api/message':
        return json(feed.decoded(given('id')));
      case 'POST /api/decode':
        return json(decodePasted(await bodyOf(request), given('protocol')));
      case 'GET /api/live':
        response.writeHead(200, {
          ...SECURITY_HEADERS,
          'content-type': 'application/x-ndjson',
          'x-accel-buffering': 'no',
        });
        return feed.attach(response);
      default:
        throw new HttpError(404, 'There is no such page.');
    }
  };
  const handle = (request: IncomingMessage, response: ServerResponse): void =>
    void answer(request, response).catch((error) => {
      // Another error's message could name the store's address, or quote a record.
      const { status, message } =
        error instanceof HttpError ? error : { status: 503, message: 'The node cannot answer now.' };
      if (response.headersSent) response.destroy();
      else send(response, status, 'text/plain', message);
    });

  const server = api.tls
    ? createTlsServer({ ...api.tls, requestCert: api.tls.ca !== undefined }, handle)
    : createServer(handle);
  server.maxConnections = MAX_CONNECTIONS;
  // The server's own list lacks those that stall in their TLS handshake, and they would hold up the node's end.
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  const bound = await listen(server, { host, port }, address === undefined);
  return {
    url: `${api.tls ? 'https' : 'http'}://${formatAddress(dialable({ host, port: bound }))}/`,
    async close() {
      const closed = once(server.close(), 'close');
      feed.end();
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}

/** Several nodes can share a machine: one that finds the default port taken takes a free one. */
async function listen(server: Server, address: Address, mayMove: boolean): Promise<number> {
  try {
    await once(server.listen(address.port, address.host), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (mayMove) return listen(server, { ...address, port: 0 }, false);
    throw new ConfigError(
      `the console cannot listen on ${formatAddress(address)} (${(error as NodeJS.ErrnoException).code})`,
    );
  }
}

function send(response: ServerResponse, status: number, type: string | undefined, body: string | undefined): void {
  response.writeHead(status, { ...SECURITY_HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
}

async function bodyOf(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_PASTED) chunks.push(chunk);
  }
  if (size > MAX_PASTED) throw new HttpError(413, 'That is more than 2 MiB. Use xnplane decode.');
  return Buffer.concat(chunks).toString();
}
